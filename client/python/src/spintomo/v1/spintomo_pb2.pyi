from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
ERROR_BARS_ADAPTED: ErrorBars
ERROR_BARS_LINEAR: ErrorBars
ERROR_BARS_UNSPECIFIED: ErrorBars
MAP_KIND_HUSIMI: MapKind
MAP_KIND_TOMOGRAM: MapKind
MAP_KIND_UNSPECIFIED: MapKind
MAP_KIND_WIGNER: MapKind
METHOD_LINEAR: Method
METHOD_MLE: Method
METHOD_MOMENTS: Method
METHOD_PROJECTED: Method
METHOD_UNSPECIFIED: Method
OPERATOR_KIND_CHEBYSHEV: OperatorKind
OPERATOR_KIND_COHERENT_PROJECTOR: OperatorKind
OPERATOR_KIND_DEQUANTIZER: OperatorKind
OPERATOR_KIND_POLARIZATION: OperatorKind
OPERATOR_KIND_QUANTIZER: OperatorKind
OPERATOR_KIND_ROTATION: OperatorKind
OPERATOR_KIND_SCHWINGER_LEGENDRE: OperatorKind
OPERATOR_KIND_STRATONOVICH_WEYL: OperatorKind
OPERATOR_KIND_UNSPECIFIED: OperatorKind
OPERATOR_KIND_ZEMACH_LEGENDRE: OperatorKind
VALUE_KIND_COUNTS: ValueKind
VALUE_KIND_HUSIMI: ValueKind
VALUE_KIND_OUTCOMES: ValueKind
VALUE_KIND_PARITY: ValueKind
VALUE_KIND_POPULATIONS: ValueKind
VALUE_KIND_PROBABILITIES: ValueKind
VALUE_KIND_SIGNALS: ValueKind
VALUE_KIND_SUMMARIES: ValueKind
VALUE_KIND_UNSPECIFIED: ValueKind
VALUE_KIND_WIGNER: ValueKind

class Apparatus(_message.Message):
    __slots__ = ["area_error", "detection_noise", "detuning", "flip_down", "flip_up"]
    AREA_ERROR_FIELD_NUMBER: _ClassVar[int]
    DETECTION_NOISE_FIELD_NUMBER: _ClassVar[int]
    DETUNING_FIELD_NUMBER: _ClassVar[int]
    FLIP_DOWN_FIELD_NUMBER: _ClassVar[int]
    FLIP_UP_FIELD_NUMBER: _ClassVar[int]
    area_error: float
    detection_noise: float
    detuning: float
    flip_down: float
    flip_up: float
    def __init__(self, area_error: _Optional[float] = ..., detuning: _Optional[float] = ..., flip_up: _Optional[float] = ..., flip_down: _Optional[float] = ..., detection_noise: _Optional[float] = ...) -> None: ...

class AppendBatchRequest(_message.Message):
    __slots__ = ["batch", "batch_id", "name"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    batch_id: str
    name: str
    def __init__(self, name: _Optional[str] = ..., batch_id: _Optional[str] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ...) -> None: ...

class AppendBatchResponse(_message.Message):
    __slots__ = ["batch_id", "duplicate", "run"]
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    DUPLICATE_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    batch_id: str
    duplicate: bool
    run: Run
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ..., batch_id: _Optional[str] = ..., duplicate: bool = ...) -> None: ...

class Axes(_message.Message):
    __slots__ = ["name", "phi", "pulses", "settings", "shots", "theta", "weights"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PHI_FIELD_NUMBER: _ClassVar[int]
    PULSES_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    THETA_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    phi: _containers.RepeatedScalarFieldContainer[float]
    pulses: _containers.RepeatedScalarFieldContainer[str]
    settings: _containers.RepeatedScalarFieldContainer[str]
    shots: _containers.RepeatedScalarFieldContainer[float]
    theta: _containers.RepeatedScalarFieldContainer[float]
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., theta: _Optional[_Iterable[float]] = ..., phi: _Optional[_Iterable[float]] = ..., weights: _Optional[_Iterable[float]] = ..., shots: _Optional[_Iterable[float]] = ..., pulses: _Optional[_Iterable[str]] = ..., settings: _Optional[_Iterable[str]] = ...) -> None: ...

class Batch(_message.Message):
    __slots__ = ["definitions", "errors", "kind", "labels", "levels", "outcomes", "particles", "phi", "prep_phi", "prep_theta", "prepared", "pulses", "response_rows", "settings", "shots", "theta", "values", "weights"]
    DEFINITIONS_FIELD_NUMBER: _ClassVar[int]
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    PHI_FIELD_NUMBER: _ClassVar[int]
    PREPARED_FIELD_NUMBER: _ClassVar[int]
    PREP_PHI_FIELD_NUMBER: _ClassVar[int]
    PREP_THETA_FIELD_NUMBER: _ClassVar[int]
    PULSES_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_ROWS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    THETA_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    definitions: Definitions
    errors: _containers.RepeatedScalarFieldContainer[float]
    kind: ValueKind
    labels: _containers.RepeatedCompositeFieldContainer[LabelColumn]
    levels: _containers.RepeatedScalarFieldContainer[int]
    outcomes: _containers.RepeatedScalarFieldContainer[str]
    particles: _containers.RepeatedScalarFieldContainer[float]
    phi: _containers.RepeatedScalarFieldContainer[float]
    prep_phi: _containers.RepeatedScalarFieldContainer[float]
    prep_theta: _containers.RepeatedScalarFieldContainer[float]
    prepared: _containers.RepeatedScalarFieldContainer[str]
    pulses: _containers.RepeatedScalarFieldContainer[str]
    response_rows: _containers.RepeatedScalarFieldContainer[str]
    settings: _containers.RepeatedScalarFieldContainer[str]
    shots: _containers.RepeatedScalarFieldContainer[float]
    theta: _containers.RepeatedScalarFieldContainer[float]
    values: _containers.RepeatedScalarFieldContainer[float]
    weights: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, kind: _Optional[_Union[ValueKind, str]] = ..., theta: _Optional[_Iterable[float]] = ..., phi: _Optional[_Iterable[float]] = ..., values: _Optional[_Iterable[float]] = ..., weights: _Optional[_Iterable[float]] = ..., levels: _Optional[_Iterable[int]] = ..., shots: _Optional[_Iterable[float]] = ..., errors: _Optional[_Iterable[float]] = ..., particles: _Optional[_Iterable[float]] = ..., labels: _Optional[_Iterable[_Union[LabelColumn, _Mapping]]] = ..., pulses: _Optional[_Iterable[str]] = ..., settings: _Optional[_Iterable[str]] = ..., outcomes: _Optional[_Iterable[str]] = ..., response_rows: _Optional[_Iterable[str]] = ..., definitions: _Optional[_Union[Definitions, _Mapping]] = ..., prep_theta: _Optional[_Iterable[float]] = ..., prep_phi: _Optional[_Iterable[float]] = ..., prepared: _Optional[_Iterable[str]] = ...) -> None: ...

