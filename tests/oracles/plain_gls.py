"""GLS estimates of deterministic terms in plain NumPy, and the tests that are built on them.

Written from Gosińska and Welfe (2022, section 3) and sharing no code with cointrank. The tests
check numbers against it, and the benchmark times it.
"""

from typing import NamedTuple

import numpy as np

from oracles.plain_numpy import log_determinants


class Wald(NamedTuple):
    inside: float
    outside: float
    loglik: float
    shifts: np.ndarray
    standard_errors: np.ndarray


def reduced_rank_var(y, lags, rank, restricted, unrestricted, weights=None):
    """Step 1: the lag polynomial [I, -A1, ..., -Ap], the cointegrating vectors and Omega."""
    rows, n = y.shape
    changes = np.diff(y, axis=0, prepend=np.nan)
    z0 = changes[lags:]
    z1 = np.column_stack([y[lags - 1 : -1]] + [term[lags - 1 : -1] for term in restricted])
    z2 = np.column_stack(
        [np.empty((rows - lags, 0))]
        + [changes[lags - j : rows - j] for j in range(1, lags)]
        + [term[lags:] for term in unrestricted]
    )
    both = np.column_stack([z0, z1])
    if weights is not None:
        both, z2 = (block * np.sqrt(weights[lags:, None]) for block in (both, z2))
    partial = np.linalg.lstsq(z2, both, rcond=None)[0]
    r0, r1 = np.hsplit(both - z2 @ partial, [n])
    q1, upper = np.linalg.qr(r1)
    directions = np.linalg.svd(q1.T @ np.linalg.qr(r0)[0])[0][:, :rank]
    beta = np.linalg.solve(upper, directions)
    impact = beta @ (q1 @ directions).T @ r0
    errors = r0 - r1 @ impact
    gammas = (partial[:, :n] - partial[:, n:] @ impact)[: n * (lags - 1)]

    polynomial = np.zeros((lags + 1, n, n))
    polynomial[0], polynomial[1] = np.eye(n), -np.eye(n) - impact[:n].T
    for j in range(1, lags):
        gamma = gammas[(j - 1) * n : j * n].T
        polynomial[j] -= gamma
        polynomial[j + 1] += gamma
    return polynomial, beta[:n], errors.T @ errors / (rows - lags)


def gls(y, terms, polynomial, omega, weights=None):
    """Step 2, equation (15): a row of coefficients for each term, and their covariance."""
    rows, n = y.shape
    weighted = np.linalg.solve(np.linalg.cholesky(omega), polynomial)
    both = np.column_stack([y, *terms])
    lagged = np.zeros((len(polynomial), *both.shape))
    for j in range(len(polynomial)):
        lagged[j, j:] = both[: rows - j]
    if weights is not None:
        lagged *= np.sqrt(weights[:, None])
    response = np.tensordot(lagged[..., :n], weighted, ([0, 2], [0, 2])).ravel()
    design = np.tensordot(lagged[..., n:], weighted, (0, 0)).swapaxes(1, 2).reshape(rows * n, -1)
    covariance = np.linalg.inv(design.T @ design)
    return (covariance @ (design.T @ response)).reshape(-1, n), covariance


def break_terms(rows, date, impulses):
    time = np.arange(rows, dtype=float)
    pulses = [(time == date + j) * 1.0 for j in range(impulses)]
    return (time >= date) * 1.0, np.maximum(time - date + 1, 0), pulses


