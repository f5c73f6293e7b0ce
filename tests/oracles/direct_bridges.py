"""The limit of the GLS-detrended rank statistics, from plain random walks."""

import numpy as np


def draw(steps, replications, rng, dim, breaks=()):
    """Shaped as `direct_simulation.draw` shapes its draws. Breaks must fall on even steps."""
    chunk = max(1, 400_000 // (steps * dim))
    parts = []
    for done in range(0, replications, chunk):
        shocks = rng.standard_normal((min(chunk, replications - done), dim, steps))
        halved = (shocks[..., ::2] + shocks[..., 1::2]) / np.sqrt(2)
        parts.append([functionals(e, breaks) for e in (shocks, halved)])
    return np.concatenate(parts, axis=-1)


def functionals(shocks, breaks):
    """Demeaning the shocks of each regime ties the walk down at its end."""
    regimes = np.split(shocks, [round(share * shocks.shape[-1]) for share in breaks], axis=-1)
    changes = np.concatenate([e - e.mean(axis=-1, keepdims=True) for e in regimes], axis=-1)
    walks = changes.cumsum(axis=-1) - changes
    factor = np.linalg.cholesky(walks @ walks.transpose(0, 2, 1))
    scores = np.linalg.solve(factor, walks @ changes.transpose(0, 2, 1))
    eigenvalues = np.linalg.eigvalsh(scores.transpose(0, 2, 1) @ scores)
    return eigenvalues.sum(axis=1), eigenvalues[:, -1]