class ComplexMatrix(_message.Message):
    __slots__ = ["dimension", "im", "re"]
    DIMENSION_FIELD_NUMBER: _ClassVar[int]
    IM_FIELD_NUMBER: _ClassVar[int]
    RE_FIELD_NUMBER: _ClassVar[int]
    dimension: int
    im: _containers.RepeatedScalarFieldContainer[float]
    re: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, dimension: _Optional[int] = ..., re: _Optional[_Iterable[float]] = ..., im: _Optional[_Iterable[float]] = ...) -> None: ...

class ComputeMapRequest(_message.Message):
    __slots__ = ["axes", "kind", "state", "two_j"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    axes: Axes
    kind: MapKind
    state: State
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., kind: _Optional[_Union[MapKind, str]] = ..., state: _Optional[_Union[State, _Mapping]] = ..., axes: _Optional[_Union[Axes, _Mapping]] = ...) -> None: ...

class ComputeMapResponse(_message.Message):
    __slots__ = ["axes", "two_j", "values"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    axes: Axes
    two_j: int
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, two_j: _Optional[int] = ..., axes: _Optional[_Union[Axes, _Mapping]] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class ComputeOperatorRequest(_message.Message):
    __slots__ = ["angle", "kind", "m", "order", "phi", "rank", "theta", "two_j"]
    ANGLE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    M_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PHI_FIELD_NUMBER: _ClassVar[int]
    RANK_FIELD_NUMBER: _ClassVar[int]
    THETA_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    angle: float
    kind: OperatorKind
    m: float
    order: int
    phi: float
    rank: int
    theta: float
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., kind: _Optional[_Union[OperatorKind, str]] = ..., theta: _Optional[float] = ..., phi: _Optional[float] = ..., rank: _Optional[int] = ..., order: _Optional[int] = ..., m: _Optional[float] = ..., angle: _Optional[float] = ...) -> None: ...

class ComputeOperatorResponse(_message.Message):
    __slots__ = ["matrix"]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    matrix: ComplexMatrix
    def __init__(self, matrix: _Optional[_Union[ComplexMatrix, _Mapping]] = ...) -> None: ...

class ComputeTransitionsRequest(_message.Message):
    __slots__ = ["betas", "detuning", "strength", "sweep_rate", "times", "two_j"]
    BETAS_FIELD_NUMBER: _ClassVar[int]
    DETUNING_FIELD_NUMBER: _ClassVar[int]
    STRENGTH_FIELD_NUMBER: _ClassVar[int]
    SWEEP_RATE_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    betas: _containers.RepeatedScalarFieldContainer[float]
    detuning: float
    strength: float
    sweep_rate: float
    times: _containers.RepeatedScalarFieldContainer[float]
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., betas: _Optional[_Iterable[float]] = ..., strength: _Optional[float] = ..., detuning: _Optional[float] = ..., times: _Optional[_Iterable[float]] = ..., sweep_rate: _Optional[float] = ...) -> None: ...

class ComputeTransitionsResponse(_message.Message):
    __slots__ = ["betas", "probabilities", "two_j"]
    BETAS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    betas: _containers.RepeatedScalarFieldContainer[float]
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., betas: _Optional[_Iterable[float]] = ..., probabilities: _Optional[_Iterable[float]] = ...) -> None: ...

class CreateRunRequest(_message.Message):
    __slots__ = ["exist_ok", "name", "particles", "two_j"]
    EXIST_OK_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    exist_ok: bool
    name: str
    particles: bool
    two_j: int
    def __init__(self, name: _Optional[str] = ..., two_j: _Optional[int] = ..., exist_ok: bool = ..., particles: bool = ...) -> None: ...

class CreateRunResponse(_message.Message):
    __slots__ = ["run"]
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: Run
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ...) -> None: ...

class Definitions(_message.Message):
    __slots__ = ["preparations", "readout", "readout_outcomes", "response", "settings"]
    PREPARATIONS_FIELD_NUMBER: _ClassVar[int]
    READOUT_FIELD_NUMBER: _ClassVar[int]
    READOUT_OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    preparations: _containers.RepeatedCompositeFieldContainer[NamedState]
    readout: _containers.RepeatedScalarFieldContainer[float]
    readout_outcomes: _containers.RepeatedScalarFieldContainer[str]
    response: Response
    settings: _containers.RepeatedCompositeFieldContainer[NamedUnitary]
    def __init__(self, settings: _Optional[_Iterable[_Union[NamedUnitary, _Mapping]]] = ..., response: _Optional[_Union[Response, _Mapping]] = ..., readout: _Optional[_Iterable[float]] = ..., readout_outcomes: _Optional[_Iterable[str]] = ..., preparations: _Optional[_Iterable[_Union[NamedState, _Mapping]]] = ...) -> None: ...

class DeleteRunRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteRunResponse(_message.Message):
    __slots__ = ["run"]
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: Run
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ...) -> None: ...

class EstimateRunRequest(_message.Message):
    __slots__ = ["name", "options"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: ReconstructOptions
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ...) -> None: ...

class EstimateRunResponse(_message.Message):
    __slots__ = ["reconstruction", "run", "series"]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    reconstruction: Reconstruction
    run: Run
    series: Series
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ..., reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ..., series: _Optional[_Union[Series, _Mapping]] = ...) -> None: ...

