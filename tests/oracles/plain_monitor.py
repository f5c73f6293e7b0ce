"""The monitor's evidence as docs/spreads.md describes it, with a fresh regression for every row
and every bet kept apart."""

import numpy as np


def log_evidence(changes, pulling, lagged, rows):
    """The regressors are in two blocks, and the first `rows` are the sample."""
    x, k = np.hstack([pulling, lagged]), pulling.shape[1]
    errors = changes[:rows] - x[:rows] @ np.linalg.lstsq(x[:rows], changes[:rows], rcond=None)[0]
    means = np.full(2, np.sort(errors**2)[rows // 2] / 0.455)

    def follow(square):
        means[:] += [0.06, 0.01] * (min(square, 9 * means @ [0.8, 0.2]) - means)

    def regression():
        used = x[: len(weights)]
        covariance = np.linalg.inv(used.T * weights @ used)
        return covariance @ (used.T * weights) @ changes[: len(weights)], covariance

    weights = []
    for error in errors:
        weights.append(1 / max(means @ [0.8, 0.2], error**2 / 2.5**2))
        follow(error**2)
    strength = np.mean(weights * (pulling[:rows] @ regression()[0][:k]) ** 2)
    stake = min(1.5 * strength**0.5, 0.7)

    factors = []
    for row in range(rows, len(x)):
        (slopes, covariance), noise = regression(), means @ [0.8, 0.2]
        pull, error = x[row, :k] @ slopes[:k], changes[row] - x[row] @ slopes
        total = noise + x[row] @ covariance @ x[row]
        shift = stake * error / total**0.5
        factors.append(1 + np.tanh([-pull * error / total, shift, -shift]))
        weights.append(1 / max(noise, error**2 / 2.5**2, pull**2 / strength / 2.5**2))
        follow(error**2 * noise / total)
    factors = np.array(factors)
    sums = [factors[row::-1].cumprod(axis=0).sum(axis=0) for row in range(len(factors))]
    return np.log(np.array(sums) @ [0.7, 0.15, 0.15])
