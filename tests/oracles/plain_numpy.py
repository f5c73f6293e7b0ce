"""The procedures in plain NumPy, written from the papers: one regression for each model.

It shares no code with cointrank. The tests check numbers against it, and the benchmarks time it.
"""

from typing import NamedTuple

import numpy as np


def deterministic_terms(rows, lags, trend, breaks):
    """Unrestricted and restricted terms, with every step, slope and impulse written out."""
    time = np.arange(rows, dtype=float)
    levels = [np.ones(rows)] + [(time >= b) * 1.0 for b in breaks]
    slopes = [time] + [np.maximum(time - b, 0.0) for b in breaks]
    impulses = [(time == b + j) * 1.0 for b in breaks for j in range(lags)]
    unrestricted, restricted = {
        "none": ([], []),
        "restricted-constant": ([], levels),
        "constant": (levels, []),
        "restricted-trend": (levels, slopes),
        "trend": (levels + slopes, []),
    }[trend]
    return unrestricted + impulses, restricted


def log_determinants(
    y,
    lags,
    trend="restricted-trend",
    breaks=(),
    exog=None,
    dummies=None,
    first_row=None,
    weights=None,
):
    """log det of the residual covariance at each rank from 0 to n, by Johansen's recipe."""
    rows, n = y.shape
    first = lags if first_row is None else first_row
    system = y if exog is None else np.column_stack([y, exog])
    changes = np.diff(system, axis=0, prepend=np.nan)
    unrestricted, restricted = deterministic_terms(rows, lags, trend, breaks)
    if dummies is not None:
        unrestricted += list(dummies.T)

    z0 = changes[first:, :n]
    z1 = np.column_stack([system[first - 1 : -1]] + [term[first:] for term in restricted])
    z2 = np.column_stack(
        [changes[first:, n:]]
        + [changes[first - j : rows - j] for j in range(1, lags)]
        + [term[first:] for term in unrestricted]
    )
    both = np.column_stack([z0, z1])
    if weights is not None:
        both, z2 = (block * np.sqrt(weights[first:, None]) for block in (both, z2))
    residuals = both - z2 @ np.linalg.lstsq(z2, both, rcond=None)[0]

    q0, r0 = np.linalg.qr(residuals[:, :n])
    q1 = np.linalg.qr(residuals[:, n:])[0]
    correlations = np.linalg.svd(q0.T @ q1, compute_uv=False)
    rank_zero = 2 * np.log(np.abs(np.diag(r0))).sum() - n * np.log(rows - first)
    return rank_zero + np.concatenate([[0.0], np.cumsum(np.log1p(-(correlations**2)))])


def trace_statistics(y, lags, **model):
    fit = log_determinants(y, lags, **model)
    return (len(y) - lags) * (fit[:-1] - fit[-1])


class Choice(NamedTuple):
    statistic: float
    lags: int
    date: int | None
    """None if the model without a break was chosen."""
    candidate: int
    schwarz_break: float
    schwarz_no_break: float


def rank_test(y, method="sc-vecm", max_lags=4, lags=None, trim=0.2, **model):
    """Harris, Leybourne and Taylor's procedures: a `Choice` for each null rank."""
    rows, n = y.shape
    orders = list(range(1, max_lags + 1)) if lags is None else [lags]
    fitted = sorted({1, *orders}) if method == "sc-diff" else orders
    dates = range(int(trim * rows + 1e-9), int((1 - trim) * rows + 1e-9) + 1)

    plain = {p: log_determinants(y, p, **model) for p in fitted}
    broken = {(p, b): log_determinants(y, p, breaks=[b], **model) for p in fitted for b in dates}
    reference = plain[orders[-1]][n]
    per_lag = n * (n + (model["exog"].shape[1] if "exog" in model else 0))

    def sc0(p, r):
        return (rows - p) * (plain[p][r] - reference) + per_lag * p * np.log(rows)

    def sc1(p, r, b):
        return (rows - p) * (broken[p, b][r] - reference) + (n + r + 2 + per_lag * p) * np.log(rows)

    def best_date(r, p):
        return min(dates, key=lambda b: broken[p, b][r])

    def choose(r):
        p0 = min(orders, key=lambda p: sc0(p, n))
        if method == "sc-diff":
            b = best_date(0, 1)
            p1 = min(orders, key=lambda p: sc1(p, n, b))
            with_break, without = sc1(1, 0, b), sc0(1, 0)
        else:
            under = n if method == "sc-var" else r
            p1 = min(orders, key=lambda p: sc1(p, n, best_date(under, p)))
            b = best_date(under, p1)
            with_break, without = sc1(p1, under, b), sc0(p0, under)
        keep = {"break-vecm": True, "vecm": False}.get(method, with_break <= without)
        p, fit = (p1, broken[p1, b]) if keep else (p0, plain[p0])
        statistic = (rows - p) * (fit[r] - fit[n])
        return Choice(statistic, p, b if keep else None, b, with_break, without)

    return [choose(r) for r in range(n)]
