"""A check for a shift in the variance of the errors, which asymptotic p-values do not allow for."""

from dataclasses import replace

import numpy as np

from cointrank._arrays import column_sizes
from cointrank._data.sample import Sample
from cointrank._regression.design import build_design
from cointrank._regression.estimates import estimate
from cointrank._regression.specification import Specification

# With constant variance, a CUSUM of ranks exceeds this about once in 500 samples.
CLEAR = 1.85
LEAST_RATIO = 1.4


def volatility_notes(sample: Sample, spec: Specification, lags: int) -> list[str]:
    design = build_design(
        replace(sample, levels=sample.levels / column_sizes(sample.levels)), spec, lags
    )
    rows = design.informative_rows()
    residuals = estimate(design, len(sample.names)).residuals(design)[rows]
    # The squared size of each row's errors together, then of each equation's.
    together = (np.linalg.qr(residuals)[0] ** 2).sum(axis=1)
    sizes = np.column_stack([together, residuals**2])
    # Ranks keep a few outliers from passing for a shift.
    ranks = sizes.argsort(axis=0).argsort(axis=0)
    cusums = np.abs((ranks - ranks.mean(axis=0)).cumsum(axis=0)) / (
        ranks.std(axis=0) * len(rows) ** 0.5
    )
    last, column = np.unravel_index(cusums.argmax(), cusums.shape)
    if cusums[last, column] < CLEAR:
        return []
    ratio = float(np.sqrt(sizes[last + 1 :, column].mean() / sizes[: last + 1, column].mean()))
    if 1 / LEAST_RATIO < ratio < LEAST_RATIO:
        return []
    whose = f" of {sample.names[column - 1]}" if column else ""
    return [
        f"The variance of the residuals{whose} shifts: from about "
        f"{sample.timeline.text(lags + int(rows[last + 1]))} their volatility is {ratio:.2g} times "
        "what it was. Asymptotic p-values can then be far too small. Use the bootstrap: "
        "bootstrap=999, or --bootstrap 999."
    ]
