"""Single equations and panels with a known answer. The tests and the benchmark share them."""

import numpy as np
import pandas as pd

import cointrank as cr


def us_logs(*columns):
    """The US series on which the other programs ran. The bill rate is not in logarithms."""
    data = cr.datasets.us_macro()[list(columns)]
    return data.apply(lambda series: series if series.name == "tbilrate" else np.log(series))


def adjusting(shocks, speed, slope=1.0):
    """The first series closes this share of its gap to `slope` times the sum of the other walks."""
    levels = shocks.cumsum(axis=0)
    target = slope * levels[:, 1:].sum(axis=1)
    for row in range(1, len(levels)):
        last = levels[row - 1, 0]
        levels[row, 0] = last + speed * (target[row - 1] - last) + shocks[row, 0]
    return levels


def long_frame(systems, starts=None):
    """A panel whose unit j has these levels, from the year 1000 plus its start."""
    frames = [
        pd.DataFrame(levels, columns=list("yxzw"[: levels.shape[1]])).assign(
            unit=f"u{j}", year=np.arange(len(levels)) + 1000 + (starts[j] if starts else 0)
        )
        for j, levels in enumerate(systems)
    ]
    return pd.concat(frames, ignore_index=True)


def with_common_factor(rng, units, rows, series=2, share=0.5):
    """Gaussian shocks by unit, row and series. A factor for each series has this share of their
    variance on average, with loadings that differ."""
    loadings = np.sqrt(share) * rng.uniform(0.5, 1.5, (units, 1, series))
    own = np.sqrt(1 - share) * rng.standard_normal((units, rows, series))
    return own + loadings * rng.standard_normal((rows, series))
