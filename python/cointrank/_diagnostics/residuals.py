"""Tests on the residuals, as in Kurita and Nielsen's application, and recursive eigenvalues.

The relations are taken as known. Rows that impulses fit exactly say nothing, and are left out.
A robust model's rows are scaled by the roots of their weights.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from cointrank import _core
from cointrank._base import Floats, column_sizes
from cointrank._estimation.fitted import Fitted
from cointrank._regression.design import Design
from cointrank._regression.estimates import Estimates
from cointrank._regression.residual_tests import Check, LaggedResiduals, f_test
from cointrank._regression.sample_size import regressor_count

SYSTEM = "(system)"


def diagnostics_table(model: Fitted, order: int) -> pd.DataFrame:
    return residual_table(model.design, model.estimates, model.sample.names, order)


def residual_table(
    design: Design, fit: Estimates, names: Sequence[str], order: int
) -> pd.DataFrame:
    tests, equations, checks = zip(*_residual_checks(design, fit, names, order), strict=True)
    index = pd.MultiIndex.from_arrays([tests, equations], names=["test", "equation"])
    return pd.DataFrame(list(checks), index)


def _residual_checks(
    design: Design, fit: Estimates, names: Sequence[str], order: int
) -> Iterator[tuple[str, str, Check]]:
    """Yields the name of each test, its equation and its outcome."""
    rows, residuals, lagged, _ = tested = LaggedResiduals.of(design, fit, order)
    whole = np.isin(rows[:, None] - np.arange(1, order + 1), rows).all(axis=1)
    ones = np.ones((len(rows), 1))
    # As observed: scaled by the weights, they would seem to explain what the weights do.
    observed = np.hstack([design.short_run, design.restricted @ fit.beta])[rows]
    centred = _scaled(observed - observed.mean(axis=0))

    equations = [(name, [j]) for j, name in enumerate(names)]
    system = [(SYSTEM, list(range(len(names))))] if len(names) > 1 else []
    for (name, _), check in zip(equations + system, tested.autocorrelation(), strict=True):
        yield "autocorrelation", name, check
    for name, own in equations:
        squares, past = residuals[whole][:, own] ** 2, lagged[whole, own[0]] ** 2
        yield "ARCH", name, f_test(squares, ones[whole], past)
    for name, own in equations:
        added = np.hstack([centred, centred**2])
        yield "heteroskedasticity", name, f_test(residuals[:, own] ** 2, ones, added)
    for name, own in equations + system:
        yield "normality", name, doornik_hansen(residuals[:, own])


def _scaled(matrix: Floats) -> Floats:
    return matrix / column_sizes(matrix)


def doornik_hansen(residuals: Floats) -> Check:
    """Doornik and Hansen's (2008) test, from transformed skewness and kurtosis."""
    rows, series = residuals.shape
    if rows < 8:
        return Check()
    n = float(rows)
    standard = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0)
    values, vectors = np.linalg.eigh(standard.T @ standard / n)
    independent = standard @ (vectors / np.sqrt(values)) @ vectors.T
    skewness, kurtosis = (independent**3).mean(axis=0), (independent**4).mean(axis=0)

    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega = math.sqrt(2 * (beta - 1)) - 1
    y = skewness * math.sqrt((omega - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z1 = np.arcsinh(y) / math.sqrt(math.log(omega) / 2)

    common = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n * n + 15 * n - 4))
    a = common * (n - 2) * (n * n + 27 * n - 70)
    c = common * (n - 7) * (n * n + 2 * n - 5)
    k = common * (n**3 + 37 * n * n + 11 * n - 313) / 2
    shape = a + c * skewness**2
    z2 = (np.cbrt(k * (kurtosis - 1 - skewness**2) / shape) - 1 + 1 / (9 * shape)) * 3 * shape**0.5

    statistic = float((z1**2 + z2**2).sum())
    return Check(statistic, 2 * series, math.nan, float(chdtrc(2 * series, statistic)))


def recursive_eigenvalues(model: Fitted) -> Floats:
    """Returns the unrestricted eigenvalues of the rows up to each date, with the breaks so far.

    Starts a quarter of the way in, or later if the model needs more rows, and runs to the end.
    """
    design, spec = model.design.weighted(), model.spec
    fixed, short_run, restricted = design.widths
    blocks = design.fixed, design.short_run, design.restricted, design.responses
    matrix = _scaled(np.hstack(blocks))
    is_free = np.isin(np.arange(len(matrix)), design.free_rows)
    needed = 2 * regressor_count(model.sample, spec, model.lags) + model.modelled
    first = min(max(needed, len(matrix) // 4), len(matrix)) - 1

    triangle, eigenvalues = matrix[:first][is_free[:first]], []
    for row in range(first, len(matrix)):
        if is_free[row]:
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, matrix[row]]), mode="r"))
        # A regime's restricted term has its own information once it has a row for each term.
        waiting = sum(row - start + 1 < spec.trend.terms for start in spec.breaks)
        used = restricted - waiting * spec.trend.restricted
        columns = [*range(fixed + short_run + used), *range(-model.modelled, 0)]
        values = _core.estimate(triangle[:, columns], fixed, short_run, used, 0)[0]
        eigenvalues.append(values[:, 0])
    return np.array(eigenvalues)
