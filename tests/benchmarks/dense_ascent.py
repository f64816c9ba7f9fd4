"""What a lab would write in NumPy: Nesterov's projected gradient ascent of the likelihood, on dense vectors."""

import numpy as np
import qutip


def solve(axes, counts, tolerance=0.1):
    d = counts.shape[1]
    m, basis = np.linalg.eigh(qutip.jmat((d - 1) / 2, "y").full())
    turns = np.exp(1j * np.outer(axes[:, 1], m))[:, :, None] * (
        (basis * np.exp(-1j * np.outer(axes[:, 0], m))[:, None]) @ basis.T.conj()
    )
    seen = turns.transpose(0, 2, 1)[counts > 0]
    shares = counts[counts > 0] / counts.sum()

    def chances(rho):
        return np.einsum("ka,ka->k", seen.conj() @ rho, seen).real

    def slope(p):
        return (seen.T * (shares / p)) @ seen.conj()

    def physical(matrix):
        values, vectors = np.linalg.eigh(matrix)
        level = max((values[k:].sum() - 1) / (d - k) for k in range(d))
        return (vectors * (values - level).clip(0)) @ vectors.T.conj()

    rho = ahead = np.eye(d) / d
    p = p_ahead = chances(rho)
    length, run = 1.0, 0
    for count in range(1, 10_000):
        uphill = slope(p_ahead)
        while True:
            new = physical(ahead + length * uphill)
            q = chances(new)
            if (
                q.min() > 0
                and length * shares @ ((q - p_ahead) ** 2 / (q * p_ahead)) <= np.linalg.norm(new - ahead) ** 2
            ):
                break
            length /= 2
        if count % 5 == 0 and counts.sum() * (np.linalg.eigvalsh(slope(q))[-1] - 1) <= tolerance:
            return new
        run = 0 if np.vdot(ahead - new, new - rho).real > 0 or (2 * q - p).min() <= 0 else run + 1
        push = run / (run + 3)
        ahead, p_ahead, rho, p, length = new + push * (new - rho), q + push * (q - p), new, q, 1.1 * length
    raise RuntimeError("the ascent did not converge")
