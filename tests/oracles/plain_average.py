"""The pieces of an averaged forecast in plain NumPy, sharing no code with cointrank."""

import numpy as np
import scipy.linalg


def shrunk_vecm(fixed, lagged, levels, changes, weights, precisions, rank):
    """With one prior for all equations: rows of pseudo-observations stand for it."""
    roots = np.sqrt(weights)[:, None]
    prior = np.hstack([np.zeros((len(precisions), fixed.shape[1])), np.diag(precisions**0.5)])
    free = np.vstack([np.hstack([fixed, lagged]) * roots, prior])
    z1, z0 = (np.pad(block * roots, ((0, len(prior)), (0, 0))) for block in (levels, changes))
    r0, r1 = (z - free @ np.linalg.lstsq(free, z, rcond=None)[0] for z in (z0, z1))
    explained = r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1)
    beta = scipy.linalg.eigh(explained, r1.T @ r1)[1][:, ::-1][:, :rank]
    fit = np.linalg.lstsq(np.hstack([free, z1 @ beta]), z0, rcond=None)[0]
    return np.vstack([fit[: free.shape[1]], beta @ fit[free.shape[1] :]])


def conditional(mean, covariance, given):
    """The textbook formula, on cells in one row with NaN for the free ones."""
    known = ~np.isnan(given)
    gain = covariance[:, known] @ np.linalg.inv(covariance[np.ix_(known, known)])
    variance = np.diag(covariance - gain @ covariance[known])
    return mean + gain @ (given - mean)[known], np.sqrt(np.maximum(variance, 0))


def var_error_covariance(coefficients, sigma, steps):
    """Of a VAR's forecast errors, ordered by step and then by series."""
    responses = [np.eye(len(sigma))]
    for step in range(1, steps):
        responses.append(sum(a @ responses[step - j] for j, a in enumerate(coefficients[:step], 1)))
    blocks = [
        [
            sum(responses[h - j] @ sigma @ responses[k - j].T for j in range(min(h, k) + 1))
            for k in range(steps)
        ]
        for h in range(steps)
    ]
    return np.block(blocks)
