"""Python's keywords and the proto file's comments, held to the options that the core declares and the flags show."""

import inspect
import re
from pathlib import Path

import numpy as np
import pytest
import spintomo
from programs import answer, refusal
from references import flag_of, flags_of
from spintomo._options import options_message
from spintomo.v1 import spintomo_pb2 as pb

PROTO = (Path(__file__).parents[2] / "proto/spintomo/v1/spintomo.proto").read_text()
FIELDS = {**pb.ReconstructOptions.DESCRIPTOR.fields_by_name, **pb.Apparatus.DESCRIPTOR.fields_by_name}
KEYWORDS = {
    name: hint.__forward_arg__
    for name, hint in (spintomo.Options.__annotations__ | spintomo.SeriesOptions.__annotations__).items()
}
NUMBERS = [name for name, hint in KEYWORDS.items() if hint == "float | None" and name != "particles"]
SWITCHES = [name for name, hint in KEYWORDS.items() if hint == "bool"]
OF_EVERY_COMMAND = set(flags_of("info"))
AXES, COUNTS = [(np.pi / 2, 0), (np.pi / 2, np.pi / 2), (0, 0)], [(60, 40), (30, 70), (80, 20)]
TABLE = "axis,m=+1/2,m=-1/2\nX,60,40\nY,30,70\nZ,80,20\n"


def parameters_of(function):
    return set(inspect.signature(function).parameters)


def test_the_keywords_are_the_flags():
    keywords = [*KEYWORDS, *spintomo.ReadingOptions.__annotations__]
    only_for_a_shell = {"--json", "--verbose", "--report"}
    parameters = {"--spin", "--values"}
    assert (
        set(map(flag_of, keywords)) == set(flags_of("reconstruct")) - OF_EVERY_COMMAND - only_for_a_shell - parameters
    )


def test_simulate_and_the_plans_have_a_keyword_for_each_flag():
    known = OF_EVERY_COMMAND | set(map(flag_of, spintomo.ReadingOptions.__annotations__))
    assert set(flags_of("simulate")) - known - {"--depolarize"} == set(map(flag_of, parameters_of(spintomo.simulate)))
    known |= set(map(flag_of, KEYWORDS))
    assert set(flags_of("axes")) - known - {"--for", "--values"} <= set(map(flag_of, parameters_of(spintomo.axes)))
    of_a_round = set(flags_of("run", "plan")) - known - {"--axes", "--json", "--retry", "--store"}
    assert of_a_round <= set(map(flag_of, parameters_of(spintomo.Run.plan)))


def test_a_keyword_is_a_switch_where_its_flag_and_its_field_are():
    flags = flags_of("reconstruct")
    assert [name for name in KEYWORDS if flags[flag_of(name)][0] == flag_of(name)] == SWITCHES
    assert all(FIELDS[name].type == FIELDS[name].TYPE_BOOL for name in SWITCHES)


@pytest.mark.parametrize("name", NUMBERS + SWITCHES)
def test_a_plain_keyword_fills_its_field_and_no_other(name):
    message = options_message({name: 1})
    [(field, value)] = message.apparatus.ListFields() or message.ListFields()
    assert (field.name, value) == (name, 1)


def test_the_proto_file_states_the_defaults_of_the_flags():
    stated = re.findall(r"The default is ([\d.]+)\.\n +\w+ (\w+) =", PROTO)
    flags = flags_of("reconstruct") | flags_of("axes")
    shown = {flag: re.search(r"\(([\d.]+)\)$", meaning) for flag, (usage, meaning) in flags.items()}
    for number, name in stated:
        if flag_of(name) in flags:
            assert shown[flag_of(name)][1] == number, name
    assert {flag for flag in shown if shown[flag]} <= {flag_of(name) for number, name in stated}


@pytest.mark.parametrize("name", NUMBERS)
def test_python_and_the_command_line_take_and_refuse_the_same_numbers(client, name):
    with pytest.raises(spintomo.InvalidInput, match=name):
        client.reconstruct(AXES, COUNTS, **{name: -100})
    assert f"{flag_of(name)} is -100; give " in refusal("reconstruct", "-", f"{flag_of(name)}=-100", input=TABLE)
    if name in pb.Apparatus.DESCRIPTOR.fields_by_name:
        expected = answer("reconstruct", "-", flag_of(name), 0.25, input=TABLE)["rho"]["re"]
        assert client.reconstruct(AXES, COUNTS, **{name: 0.25}).rho.real == pytest.approx(np.array(expected))
        assert client.reconstruct(AXES, COUNTS).rho.real != pytest.approx(np.array(expected))
    else:  # On the wire, a zero would be the default.
        with pytest.raises(spintomo.InvalidInput, match=name):
            client.reconstruct(AXES, COUNTS, **{name: 0})
        assert f"{flag_of(name)} is 0; give " in refusal("reconstruct", "-", flag_of(name), 0, input=TABLE)


def test_an_unknown_keyword_is_refused_with_the_known_ones(client):
    with pytest.raises(TypeError, match="'tolerence'.*tolerance"):
        client.reconstruct(AXES, COUNTS, tolerence=1)
