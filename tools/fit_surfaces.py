"""Smooth the simulated cumulants into the response surfaces that the package ships.

Reads `limit_cumulants.csv`, writes `surfaces.csv` into the package, and prints how well each
surface fits: the root mean square of its residuals in standard errors (1 is a perfect fit), and
the largest gap between a fitted and a simulated 95% quantile.

    python tools/fit_surfaces.py
"""

import csv
import math
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cointrank._base.arrays import Floats
from cointrank._base.trends import RESTRICTED_TREND, TRENDS
from cointrank._distributions import surfaces
from cointrank._distributions.gamma import Cumulants, NullDistribution
from cointrank._distributions.limit import Limit

INPUT = Path(__file__).with_name("limit_cumulants.csv")
OUTPUT = Path(__file__).parents[1] / "python/cointrank/_distributions/surfaces.csv"
STATISTICS = ("trace", "equation", "max-eigenvalue")

# For the log mean, the log variance and the scale, which are ever noisier and ever flatter: powers
# of 1 / sqrt(dimension) in the leading term and in the others, and how many regime terms enter.
FLEXIBILITY = ((6, 5, 9), (5, 3, 9), (3, 2, 7))


class Cell(NamedTuple):
    limit: Limit
    features: Floats
    errors: Floats


def read_cells() -> dict[str, list[Cell]]:
    cells = defaultdict(list)
    for row in csv.DictReader(INPUT.read_text().splitlines()):
        dim, _, exog = row["dim"].partition("+")
        regimes = tuple(map(float, row["regimes"].split()))
        bridges = row["trend"] == "gls"
        trend = RESTRICTED_TREND if bridges else TRENDS[row["trend"]]
        limit = Limit(trend, int(dim), regimes, int(exog or 0), bridges)
        for statistic in STATISTICS:
            cumulants = Cumulants(*(float(row[f"{statistic}_k{order}"]) for order in (1, 2, 3)))
            draws = int(row["replications"]) * (limit.dim if statistic == "equation" else 1)
            errors = standard_errors(cumulants) / math.sqrt(draws)
            cells[statistic].append(Cell(limit, surfaces.to_features(cumulants), errors))
    return cells


def standard_errors(cumulants: Cumulants) -> Floats:
    """Of the features from one draw of the matching gamma law."""
    mean, variance, third = cumulants
    inverse_shape = third**2 / (4 * variance**3)
    scale_variance = variance * (1.5 + 12 * inverse_shape + 10.5 * inverse_shape**2)
    return np.sqrt([variance / mean**2, 2 + 6 * inverse_shape, scale_variance])


def dimension_terms(dim: int, powers: int, leading: bool) -> list[float]:
    # The lowest dimensions stand apart from the smooth curve.
    apart = [float(dim == low) for low in ((1, 2, 3) if leading else (1, 2))]
    growth = [math.log(dim)] if leading and powers > 3 else []
    return [dim ** (-power / 2) for power in range(powers)] + apart + growth


def weighted_fit(regressors: Floats, values: Floats, errors: Floats) -> Floats:
    return np.linalg.lstsq(regressors / errors[:, None], values / errors, rcond=None)[0]


def fit_surface(cells: list[Cell]) -> Floats:
    """Coefficients by dimension, feature and regime term."""
    regime_terms = np.array([surfaces.regime_terms(cell.limit.regimes) for cell in cells])
    rows = [cell.limit.dim - 1 for cell in cells]
    dims = range(1, surfaces.MOST_TRENDS + 1)
    result = np.zeros((len(dims), 3, regime_terms.shape[1]))
    for feature, (leading, others, used) in enumerate(FLEXIBILITY):
        if regime_terms.shape[1] == 1:
            leading = min(leading, 5)
        bases = [
            np.array([dimension_terms(dim, others if k else leading, not k) for dim in dims])
            for k in range(min(used, regime_terms.shape[1]))
        ]
        solution = weighted_fit(
            np.hstack([basis[rows] * regime_terms[:, [k]] for k, basis in enumerate(bases)]),
            np.array([cell.features[feature] for cell in cells]),
            np.array([cell.errors[feature] for cell in cells]),
        )
        pieces = np.split(solution, np.cumsum([basis.shape[1] for basis in bases]))
        for k, basis in enumerate(bases):
            result[:, feature, k] = basis @ pieces[k]
    return result


