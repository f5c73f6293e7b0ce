"""The picture of a test on rolling windows."""

import numpy as np
import pandas as pd

from cointrank._base import InputError
from cointrank._dates.timeline import Timeline
from cointrank._report.charts import Figure, literal, stacked, title


def plot_windows(table: pd.DataFrame) -> Figure:
    if not {"rank", "pvalue", "beta_1"} <= set(getattr(table, "columns", ())):
        raise InputError("table must be the frame that rolling returns.")
    weights = table.filter(regex=r"^beta_").iloc[:, 1:]
    figure, panels = stacked([0.8, 1.0] + [1.0] * bool(weights.shape[1]))
    index = table.index
    time = index if index.dtype.kind in "iu" else Timeline(len(index), index).axis()
    panels[0].step(time, table["rank"].astype(float), where="post")
    panels[0].set(yticks=range(weights.shape[1] + 2), ylim=(-0.2, weights.shape[1] + 1.2))
    title(panels[0], "Cointegration rank")
    panels[1].semilogy(time, table["pvalue"].clip(lower=1e-6))
    panels[1].axhline(0.05, color="0.4", linestyle=":")
    title(panels[1], "p-value of rank 0, cut off at one in a million; dotted at 5%")
    first, *others = table.attrs.get("names", ["beta_1", *weights.columns])
    for panel in panels[2:]:
        # Where there is no relation its weights are noise, so they are faint and set no scale.
        has_relation = (table["rank"].fillna(0) > 0).to_numpy(dtype=bool)
        values = weights.to_numpy(dtype=float)
        panel.plot(time, values, linewidth=1, alpha=0.35)
        panel.set_prop_cycle(None)
        solid = np.where(has_relation[:, None], values, np.nan)
        lines = panel.plot(time, solid, ".-", markersize=2)
        panel.legend(lines, list(map(literal, others)), fontsize="small", ncols=4)
        heading = f"Weights in the strongest relation ({first} has 1); faint where the rank is 0"
        title(panel, heading)
        values = values[has_relation] if has_relation.sum() > 20 else values
        if np.isfinite(values).sum() > 20:
            # They explode wherever the first series all but leaves the relation.
            low, high = np.nanquantile(values, [0.05, 0.95])
            margin = 0.5 * (high - low) + 1e-9
            bottom, top = panel.get_ylim()
            panel.set_ylim(max(low - margin, bottom), min(high + margin, top))
    panels[-1].set_xlabel("end of the window")
    return figure
