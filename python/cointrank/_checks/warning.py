"""A failed assumption, as the user sees it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from cointrank._base import label_json, name_text, some_of

Code = Literal[
    "unchecked",
    "trend",
    "detrend",
    "identity",
    "stale",
    "gaps",
    "stationary-exog",
    "trimmed-break",
    "jump",
    "seasonality",
    "integrated-twice",
    "autocorrelation",
    "stationary-series",
    "small-sample",
    "outliers",
    "volatility",
    "old-origin",
    "runaway",
    "disagreement",
    "no-relation",
    "adjusting-regressor",
    "wide-bounds",
    "dependence",
    "heterogeneity",
    "uneven-prices",
    "negative-share",
]


@dataclass(frozen=True)
class AssumptionWarning:
    """One of a result's `warnings`. It is a record, and is never raised."""

    code: Code
    """The kind of fault, as the manual lists them."""
    message: str
    """What is wrong, where, and what to do about it."""
    series: tuple[Hashable, ...] = ()
    """The labels of the series concerned."""
    rows: tuple[Hashable, ...] = ()
    """The labels of the rows concerned, or their positions if the data has no labels."""
    remedy: dict[str, Any] | None = field(default=None, hash=False)
    """The arguments to add to the same call, such as `{"seasons": 4}`. None if there are none."""

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        remedy = self.remedy and dict(self.remedy)
        if remedy and "breaks" in remedy:
            remedy["breaks"] = list(map(label_json, remedy["breaks"]))
        return {
            "code": self.code,
            "message": self.message,
            "series": list(map(name_text, self.series)),
            "rows": list(map(label_json, self.rows)),
            "remedy": remedy,
        }


def merged_texts(found: Iterable[tuple[str, str, str]]) -> list[str]:
    """Takes the code, series and message of single series' warnings, and says each code once."""
    by_code: dict[str, list[tuple[str, str]]] = {}
    for code, series, message in found:
        by_code.setdefault(code, []).append((series, message))
    return [
        message + (f" Likewise {some_of([series for series, _ in others])}." if others else "")
        for (_, message), *others in by_code.values()
    ]


def as_arguments(remedy: dict[str, Any]) -> str:
    """Writes a remedy for both Python and the command, as in "lags=3 (--lags 3)"."""
    [(name, value)] = remedy.items()
    flag = "--" + name.replace("_", "-") + ("" if value is True else f" {value}")
    return f"{name}={value!r} ({flag})"