class Estimates(_message.Message):
    __slots__ = ["determined", "from_positivity", "high", "interval_known", "low", "standard_error", "unbiased", "unbiased_known", "value"]
    DETERMINED_FIELD_NUMBER: _ClassVar[int]
    FROM_POSITIVITY_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_KNOWN_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    UNBIASED_FIELD_NUMBER: _ClassVar[int]
    UNBIASED_KNOWN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    determined: _containers.RepeatedScalarFieldContainer[bool]
    from_positivity: _containers.RepeatedScalarFieldContainer[bool]
    high: _containers.RepeatedScalarFieldContainer[float]
    interval_known: _containers.RepeatedScalarFieldContainer[bool]
    low: _containers.RepeatedScalarFieldContainer[float]
    standard_error: _containers.RepeatedScalarFieldContainer[float]
    unbiased: _containers.RepeatedScalarFieldContainer[float]
    unbiased_known: _containers.RepeatedScalarFieldContainer[bool]
    value: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, value: _Optional[_Iterable[float]] = ..., determined: _Optional[_Iterable[bool]] = ..., unbiased_known: _Optional[_Iterable[bool]] = ..., unbiased: _Optional[_Iterable[float]] = ..., interval_known: _Optional[_Iterable[bool]] = ..., standard_error: _Optional[_Iterable[float]] = ..., low: _Optional[_Iterable[float]] = ..., high: _Optional[_Iterable[float]] = ..., from_positivity: _Optional[_Iterable[bool]] = ...) -> None: ...

class ExportRunRequest(_message.Message):
    __slots__ = ["name", "page_token", "where"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    name: str
    page_token: str
    where: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., page_token: _Optional[str] = ..., where: _Optional[_Iterable[str]] = ...) -> None: ...

class ExportRunResponse(_message.Message):
    __slots__ = ["batch_ids", "batches", "next_page_token", "run"]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    BATCH_IDS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    batch_ids: _containers.RepeatedScalarFieldContainer[str]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    next_page_token: str
    run: Run
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ..., batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ..., batch_ids: _Optional[_Iterable[str]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class FaultTest(_message.Message):
    __slots__ = ["name", "p_value", "p_value_known", "size", "standard_error"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_KNOWN_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    name: str
    p_value: float
    p_value_known: bool
    size: float
    standard_error: float
    def __init__(self, name: _Optional[str] = ..., p_value_known: bool = ..., p_value: _Optional[float] = ..., size: _Optional[float] = ..., standard_error: _Optional[float] = ...) -> None: ...

class Fit(_message.Message):
    __slots__ = ["converged", "convergence_known", "iterations", "log_likelihood", "log_likelihood_known", "optimality_gap", "p_value", "p_value_known", "tests"]
    CONVERGED_FIELD_NUMBER: _ClassVar[int]
    CONVERGENCE_KNOWN_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    LOG_LIKELIHOOD_FIELD_NUMBER: _ClassVar[int]
    LOG_LIKELIHOOD_KNOWN_FIELD_NUMBER: _ClassVar[int]
    OPTIMALITY_GAP_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_FIELD_NUMBER: _ClassVar[int]
    P_VALUE_KNOWN_FIELD_NUMBER: _ClassVar[int]
    TESTS_FIELD_NUMBER: _ClassVar[int]
    converged: bool
    convergence_known: bool
    iterations: int
    log_likelihood: float
    log_likelihood_known: bool
    optimality_gap: float
    p_value: float
    p_value_known: bool
    tests: _containers.RepeatedCompositeFieldContainer[FaultTest]
    def __init__(self, log_likelihood_known: bool = ..., log_likelihood: _Optional[float] = ..., p_value_known: bool = ..., p_value: _Optional[float] = ..., convergence_known: bool = ..., converged: bool = ..., iterations: _Optional[int] = ..., optimality_gap: _Optional[float] = ..., tests: _Optional[_Iterable[_Union[FaultTest, _Mapping]]] = ...) -> None: ...

class GenerateAxesRequest(_message.Message):
    __slots__ = ["after", "axes", "error", "even_shots", "noise", "options", "quantity", "shots", "signal_noise", "state", "two_j"]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    EVEN_SHOTS_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    SIGNAL_NOISE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    after: Axes
    axes: Axes
    error: float
    even_shots: bool
    noise: float
    options: ReconstructOptions
    quantity: str
    shots: int
    signal_noise: float
    state: State
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., axes: _Optional[_Union[Axes, _Mapping]] = ..., after: _Optional[_Union[Axes, _Mapping]] = ..., shots: _Optional[int] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., state: _Optional[_Union[State, _Mapping]] = ..., quantity: _Optional[str] = ..., error: _Optional[float] = ..., noise: _Optional[float] = ..., signal_noise: _Optional[float] = ..., even_shots: bool = ...) -> None: ...

class GenerateAxesResponse(_message.Message):
    __slots__ = ["axes", "determined_parameters", "error_ratio", "expected_error", "from_positivity", "parameter_count", "quantity_error", "quantity_low", "quantity_value", "shots", "shots_needed", "warnings"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    DETERMINED_PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    ERROR_RATIO_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_ERROR_FIELD_NUMBER: _ClassVar[int]
    FROM_POSITIVITY_FIELD_NUMBER: _ClassVar[int]
    PARAMETER_COUNT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_ERROR_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_LOW_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_VALUE_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    SHOTS_NEEDED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    axes: Axes
    determined_parameters: int
    error_ratio: float
    expected_error: float
    from_positivity: bool
    parameter_count: int
    quantity_error: float
    quantity_low: float
    quantity_value: float
    shots: int
    shots_needed: float
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, axes: _Optional[_Union[Axes, _Mapping]] = ..., shots: _Optional[int] = ..., determined_parameters: _Optional[int] = ..., expected_error: _Optional[float] = ..., error_ratio: _Optional[float] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., parameter_count: _Optional[int] = ..., quantity_error: _Optional[float] = ..., shots_needed: _Optional[float] = ..., from_positivity: bool = ..., quantity_low: _Optional[float] = ..., quantity_value: _Optional[float] = ...) -> None: ...

class GetProgressRequest(_message.Message):
    __slots__ = ["caller"]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    caller: str
    def __init__(self, caller: _Optional[str] = ...) -> None: ...

class GetProgressResponse(_message.Message):
    __slots__ = ["tasks"]
    TASKS_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedCompositeFieldContainer[TaskProgress]
    def __init__(self, tasks: _Optional[_Iterable[_Union[TaskProgress, _Mapping]]] = ...) -> None: ...

class GetRunRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetRunResponse(_message.Message):
    __slots__ = ["run"]
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: Run
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ...) -> None: ...

class GetServerInfoRequest(_message.Message):
    __slots__ = ["client"]
    CLIENT_FIELD_NUMBER: _ClassVar[int]
    client: str
    def __init__(self, client: _Optional[str] = ...) -> None: ...