def evaluate(table: dict[str, Floats], limit: Limit, statistic: str) -> Floats:
    return table[surfaces.surface_key(limit, statistic)] @ surfaces.regime_terms(limit.regimes)


def fit_partial(table: dict[str, Floats], cells: list[Cell]) -> Floats:
    lines, bends = [], []
    for limit, _, _ in cells:
        ends = (evaluate(table, limit, name) for name in ("equation", "max-eigenvalue"))
        line, bend = surfaces.partial_terms(limit, *ends)
        lines.append(line)
        bends.append(bend)
    departures = np.array([cell.features for cell in cells]) - lines
    errors = np.array([cell.errors for cell in cells])
    result = np.zeros((3, len(bends[0])))
    for feature, used in enumerate((len(bends[0]), len(bends[0]), 2)):
        regressors = np.array(bends)[:, :used]
        result[feature, :used] = weighted_fit(
            regressors, departures[:, feature], errors[:, feature]
        )
    return result


def grouped(cells: list[Cell]) -> dict[tuple[str, int, bool], list[Cell]]:
    groups = defaultdict(list)
    for cell in cells:
        limit = cell.limit
        groups[limit.family, len(limit.regimes) - 1, limit.exog > 0].append(cell)
    return groups


def fit_table(cells: dict[str, list[Cell]]) -> dict[str, Floats]:
    table = {}
    for statistic in STATISTICS:
        for (_, _, is_partial), group in grouped(cells[statistic]).items():
            limit = group[0].limit
            # One equation's share serves partial systems, which these two do not have.
            unused = statistic == "equation" and (limit.trend.drifts or limit.bridges)
            if not is_partial and not unused:
                for dim, coefficients in enumerate(fit_surface(group), start=1):
                    table[surfaces.surface_key(replace(limit, dim=dim), statistic)] = coefficients
    partial = [cell for cell in cells["max-eigenvalue"] if cell.limit.exog]
    return table | {surfaces.PARTIAL_KEY: fit_partial(table, partial)}


def render(table: dict[str, Floats]) -> str:
    lines = ["trend,statistic,breaks,common_trends,coefficients"]
    for key, coefficients in table.items():
        lines.append(key + "," + " ".join(f"{value:.6f}" for value in coefficients.ravel()))
    return "\n".join(lines).replace("0.000000", "0") + "\n"


def print_fit(cells: dict[str, list[Cell]]) -> None:
    def quantile(features: Floats) -> float:
        return NullDistribution(surfaces.from_features(features), "simulation").ppf(0.95)

    print(f"{'':52}  mean  variance  scale  95% quantile")
    for statistic in ("trace", "max-eigenvalue"):
        for (trend, breaks, is_partial), group in grouped(cells[statistic]).items():
            fitted = [
                surfaces.to_features(surfaces.surface_cumulants(cell.limit, statistic))
                for cell in group
            ]
            pairs = list(zip(fitted, group, strict=True))
            scores = np.array([(fit - cell.features) / cell.errors for fit, cell in pairs])
            gap = max(abs(quantile(fit) / quantile(cell.features) - 1) for fit, cell in pairs)
            name = f"{statistic}, {trend}, {breaks} breaks{', partial' * is_partial}"
            mean, variance, scale = np.sqrt((scores**2).mean(axis=0))
            print(f"{name:56}{mean:4.1f}{variance:8.1f}{scale:7.1f}{gap:12.2%}")


if __name__ == "__main__":
    simulated = read_cells()
    OUTPUT.write_text(render(fit_table(simulated)))
    print_fit(simulated)
