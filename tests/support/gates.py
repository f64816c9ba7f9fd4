"""Simulated channels and their true figures, from QuTiP and NumPy alone. Level 0 is m = +j."""

import apparatus
import experiments as lab
import numpy as np
import qutip

GATE = "x90 y50(0,1)"


def relaxing(levels, gate="I", decay=0.05, dephasing=0.03):
    """The gate, and then a time 1 of decay down the ladder and of dephasing, as a superoperator."""
    j = (levels - 1) / 2
    jumps = [np.sqrt(decay / j) * qutip.jmat(j, "-"), np.sqrt(dephasing / j) * qutip.jmat(j, "z")]
    return qutip.liouvillian(None, jumps).expm() * qutip.to_super(qutip.Qobj(apparatus.unitary_of(gate, levels)))


def choi_of(channel):
    return qutip.to_choi(channel).full()


def coherent_states(levels, directions):
    return [qutip.spin_coherent((levels - 1) / 2, theta, phi).proj().full() for theta, phi in directions]


def outputs_of(channel, states):
    return [(channel.full() @ rho.ravel("F")).reshape(rho.shape, order="F") for rho in states]


def chances(channel, states, axes, **faults):
    """With a layer for each state, and a row for each axis."""
    return np.array([lab.tomogram(rho, axes, **faults) for rho in outputs_of(channel, states)])


def draw(stack, shots, rng):
    return rng.multinomial(shots, stack / stack.sum(-1, keepdims=True))


def multipoles(levels):
    """T_LM from Clebsch and Gordan's coefficients, at the index L (L + 1) + M."""
    j, m = (levels - 1) / 2, (levels - 1) / 2 - np.arange(levels)
    return np.array(
        [
            [[np.sqrt((2 * rank + 1) / levels) * qutip.clebsch(j, rank, j, b, order, a) for b in m] for a in m]
            for rank in range(levels)
            for order in range(-rank, rank + 1)
        ]
    )


def transfer_of(channel):
    basis = multipoles(channel.dims[0][0][0])
    return np.einsum("aij,bij->ab", basis.conj(), outputs_of(channel, basis))


def true_figures(channel, gate="I"):
    levels = channel.dims[0][0][0]
    unitary = qutip.Qobj(apparatus.unitary_of(gate, levels))
    kept = np.diag(transfer_of(qutip.to_super(unitary.dag()) * channel)).real
    return {
        "process_fidelity": qutip.process_fidelity(channel, unitary),
        "average_fidelity": qutip.average_gate_fidelity(channel, unitary),
    } | {f"survival_{rank}": kept[rank**2 : (rank + 1) ** 2].mean() for rank in range(1, levels)}