class GetServerInfoResponse(_message.Message):
    __slots__ = ["limits", "version"]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    limits: _containers.RepeatedCompositeFieldContainer[Limit]
    version: str
    def __init__(self, version: _Optional[str] = ..., limits: _Optional[_Iterable[_Union[Limit, _Mapping]]] = ...) -> None: ...

class LabelColumn(_message.Message):
    __slots__ = ["indices", "name", "values"]
    INDICES_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    indices: _containers.RepeatedScalarFieldContainer[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[str]] = ..., indices: _Optional[_Iterable[int]] = ...) -> None: ...

class Limit(_message.Message):
    __slots__ = ["description", "name", "value"]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    description: str
    name: str
    value: int
    def __init__(self, name: _Optional[str] = ..., value: _Optional[int] = ..., description: _Optional[str] = ...) -> None: ...

class ListRunsRequest(_message.Message):
    __slots__ = ["page_size", "page_token"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListRunsResponse(_message.Message):
    __slots__ = ["next_page_token", "runs"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    runs: _containers.RepeatedCompositeFieldContainer[Run]
    def __init__(self, runs: _Optional[_Iterable[_Union[Run, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class NamedState(_message.Message):
    __slots__ = ["name", "state"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    name: str
    state: State
    def __init__(self, name: _Optional[str] = ..., state: _Optional[_Union[State, _Mapping]] = ...) -> None: ...

class NamedUnitary(_message.Message):
    __slots__ = ["matrix", "name"]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    matrix: ComplexMatrix
    name: str
    def __init__(self, name: _Optional[str] = ..., matrix: _Optional[_Union[ComplexMatrix, _Mapping]] = ...) -> None: ...

class PlanRunRequest(_message.Message):
    __slots__ = ["axis_count", "error", "name", "noise", "options", "quantity", "shots"]
    AXIS_COUNT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    axis_count: int
    error: float
    name: str
    noise: float
    options: ReconstructOptions
    quantity: str
    shots: int
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., quantity: _Optional[str] = ..., error: _Optional[float] = ..., axis_count: _Optional[int] = ..., shots: _Optional[int] = ..., noise: _Optional[float] = ...) -> None: ...

class PlanRunResponse(_message.Message):
    __slots__ = ["axes", "estimate", "expected_error", "finished", "run", "shots_needed", "warnings"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_ERROR_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    SHOTS_NEEDED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    axes: Axes
    estimate: Quantity
    expected_error: float
    finished: bool
    run: Run
    shots_needed: float
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ..., axes: _Optional[_Union[Axes, _Mapping]] = ..., expected_error: _Optional[float] = ..., shots_needed: _Optional[float] = ..., estimate: _Optional[_Union[Quantity, _Mapping]] = ..., finished: bool = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ...) -> None: ...

class Quantity(_message.Message):
    __slots__ = ["area_sensitivity", "convex", "determined", "detuning_sensitivity", "figure_words", "from_positivity", "high", "high_is_extreme", "interval_known", "interval_words", "least_possible", "least_possible_known", "low", "low_is_extreme", "most_possible", "most_possible_known", "name", "scatter_ratio", "sensitivity_known", "standard_error", "unbiased", "unbiased_known", "value", "witnesses"]
    AREA_SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    CONVEX_FIELD_NUMBER: _ClassVar[int]
    DETERMINED_FIELD_NUMBER: _ClassVar[int]
    DETUNING_SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    FIGURE_WORDS_FIELD_NUMBER: _ClassVar[int]
    FROM_POSITIVITY_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    HIGH_IS_EXTREME_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_KNOWN_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_WORDS_FIELD_NUMBER: _ClassVar[int]
    LEAST_POSSIBLE_FIELD_NUMBER: _ClassVar[int]
    LEAST_POSSIBLE_KNOWN_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    LOW_IS_EXTREME_FIELD_NUMBER: _ClassVar[int]
    MOST_POSSIBLE_FIELD_NUMBER: _ClassVar[int]
    MOST_POSSIBLE_KNOWN_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SCATTER_RATIO_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_KNOWN_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    UNBIASED_FIELD_NUMBER: _ClassVar[int]
    UNBIASED_KNOWN_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    WITNESSES_FIELD_NUMBER: _ClassVar[int]
    area_sensitivity: float
    convex: bool
    determined: bool
    detuning_sensitivity: float
    figure_words: str
    from_positivity: bool
    high: float
    high_is_extreme: bool
    interval_known: bool
    interval_words: str
    least_possible: float
    least_possible_known: bool
    low: float
    low_is_extreme: bool
    most_possible: float
    most_possible_known: bool
    name: str
    scatter_ratio: float
    sensitivity_known: bool
    standard_error: float
    unbiased: float
    unbiased_known: bool
    value: float
    witnesses: _containers.RepeatedCompositeFieldContainer[Witness]
    def __init__(self, name: _Optional[str] = ..., value: _Optional[float] = ..., determined: bool = ..., unbiased_known: bool = ..., unbiased: _Optional[float] = ..., interval_known: bool = ..., standard_error: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ..., low_is_extreme: bool = ..., high_is_extreme: bool = ..., convex: bool = ..., sensitivity_known: bool = ..., area_sensitivity: _Optional[float] = ..., detuning_sensitivity: _Optional[float] = ..., least_possible_known: bool = ..., least_possible: _Optional[float] = ..., most_possible_known: bool = ..., most_possible: _Optional[float] = ..., figure_words: _Optional[str] = ..., interval_words: _Optional[str] = ..., scatter_ratio: _Optional[float] = ..., from_positivity: bool = ..., witnesses: _Optional[_Iterable[_Union[Witness, _Mapping]]] = ...) -> None: ...

class ReconstructOptions(_message.Message):
    __slots__ = ["all_quantities", "apparatus", "by", "calibrate_area", "calibrate_detuning", "contrast", "contrast_error", "elements", "error_bars", "ignore", "kurtosis", "max_iterations", "max_rank", "method", "multipoles", "observables", "particles", "preparations", "process", "quantities", "readout", "readout_outcomes", "repeats", "residuals", "response", "rho_only", "scan", "settings", "target", "targets", "tolerance", "where", "witnesses"]
    ALL_QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    APPARATUS_FIELD_NUMBER: _ClassVar[int]
    BY_FIELD_NUMBER: _ClassVar[int]
    CALIBRATE_AREA_FIELD_NUMBER: _ClassVar[int]
    CALIBRATE_DETUNING_FIELD_NUMBER: _ClassVar[int]
    CONTRAST_ERROR_FIELD_NUMBER: _ClassVar[int]
    CONTRAST_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    ERROR_BARS_FIELD_NUMBER: _ClassVar[int]
    IGNORE_FIELD_NUMBER: _ClassVar[int]
    KURTOSIS_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_RANK_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    MULTIPOLES_FIELD_NUMBER: _ClassVar[int]
    OBSERVABLES_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    PREPARATIONS_FIELD_NUMBER: _ClassVar[int]
    PROCESS_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    READOUT_FIELD_NUMBER: _ClassVar[int]
    READOUT_OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    REPEATS_FIELD_NUMBER: _ClassVar[int]
    RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_FIELD_NUMBER: _ClassVar[int]
    RHO_ONLY_FIELD_NUMBER: _ClassVar[int]
    SCAN_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    WITNESSES_FIELD_NUMBER: _ClassVar[int]
    all_quantities: bool
    apparatus: Apparatus
    by: _containers.RepeatedScalarFieldContainer[str]
    calibrate_area: bool
    calibrate_detuning: bool
    contrast: float
    contrast_error: float
    elements: bool
    error_bars: ErrorBars
    ignore: _containers.RepeatedScalarFieldContainer[str]
    kurtosis: float
    max_iterations: int
    max_rank: int
    method: Method
    multipoles: bool
    observables: _containers.RepeatedCompositeFieldContainer[ComplexMatrix]
    particles: bool
    preparations: _containers.RepeatedCompositeFieldContainer[NamedState]
    process: bool
    quantities: _containers.RepeatedScalarFieldContainer[str]
    readout: _containers.RepeatedScalarFieldContainer[float]
    readout_outcomes: _containers.RepeatedScalarFieldContainer[str]
    repeats: str
    residuals: bool
    response: Response
    rho_only: bool
    scan: bool
    settings: _containers.RepeatedCompositeFieldContainer[NamedUnitary]
    target: State
    targets: _containers.RepeatedCompositeFieldContainer[State]
    tolerance: float
    where: _containers.RepeatedScalarFieldContainer[str]
    witnesses: bool
    def __init__(self, rho_only: bool = ..., method: _Optional[_Union[Method, str]] = ..., tolerance: _Optional[float] = ..., max_iterations: _Optional[int] = ..., target: _Optional[_Union[State, _Mapping]] = ..., readout: _Optional[_Iterable[float]] = ..., max_rank: _Optional[int] = ..., all_quantities: bool = ..., multipoles: bool = ..., elements: bool = ..., residuals: bool = ..., particles: bool = ..., apparatus: _Optional[_Union[Apparatus, _Mapping]] = ..., calibrate_area: bool = ..., calibrate_detuning: bool = ..., contrast: _Optional[float] = ..., contrast_error: _Optional[float] = ..., error_bars: _Optional[_Union[ErrorBars, str]] = ..., observables: _Optional[_Iterable[_Union[ComplexMatrix, _Mapping]]] = ..., quantities: _Optional[_Iterable[str]] = ..., scan: bool = ..., where: _Optional[_Iterable[str]] = ..., by: _Optional[_Iterable[str]] = ..., targets: _Optional[_Iterable[_Union[State, _Mapping]]] = ..., repeats: _Optional[str] = ..., ignore: _Optional[_Iterable[str]] = ..., readout_outcomes: _Optional[_Iterable[str]] = ..., response: _Optional[_Union[Response, _Mapping]] = ..., settings: _Optional[_Iterable[_Union[NamedUnitary, _Mapping]]] = ..., kurtosis: _Optional[float] = ..., witnesses: bool = ..., process: bool = ..., preparations: _Optional[_Iterable[_Union[NamedState, _Mapping]]] = ...) -> None: ...

class ReconstructProcessRequest(_message.Message):
    __slots__ = ["batches", "options", "two_j"]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    options: ReconstructOptions
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ...) -> None: ...

class ReconstructProcessResponse(_message.Message):
    __slots__ = ["reconstruction", "series"]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    reconstruction: Reconstruction
    series: Series
    def __init__(self, reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ..., series: _Optional[_Union[Series, _Mapping]] = ...) -> None: ...

class ReconstructProcessStreamRequest(_message.Message):
    __slots__ = ["batch", "options", "two_j"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    options: ReconstructOptions
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ...) -> None: ...

class ReconstructProcessStreamResponse(_message.Message):
    __slots__ = ["reconstruction", "series"]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    reconstruction: Reconstruction
    series: Series
    def __init__(self, reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ..., series: _Optional[_Union[Series, _Mapping]] = ...) -> None: ...

class ReconstructRequest(_message.Message):
    __slots__ = ["batches", "options", "two_j"]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    batches: _containers.RepeatedCompositeFieldContainer[Batch]
    options: ReconstructOptions
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., batches: _Optional[_Iterable[_Union[Batch, _Mapping]]] = ...) -> None: ...

class ReconstructResponse(_message.Message):
    __slots__ = ["reconstruction", "series"]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    reconstruction: Reconstruction
    series: Series
    def __init__(self, reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ..., series: _Optional[_Union[Series, _Mapping]] = ...) -> None: ...

class ReconstructSeriesRequest(_message.Message):
    __slots__ = ["batch", "options", "two_j"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    options: ReconstructOptions
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ...) -> None: ...

class ReconstructSeriesResponse(_message.Message):
    __slots__ = ["point_count", "series"]
    POINT_COUNT_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    point_count: int
    series: Series
    def __init__(self, series: _Optional[_Union[Series, _Mapping]] = ..., point_count: _Optional[int] = ...) -> None: ...

class ReconstructStreamRequest(_message.Message):
    __slots__ = ["batch", "options", "two_j"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    options: ReconstructOptions
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ...) -> None: ...

class ReconstructStreamResponse(_message.Message):
    __slots__ = ["reconstruction", "series"]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    reconstruction: Reconstruction
    series: Series
    def __init__(self, reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ..., series: _Optional[_Union[Series, _Mapping]] = ...) -> None: ...

class Reconstruction(_message.Message):
    __slots__ = ["amplification", "axis_count", "blocks", "choi", "compute_seconds", "determined_parameters", "eigenvalues", "elements_im", "elements_re", "fit", "has_unitaries", "leading_quantities", "max_rank", "method", "multipoles_im", "multipoles_re", "notes", "outcomes", "parameter_count", "particles", "preparation_count", "quantities", "repeat_count", "residuals", "rho", "scan", "shot_count", "summary", "target_transfer", "transfer", "two_j", "value_kind", "warnings"]
    AMPLIFICATION_FIELD_NUMBER: _ClassVar[int]
    AXIS_COUNT_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    CHOI_FIELD_NUMBER: _ClassVar[int]
    COMPUTE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    DETERMINED_PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    EIGENVALUES_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_IM_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_RE_FIELD_NUMBER: _ClassVar[int]
    FIT_FIELD_NUMBER: _ClassVar[int]
    HAS_UNITARIES_FIELD_NUMBER: _ClassVar[int]
    LEADING_QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    MAX_RANK_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    MULTIPOLES_IM_FIELD_NUMBER: _ClassVar[int]
    MULTIPOLES_RE_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    PARAMETER_COUNT_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    PREPARATION_COUNT_FIELD_NUMBER: _ClassVar[int]
    QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    REPEAT_COUNT_FIELD_NUMBER: _ClassVar[int]
    RESIDUALS_FIELD_NUMBER: _ClassVar[int]
    RHO_FIELD_NUMBER: _ClassVar[int]
    SCAN_FIELD_NUMBER: _ClassVar[int]
    SHOT_COUNT_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    TARGET_TRANSFER_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    VALUE_KIND_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    amplification: float
    axis_count: int
    blocks: _containers.RepeatedCompositeFieldContainer[ComplexMatrix]
    choi: ComplexMatrix
    compute_seconds: float
    determined_parameters: int
    eigenvalues: _containers.RepeatedScalarFieldContainer[float]
    elements_im: Estimates
    elements_re: Estimates
    fit: Fit
    has_unitaries: bool
    leading_quantities: _containers.RepeatedScalarFieldContainer[str]
    max_rank: int
    method: str
    multipoles_im: Estimates
    multipoles_re: Estimates
    notes: _containers.RepeatedScalarFieldContainer[str]
    outcomes: _containers.RepeatedScalarFieldContainer[str]
    parameter_count: int
    particles: float
    preparation_count: int
    quantities: _containers.RepeatedCompositeFieldContainer[Quantity]
    repeat_count: int
    residuals: Residuals
    rho: ComplexMatrix
    scan: Scan
    shot_count: int
    summary: _containers.RepeatedScalarFieldContainer[str]
    target_transfer: ComplexMatrix
    transfer: ComplexMatrix
    two_j: int
    value_kind: str
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, two_j: _Optional[int] = ..., method: _Optional[str] = ..., value_kind: _Optional[str] = ..., axis_count: _Optional[int] = ..., shot_count: _Optional[int] = ..., rho: _Optional[_Union[ComplexMatrix, _Mapping]] = ..., eigenvalues: _Optional[_Iterable[float]] = ..., determined_parameters: _Optional[int] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., compute_seconds: _Optional[float] = ..., quantities: _Optional[_Iterable[_Union[Quantity, _Mapping]]] = ..., fit: _Optional[_Union[Fit, _Mapping]] = ..., multipoles_re: _Optional[_Union[Estimates, _Mapping]] = ..., multipoles_im: _Optional[_Union[Estimates, _Mapping]] = ..., elements_re: _Optional[_Union[Estimates, _Mapping]] = ..., elements_im: _Optional[_Union[Estimates, _Mapping]] = ..., residuals: _Optional[_Union[Residuals, _Mapping]] = ..., max_rank: _Optional[int] = ..., amplification: _Optional[float] = ..., blocks: _Optional[_Iterable[_Union[ComplexMatrix, _Mapping]]] = ..., parameter_count: _Optional[int] = ..., scan: _Optional[_Union[Scan, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ..., particles: _Optional[float] = ..., leading_quantities: _Optional[_Iterable[str]] = ..., summary: _Optional[_Iterable[str]] = ..., repeat_count: _Optional[int] = ..., outcomes: _Optional[_Iterable[str]] = ..., has_unitaries: bool = ..., choi: _Optional[_Union[ComplexMatrix, _Mapping]] = ..., transfer: _Optional[_Union[ComplexMatrix, _Mapping]] = ..., target_transfer: _Optional[_Union[ComplexMatrix, _Mapping]] = ..., preparation_count: _Optional[int] = ...) -> None: ...

class Residuals(_message.Message):
    __slots__ = ["phi", "prep_phi", "prep_theta", "prepared", "scores", "settings", "sizes", "theta"]
    PHI_FIELD_NUMBER: _ClassVar[int]
    PREPARED_FIELD_NUMBER: _ClassVar[int]
    PREP_PHI_FIELD_NUMBER: _ClassVar[int]
    PREP_THETA_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    THETA_FIELD_NUMBER: _ClassVar[int]
    phi: _containers.RepeatedScalarFieldContainer[float]
    prep_phi: _containers.RepeatedScalarFieldContainer[float]
    prep_theta: _containers.RepeatedScalarFieldContainer[float]
    prepared: _containers.RepeatedScalarFieldContainer[str]
    scores: _containers.RepeatedScalarFieldContainer[float]
    settings: _containers.RepeatedScalarFieldContainer[str]
    sizes: _containers.RepeatedScalarFieldContainer[float]
    theta: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, theta: _Optional[_Iterable[float]] = ..., phi: _Optional[_Iterable[float]] = ..., sizes: _Optional[_Iterable[float]] = ..., scores: _Optional[_Iterable[float]] = ..., settings: _Optional[_Iterable[str]] = ..., prep_theta: _Optional[_Iterable[float]] = ..., prep_phi: _Optional[_Iterable[float]] = ..., prepared: _Optional[_Iterable[str]] = ...) -> None: ...

class Response(_message.Message):
    __slots__ = ["name", "outcomes", "values"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    outcomes: _containers.RepeatedScalarFieldContainer[str]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ..., outcomes: _Optional[_Iterable[str]] = ...) -> None: ...

class RetractBatchRequest(_message.Message):
    __slots__ = ["batch_id", "name", "undo"]
    BATCH_ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    batch_id: str
    name: str
    undo: bool
    def __init__(self, name: _Optional[str] = ..., batch_id: _Optional[str] = ..., undo: bool = ...) -> None: ...

class RetractBatchResponse(_message.Message):
    __slots__ = ["run"]
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: Run
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ...) -> None: ...

class Run(_message.Message):
    __slots__ = ["axis_count", "batch_count", "create_time", "name", "particles", "process", "retracted_batch_ids", "revision", "shot_count", "stored_bytes", "two_j", "update_time", "value_kind"]
    AXIS_COUNT_FIELD_NUMBER: _ClassVar[int]
    BATCH_COUNT_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PARTICLES_FIELD_NUMBER: _ClassVar[int]
    PROCESS_FIELD_NUMBER: _ClassVar[int]
    RETRACTED_BATCH_IDS_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SHOT_COUNT_FIELD_NUMBER: _ClassVar[int]
    STORED_BYTES_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    UPDATE_TIME_FIELD_NUMBER: _ClassVar[int]
    VALUE_KIND_FIELD_NUMBER: _ClassVar[int]
    axis_count: int
    batch_count: int
    create_time: float
    name: str
    particles: bool
    process: bool
    retracted_batch_ids: _containers.RepeatedScalarFieldContainer[str]
    revision: int
    shot_count: int
    stored_bytes: int
    two_j: int
    update_time: float
    value_kind: str
    def __init__(self, name: _Optional[str] = ..., two_j: _Optional[int] = ..., value_kind: _Optional[str] = ..., batch_count: _Optional[int] = ..., axis_count: _Optional[int] = ..., shot_count: _Optional[int] = ..., stored_bytes: _Optional[int] = ..., create_time: _Optional[float] = ..., update_time: _Optional[float] = ..., particles: bool = ..., retracted_batch_ids: _Optional[_Iterable[str]] = ..., revision: _Optional[int] = ..., process: bool = ...) -> None: ...

class Scan(_message.Message):
    __slots__ = ["axes", "fitted_parities", "fitted_signals", "fitted_variances", "parities", "parity_errors", "signal_errors", "signals", "variance_errors", "variances"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    FITTED_PARITIES_FIELD_NUMBER: _ClassVar[int]
    FITTED_SIGNALS_FIELD_NUMBER: _ClassVar[int]
    FITTED_VARIANCES_FIELD_NUMBER: _ClassVar[int]
    PARITIES_FIELD_NUMBER: _ClassVar[int]
    PARITY_ERRORS_FIELD_NUMBER: _ClassVar[int]
    SIGNALS_FIELD_NUMBER: _ClassVar[int]
    SIGNAL_ERRORS_FIELD_NUMBER: _ClassVar[int]
    VARIANCES_FIELD_NUMBER: _ClassVar[int]
    VARIANCE_ERRORS_FIELD_NUMBER: _ClassVar[int]
    axes: Residuals
    fitted_parities: _containers.RepeatedScalarFieldContainer[float]
    fitted_signals: _containers.RepeatedScalarFieldContainer[float]
    fitted_variances: _containers.RepeatedScalarFieldContainer[float]
    parities: _containers.RepeatedScalarFieldContainer[float]
    parity_errors: _containers.RepeatedScalarFieldContainer[float]
    signal_errors: _containers.RepeatedScalarFieldContainer[float]
    signals: _containers.RepeatedScalarFieldContainer[float]
    variance_errors: _containers.RepeatedScalarFieldContainer[float]
    variances: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, axes: _Optional[_Union[Residuals, _Mapping]] = ..., variances: _Optional[_Iterable[float]] = ..., variance_errors: _Optional[_Iterable[float]] = ..., fitted_variances: _Optional[_Iterable[float]] = ..., parities: _Optional[_Iterable[float]] = ..., parity_errors: _Optional[_Iterable[float]] = ..., fitted_parities: _Optional[_Iterable[float]] = ..., signals: _Optional[_Iterable[float]] = ..., signal_errors: _Optional[_Iterable[float]] = ..., fitted_signals: _Optional[_Iterable[float]] = ...) -> None: ...

class Series(_message.Message):
    __slots__ = ["label_names", "leading_quantities", "points"]
    LABEL_NAMES_FIELD_NUMBER: _ClassVar[int]
    LEADING_QUANTITIES_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    label_names: _containers.RepeatedScalarFieldContainer[str]
    leading_quantities: _containers.RepeatedScalarFieldContainer[str]
    points: _containers.RepeatedCompositeFieldContainer[SeriesPoint]
    def __init__(self, label_names: _Optional[_Iterable[str]] = ..., points: _Optional[_Iterable[_Union[SeriesPoint, _Mapping]]] = ..., leading_quantities: _Optional[_Iterable[str]] = ...) -> None: ...

class SeriesPoint(_message.Message):
    __slots__ = ["error", "labels", "reconstruction"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    error: str
    labels: _containers.RepeatedScalarFieldContainer[str]
    reconstruction: Reconstruction
    def __init__(self, labels: _Optional[_Iterable[str]] = ..., error: _Optional[str] = ..., reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ...) -> None: ...

class SimulateRequest(_message.Message):
    __slots__ = ["apparatus", "axes", "contrast_loss", "dephase", "depolarise", "drift", "gate", "isotropic_noise", "preparations", "prepared", "readout", "readout_outcomes", "response", "seed", "settings", "shots", "signal_noise", "state", "summaries", "two_j"]
    APPARATUS_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    CONTRAST_LOSS_FIELD_NUMBER: _ClassVar[int]
    DEPHASE_FIELD_NUMBER: _ClassVar[int]
    DEPOLARISE_FIELD_NUMBER: _ClassVar[int]
    DRIFT_FIELD_NUMBER: _ClassVar[int]
    GATE_FIELD_NUMBER: _ClassVar[int]
    ISOTROPIC_NOISE_FIELD_NUMBER: _ClassVar[int]
    PREPARATIONS_FIELD_NUMBER: _ClassVar[int]
    PREPARED_FIELD_NUMBER: _ClassVar[int]
    READOUT_FIELD_NUMBER: _ClassVar[int]
    READOUT_OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    SIGNAL_NOISE_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    SUMMARIES_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    apparatus: Apparatus
    axes: Axes
    contrast_loss: float
    dephase: float
    depolarise: float
    drift: _containers.RepeatedScalarFieldContainer[float]
    gate: State
    isotropic_noise: float
    preparations: _containers.RepeatedCompositeFieldContainer[NamedState]
    prepared: Axes
    readout: _containers.RepeatedScalarFieldContainer[float]
    readout_outcomes: _containers.RepeatedScalarFieldContainer[str]
    response: Response
    seed: int
    settings: _containers.RepeatedCompositeFieldContainer[NamedUnitary]
    shots: int
    signal_noise: float
    state: State
    summaries: bool
    two_j: int
    def __init__(self, two_j: _Optional[int] = ..., state: _Optional[_Union[State, _Mapping]] = ..., axes: _Optional[_Union[Axes, _Mapping]] = ..., shots: _Optional[int] = ..., seed: _Optional[int] = ..., readout: _Optional[_Iterable[float]] = ..., apparatus: _Optional[_Union[Apparatus, _Mapping]] = ..., depolarise: _Optional[float] = ..., dephase: _Optional[float] = ..., drift: _Optional[_Iterable[float]] = ..., contrast_loss: _Optional[float] = ..., readout_outcomes: _Optional[_Iterable[str]] = ..., response: _Optional[_Union[Response, _Mapping]] = ..., settings: _Optional[_Iterable[_Union[NamedUnitary, _Mapping]]] = ..., signal_noise: _Optional[float] = ..., summaries: bool = ..., gate: _Optional[_Union[State, _Mapping]] = ..., isotropic_noise: _Optional[float] = ..., prepared: _Optional[_Union[Axes, _Mapping]] = ..., preparations: _Optional[_Iterable[_Union[NamedState, _Mapping]]] = ...) -> None: ...

class SimulateResponse(_message.Message):
    __slots__ = ["batch", "two_j", "warnings"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    TWO_J_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    batch: Batch
    two_j: int
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, two_j: _Optional[int] = ..., batch: _Optional[_Union[Batch, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ...) -> None: ...

class State(_message.Message):
    __slots__ = ["ket_im", "ket_re", "matrix", "name"]
    KET_IM_FIELD_NUMBER: _ClassVar[int]
    KET_RE_FIELD_NUMBER: _ClassVar[int]
    MATRIX_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ket_im: _containers.RepeatedScalarFieldContainer[float]
    ket_re: _containers.RepeatedScalarFieldContainer[float]
    matrix: ComplexMatrix
    name: str
    def __init__(self, name: _Optional[str] = ..., matrix: _Optional[_Union[ComplexMatrix, _Mapping]] = ..., ket_re: _Optional[_Iterable[float]] = ..., ket_im: _Optional[_Iterable[float]] = ...) -> None: ...

class TaskProgress(_message.Message):
    __slots__ = ["share", "task"]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    TASK_FIELD_NUMBER: _ClassVar[int]
    share: float
    task: str
    def __init__(self, task: _Optional[str] = ..., share: _Optional[float] = ...) -> None: ...

class Warning(_message.Message):
    __slots__ = ["code", "harmless", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    HARMLESS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    harmless: bool
    message: str
    def __init__(self, code: _Optional[str] = ..., message: _Optional[str] = ..., harmless: bool = ...) -> None: ...

class WatchRunRequest(_message.Message):
    __slots__ = ["heartbeat_seconds", "interval_seconds", "name", "options", "until_error", "until_quantity"]
    HEARTBEAT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_SECONDS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    UNTIL_ERROR_FIELD_NUMBER: _ClassVar[int]
    UNTIL_QUANTITY_FIELD_NUMBER: _ClassVar[int]
    heartbeat_seconds: float
    interval_seconds: float
    name: str
    options: ReconstructOptions
    until_error: float
    until_quantity: str
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Union[ReconstructOptions, _Mapping]] = ..., until_quantity: _Optional[str] = ..., until_error: _Optional[float] = ..., interval_seconds: _Optional[float] = ..., heartbeat_seconds: _Optional[float] = ...) -> None: ...

class WatchRunResponse(_message.Message):
    __slots__ = ["finished", "heartbeat", "reconstruction", "run", "series"]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    HEARTBEAT_FIELD_NUMBER: _ClassVar[int]
    RECONSTRUCTION_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    finished: bool
    heartbeat: bool
    reconstruction: Reconstruction
    run: Run
    series: Series
    def __init__(self, run: _Optional[_Union[Run, _Mapping]] = ..., heartbeat: bool = ..., reconstruction: _Optional[_Union[Reconstruction, _Mapping]] = ..., finished: bool = ..., series: _Optional[_Union[Series, _Mapping]] = ...) -> None: ...

class Witness(_message.Message):
    __slots__ = ["axes", "bound", "estimate", "folds", "is_upper", "standard_error"]
    AXES_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    ESTIMATE_FIELD_NUMBER: _ClassVar[int]
    FOLDS_FIELD_NUMBER: _ClassVar[int]
    IS_UPPER_FIELD_NUMBER: _ClassVar[int]
    STANDARD_ERROR_FIELD_NUMBER: _ClassVar[int]
    axes: Axes
    bound: float
    estimate: float
    folds: _containers.RepeatedCompositeFieldContainer[WitnessFold]
    is_upper: bool
    standard_error: float
    def __init__(self, is_upper: bool = ..., estimate: _Optional[float] = ..., standard_error: _Optional[float] = ..., bound: _Optional[float] = ..., axes: _Optional[_Union[Axes, _Mapping]] = ..., folds: _Optional[_Iterable[_Union[WitnessFold, _Mapping]]] = ...) -> None: ...

class WitnessFold(_message.Message):
    __slots__ = ["frequencies", "level_scores", "observable", "offset", "scores", "share", "shots"]
    FREQUENCIES_FIELD_NUMBER: _ClassVar[int]
    LEVEL_SCORES_FIELD_NUMBER: _ClassVar[int]
    OBSERVABLE_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    SCORES_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    SHOTS_FIELD_NUMBER: _ClassVar[int]
    frequencies: _containers.RepeatedScalarFieldContainer[float]
    level_scores: _containers.RepeatedScalarFieldContainer[float]
    observable: _containers.RepeatedCompositeFieldContainer[ComplexMatrix]
    offset: float
    scores: _containers.RepeatedScalarFieldContainer[float]
    share: float
    shots: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, share: _Optional[float] = ..., observable: _Optional[_Iterable[_Union[ComplexMatrix, _Mapping]]] = ..., scores: _Optional[_Iterable[float]] = ..., level_scores: _Optional[_Iterable[float]] = ..., offset: _Optional[float] = ..., frequencies: _Optional[_Iterable[float]] = ..., shots: _Optional[_Iterable[float]] = ...) -> None: ...

class ValueKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class ErrorBars(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class MapKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class OperatorKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
