"""How often each fault is named, and how far it moves the fidelity meanwhile, on simulated data."""

import experiments as lab
import numpy as np
import spintomo
from trials import heading, repeat, row, settings

FAULTS = [
    *((f"area error of {size:.0%}", {"area_error": size}, "PULSE_ERROR") for size in (0.01, 0.02, 0.05)),
    *((f"detuning of {size:.0%}", {"detuning": size}, "PULSE_ERROR") for size in (0.01, 0.02, 0.05)),
    *((f"drift of {size} rad about z", {"drift": (0, 0, size)}, "DRIFT") for size in (0.03, 0.1, 0.3)),
    *((f"drift of {size} rad about x", {"drift": (size, 0, 0)}, "DRIFT") for size in (0.03, 0.1)),
]


def main():
    given, ket = settings(__doc__, 500), lab.cat(7)
    rho, designs = lab.noisy(ket, 0.02), {"one hemisphere": lab.spiral(45), "areas up to π": lab.spiral(45, True)}
    heading("fault", *(f"{name}: {column}" for name in designs for column in ("named, %", "bias when silent")))
    for name, fault, code in FAULTS:
        cells = []
        for axes in designs.values():
            chances = lab.tomogram(rho, axes, **fault)
            results = repeat(
                lambda rng, a=axes, p=chances: spintomo.reconstruct(a, lab.draw(p, 500, rng), target=ket), given.trials
            )
            silent = [each.quantities["fidelity"] for each in results if each.warnings.keys() <= {"NOT_POSITIVE"}]
            bias = (
                np.mean([(each.unbiased - 0.9825) / each.standard_error for each in silent])
                if len(silent) >= 10
                else None
            )
            cells += [
                f"{100 * np.mean([code in each.warnings for each in results]):.0f}",
                "hardly ever silent" if bias is None else f"{bias:+.1f}",
            ]
        row(name, *cells)


if __name__ == "__main__":
    main()
