"""Least squares in any units, and the table of its coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cointrank._base import Floats, orthonormal
from cointrank._data.frames import frame
from cointrank._report import Figures, Grid, Tested, fixed, pvalue_text
from cointrank._report.content import StandardError

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("estimate", "stderr", "statistic", "pvalue")


class Solution(NamedTuple):
    coefficients: Floats
    root: Floats
    """Its product with its transpose is the inverse of the regressors' weighted moments."""
    residuals: Floats
    """They are not weighted."""


def least_squares(regressors: Floats, response: Floats, weights: Floats | None) -> Solution | None:
    """Returns None if the regressors are collinear."""
    roots = np.ones(len(response)) if weights is None else np.sqrt(weights)
    basis, root = orthonormal(regressors * roots[:, None])
    if basis.shape[1] < regressors.shape[1]:
        return None
    coefficients = root @ (basis.T @ (roots * response))
    return Solution(coefficients, root, response - regressors @ coefficients)


def lengths(rows: Floats) -> Floats:
    """The length of each row along the last axis, without squares that could overflow."""
    result: Floats = np.hypot.reduce(rows, axis=-1, initial=0.0)
    return result


class Estimated(NamedTuple):
    """Named coefficients. Their t-ratios have `df` degrees of freedom."""

    names: Sequence[str]
    values: Floats
    stderr: Floats
    df: float = np.inf

    def numbers(self) -> Floats:
        from scipy.special import stdtr

        ratios = self.values / self.stderr
        return np.column_stack([self.values, self.stderr, ratios, 2 * stdtr(self.df, -abs(ratios))])

    def frame(self) -> pd.DataFrame:
        return frame(self.numbers(), self.names, COLUMNS).rename_axis("term")

    def records(self) -> list[dict[str, Any]]:
        rows = zip(self.names, self.numbers().tolist(), strict=True)
        return [{"term": name, **dict(zip(COLUMNS, row, strict=True))} for name, row in rows]

    def grid(self, caption: str = "") -> Grid:
        rows = [
            [
                name,
                Tested(Figures("{:#.4g}", value), p),
                StandardError("{:#.3g}", error),
                fixed(ratio, 2),
                pvalue_text(p),
            ]
            for name, (value, error, ratio, p) in zip(self.names, self.numbers(), strict=True)
        ]
        return Grid(["term", "estimate", "stderr", "t-ratio", "p-value"], rows, caption)


def equation_text(response: str, names: Sequence[str], values: Sequence[float]) -> str:
    """Writes a relation, as in "y = 1.06 x - 0.33"."""
    terms = " ".join(
        f"{'-' if value < 0 else '+'} {abs(value):.4g}" + f" {name}" * (name != "constant")
        for name, value in zip(names, values, strict=True)
    )
    return f"{response} = {terms[2:] if terms[0] == '+' else '-' + terms[2:]}"
