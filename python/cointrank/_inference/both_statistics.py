"""The trace and the maximum-eigenvalue tests, side by side."""

from dataclasses import replace

import numpy as np

from cointrank._base import Effort, Floats, frozen, label_text
from cointrank._data.sample import Sample
from cointrank._distributions.hypothesis import decision_cells
from cointrank._distributions.limit import STATISTICS
from cointrank._inference.procedure import Model
from cointrank._inference.verdicts import Verdicts, reach_verdicts
from cointrank._regression.fixed_fits import fit_orders
from cointrank._report import Grid, Report, fixed, percent
from cointrank._report.table import Table


def eigenvalues(sample: Sample, model: Model) -> Floats:
    log_dets = fit_orders(sample, model.spec, [model.lags])[0, 0]
    roots: Floats = -np.expm1(np.diff(log_dets))
    return frozen(roots)


def rank_table(verdicts: Verdicts, effort: Effort, report: Report) -> Table:
    """Returns both tests, with the facts and warnings of the verdicts' own `report`."""
    import pandas as pd

    procedure = verdicts.procedure
    level = percent(procedure.plan.significance)
    roots = [
        eigenvalues(procedure.sample, model)[r] for r, model in enumerate(verdicts.models[:-1])
    ]
    numbers: dict[str, object] = {"eigenvalue": roots}
    header, ranks = ["null rank", "eigenvalue"], []
    rows = [[str(rank), fixed(root, 4)] for rank, root in enumerate(roots)]
    for name in STATISTICS:
        own = verdicts
        if name != procedure.statistic:
            other = replace(procedure, statistic=name, asked_orders=procedure.orders)
            own = reach_verdicts(other, effort)
        column = name.replace("-", "_")
        for field in ("statistic", "critical_value", "pvalue"):
            key = column if field == "statistic" else f"{column}_{field}"
            numbers[key] = np.array([getattr(test, field) for test in own.decisions], float)
        header += [name, level, "p-value"]
        for row, test in zip(rows, own.decisions, strict=True):
            row += decision_cells(test)
        ranks.append(own.rank)
    if procedure.searched:
        header += ["lags", "break"]
        for row, test in zip(rows, verdicts.tests, strict=True):
            row += [str(test.lags), ", ".join(map(label_text, test.breaks)) or "none"]
    if verdicts.decisions[0].pvalue is not None:
        verdict = (
            f"Rank {ranks[0]} by the trace test and {ranks[1]} by the maximum eigenvalue, at the "
            f"{level} level."
        )
        report = report._replace(verdict=verdict)
    frame = pd.DataFrame(numbers).rename_axis("null_rank")
    return Table(frame, report._replace(grids=[Grid(header, rows)]))
