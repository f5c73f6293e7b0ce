"""Limit distributions from plain random walks. It shares no code with cointrank's generator."""

import numpy as np


def draw(steps, replications, rng, dim, trend, breaks=(), exog=0):
    """Trace and max-eigenvalue draws for walks of `steps` steps and for the same walks at half as
    many: an array of (2 lengths, 2 statistics, replications). Breaks must fall on even steps."""
    chunk = max(1, 400_000 // (steps * (dim + exog)))
    parts = []
    for done in range(0, replications, chunk):
        shocks = rng.standard_normal((min(chunk, replications - done), dim + exog, steps))
        halved = (shocks[..., ::2] + shocks[..., 1::2]) / np.sqrt(2)
        parts.append([functionals(e, dim, trend, breaks) for e in (shocks, halved)])
    return np.concatenate(parts, axis=-1)


def functionals(shocks, dim, trend, breaks):
    count, _, steps = shocks.shape
    time = np.arange(steps) / steps
    walks = (shocks.cumsum(axis=-1) - shocks) / np.sqrt(steps)
    edges = [0, *(round(share * steps) for share in breaks), steps]
    regimes = np.repeat(np.eye(len(edges) - 1), np.diff(edges), axis=1)
    removed, tested = {
        "none": ([], []),
        "restricted-constant": ([], regimes),
        "constant": (regimes, [time]),
        "restricted-trend": (regimes, regimes * time),
        "trend": ([*regimes, time], [time**2]),
    }[trend]
    if trend in ("constant", "trend"):
        walks = walks[:, 1:]  # The drift takes the place of one walk.
    fixed = np.reshape([*removed, *tested], (-1, steps))
    regressors = np.concatenate([np.broadcast_to(fixed, (count, *fixed.shape)), walks], axis=1)
    factor = np.linalg.cholesky(regressors @ regressors.transpose(0, 2, 1))
    scores = np.linalg.solve(factor, regressors @ shocks[:, :dim].transpose(0, 2, 1))
    scores = scores[:, len(removed) :]
    eigenvalues = np.linalg.eigvalsh(scores.transpose(0, 2, 1) @ scores)
    return eigenvalues.sum(axis=1), eigenvalues[:, -1]


def limit_quantiles(draws, probabilities):
    """By statistic and probability. The bias is of order 1 / steps, and is extrapolated away."""
    fine, coarse = np.moveaxis(np.quantile(draws, probabilities, axis=-1), 0, -1)
    return 2 * fine - coarse