def wald_parts(shifts, covariance, beta, omega):
    """Inside the cointegration space, and outside it."""
    complement = np.linalg.qr(beta, mode="complete")[0][:, beta.shape[1] :]
    for directions in (beta, np.linalg.solve(omega, complement)):
        restriction = np.kron(np.eye(len(shifts) // len(omega)), directions.T)
        gap = restriction @ shifts
        yield gap @ np.linalg.solve(restriction @ covariance @ restriction.T, gap)


def wald(y, rank, lags, date, kind="both", trend="restricted-trend", weights=None):
    rows, n = y.shape
    one, time = np.ones(rows), np.arange(1.0, rows + 1)
    step, slope, pulses = break_terms(rows, date, lags - (kind == "trend"))
    restricted, unrestricted, kept, tested = {
        ("both", "restricted-trend"): ([time, slope], [one, step], [one, time], [step, slope]),
        ("trend", "restricted-trend"): ([time, slope], [one, step], [one, time], [slope]),
        ("level", "restricted-trend"): ([time, step], [one], [one, time], [step]),
        ("level", "restricted-constant"): ([one, step], [], [one], [step]),
    }[kind, trend]
    polynomial, beta, omega = reduced_rank_var(
        y, lags, rank, restricted, unrestricted + pulses, weights
    )
    coefficients, covariance = gls(y, kept + tested, polynomial, omega, weights)
    shifts, covariance = coefficients[len(kept) :], covariance[len(kept) * n :, len(kept) * n :]
    return Wald(
        *wald_parts(shifts.ravel(), covariance, beta, omega),
        -0.5 * (rows - lags) * np.linalg.slogdet(2 * np.pi * np.e * omega)[1],
        shifts,
        np.sqrt(np.diag(covariance)).reshape(-1, n),
    )


def wald_given(y, x, dummies, rank, lags, date):
    """The statistic and shifts for level and slope, given exogenous series and dummies. Their
    effects are those of step 1. All series are measured from their trends, and x from its start."""
    rows, n = y.shape
    one, time = np.ones(rows), np.arange(1.0, rows + 1)
    x = x - np.outer(time, np.polyfit(time, x, 1)[0]) if x.size else x
    z = np.column_stack([y, x - x[0]])
    step, slope, pulses = break_terms(rows, date, lags)

    def lagged(values, lag):
        return np.vstack([np.zeros((lag, values.shape[1])), values[: rows - lag]])

    def inputs(z):
        changes = z - lagged(z, 1)
        past = [lagged(changes, lag) for lag in range(1, lags)]
        return changes[:, :n], lagged(z, 1), np.column_stack([changes[:, n:], *past])

    z0, z1, z2 = inputs(z)
    free = np.column_stack([z2, dummies, one, step, *pulses])[lags:]
    tied = np.column_stack([z1, time, slope])[lags:]
    r0, r1 = (b - free @ np.linalg.lstsq(free, b, rcond=None)[0] for b in (z0[lags:], tied))
    q1, upper = np.linalg.qr(r1)
    directions = np.linalg.svd(q1.T @ np.linalg.qr(r0)[0])[0][:, :rank]
    impact = np.linalg.solve(upper, directions) @ (q1 @ directions).T @ r0
    rest = np.linalg.lstsq(free, z0[lags:] - tied @ impact, rcond=None)[0]
    errors = r0 - r1 @ impact
    whiten = np.linalg.inv(np.linalg.cholesky(errors.T @ errors / (rows - lags))).T

    def filtered(z, dummies):
        z0, z1, z2 = inputs(z)
        others = np.column_stack([z2, dummies])
        return ((z0 - z1 @ impact[:-2] - others @ rest[: others.shape[1]]) @ whiten).ravel()

    units = np.eye(n, z.shape[1])
    terms = [np.outer(term, unit) for term in (one, time, step, slope) for unit in units]
    design = np.column_stack([filtered(term, 0 * dummies) for term in terms])
    covariance = np.linalg.inv(design.T @ design)
    shifts = (covariance @ design.T @ filtered(z, dummies))[2 * n :]
    beta = np.linalg.solve(upper, directions)[:n]
    omega = np.linalg.inv(whiten @ whiten.T)
    return sum(wald_parts(shifts, covariance[2 * n :, 2 * n :], beta, omega)), shifts.reshape(2, n)


def wald_by_date(y, rank, lags, trim=0.15, **model):
    rows = len(y)
    dates = range(int(trim * rows + 1e-9), int((1 - trim) * rows + 1e-9) + 1)
    return {date: wald(y, rank, lags, date, **model) for date in dates}


def detrended_statistics(y, lags, trend="restricted-trend", breaks=(), seasons=1, weights=None):
    """Trace and max-eigenvalue statistics for each null rank, after GLS detrending under it."""
    rows, n = y.shape
    steps, slopes, pulses = [], [], []
    for date in (0, *breaks):
        step, slope, impulses = break_terms(rows, date, lags if date else 0)
        steps, slopes, pulses = [*steps, step], [*slopes, slope], pulses + impulses
    cycle = [(np.arange(rows) % seasons == s) - 1 / seasons for s in range(1, seasons)]
    restricted, free = (slopes, steps) if trend == "restricted-trend" else (steps, [])
    terms = restricted + free + cycle
    statistics = []
    for rank in range(n):
        polynomial, _, omega = reduced_rank_var(
            y, lags, rank, restricted, free + pulses + cycle, weights
        )
        rest = y - np.column_stack(terms) @ gls(y, terms, polynomial, omega, weights)[0]
        fit = (rows - lags) * log_determinants(rest, lags, trend="none", weights=weights)
        statistics.append((fit[rank] - fit[n], fit[rank] - fit[rank + 1]))
    return dict(zip(("trace", "max-eigenvalue"), np.transpose(statistics), strict=True))
