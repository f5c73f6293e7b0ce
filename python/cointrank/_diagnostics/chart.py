"""The picture of a stability test."""

from cointrank._base import Floats, Positions
from cointrank._estimation.fitted import Fitted
from cointrank._report import percent
from cointrank._report.charts import Figure, legend_on_top, stacked, title


def plot_stability(
    fitted: Fitted,
    rows: Positions,
    eigenvalues: Floats,
    paths: dict[str, tuple[Floats, float]],
    level: float,
) -> Figure:
    """`eigenvalues` holds estimates and both bounds, by direction, row and relation. Each of the
    `paths` has its critical value."""
    figure, panels = stacked([1.3] * fitted.rank + [1.0] * len(paths))
    time = fitted.sample.timeline.axis()[rows]
    for relation, panel in enumerate(panels[: fitted.rank]):
        for part, label in enumerate(("rows up to the date", "rows after it")):
            values, lower, upper = eigenvalues[:, part, :, relation]
            panel.plot(time, values, color=f"C{part}", linewidth=1.2, label=label)
            panel.fill_between(time, lower, upper, color=f"C{part}", alpha=0.15, linewidth=0)
        title(panel, f"Eigenvalue {relation + 1}, with {percent(1 - level)} bands for a stable one")
    legend_on_top(panels[0])
    for panel, (name, (values, bound)) in zip(panels[fitted.rank :], paths.items(), strict=True):
        panel.plot(time, values, linewidth=1.2)
        panel.axhline(bound, color="C3", linestyle="--", linewidth=1)
        panel.set_ylim(bottom=0)
        title(panel, f"Test of constant {name}; the {percent(level)} critical value is dashed")
    return figure
