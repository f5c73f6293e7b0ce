"""Public-domain data to try the library on."""

from __future__ import annotations

from functools import cache as _cache
from importlib import resources as _resources
from typing import TYPE_CHECKING

from cointrank._files.read import read_table as _read_table

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["us_macro"]


def us_macro() -> pd.DataFrame:
    """Twelve quarterly US series, 1959Q1 to 2009Q3, in levels and indexed by period.

    Skipper Seabold compiled them for statsmodels, from FRED at the Federal Reserve Bank of St.
    Louis and from the Bureau of Labor Statistics. They are in the public domain.

    Columns:
        realgdp, realcons, realinv, realgovt, realdpi: Gross domestic product, personal
            consumption, private investment, federal consumption and investment, and disposable
            income, in billions of chained 2005 dollars.
        cpi: The consumer price index.
        m1: The M1 money stock.
        tbilrate, unemp, infl, realint: The three-month Treasury bill rate, unemployment,
            inflation and the real interest rate, in percent.
        pop: The population, in millions.
    """
    frame = _read("us_macro.csv")
    return frame.set_axis(frame.index.copy()).copy()


@_cache
def _read(name: str) -> pd.DataFrame:
    with _resources.as_file(_resources.files(__name__) / name) as path:
        frame = _read_table(path)
    frame.attrs.clear()
    return frame
