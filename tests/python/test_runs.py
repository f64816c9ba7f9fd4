import numpy as np
import pytest
import spintomo
from numpy.testing import assert_allclose, assert_array_equal


def test_a_run_from_its_creation_to_its_deletion(client):
    axes = client.axes("fibonacci:12", 1)
    counts = client.simulate("random:1", axes, 400, spin=1, seed=1)
    run = client.create_run("python", 1.0)
    for number in (0, 1, 1.0, 2):
        part = slice(4 * int(number), 4 * int(number) + 4)
        run.append(axes[part], counts[part], batch_id=number)
    with pytest.raises(spintomo.AlreadyExists):
        run.append(axes, counts, batch_id=0)
    assert [info.shot_count for info in client.list_runs() if info.name == "python"] == [4800]
    assert_allclose(
        client.run("python").estimate(method="projected").rho,
        client.reconstruct(axes, counts, method="projected").rho,
        atol=1e-14,
    )
    assert_array_equal(run.export().values, counts)
    assert_array_equal(run.export().axes, np.asarray(axes))

    errors = []
    for result in run.watch(until="jz", error=0.011, interval=0.01):
        errors.append(result.quantities["jz"].standard_error)
        run.append(axes, counts)
    assert len(errors) > 1 and errors[-1] <= 0.011 < errors[-2]

    run.delete()
    with pytest.raises(LookupError):
        run.estimate()
