"""Every pair, or larger group, of a wide table's columns."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cointrank._base import InputError, Positions, effort_from, validate
from cointrank._base.validate import as_sequence
from cointrank._batch.discoveries import adjusted_pvalues, change_pvalues, run_groups
from cointrank._batch.options import Batch, RankOptions
from cointrank._batch.result import NONE
from cointrank._batch.series_checks import check_series, warning_texts
from cointrank._batch.slices import Panel, Slices, gap_notes, read_panel
from cointrank._data.sample import MOST_SERIES

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_GROUPS = 5_000_000


def screen(
    frame: object,
    *,
    size: int = 2,
    groups: Iterable[Iterable[object]] | None = None,
    holdout: float | None = None,
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[RankOptions],
) -> pd.DataFrame:
    """Test every group of `size` columns, or the listed `groups`, each over its common span.

    Args:
        frame: A wide table. Its series may start and end on different dates.
        size: The number of series in a group.
        groups: Lists of column names, in place of all groups of `size`.
        holdout: A share of each group's rows, at its end, that the test does not see. The relation
            is followed on them, as `VECM.monitor` would.
        seed: The seed of anything simulated.
        n_jobs: The number of workers: threads, or those of the active joblib backend.
        progress: Whether to show progress; by default, on a terminal and if the work is long.
        **options: Those of `rank_test`; or method="johansen", "engle-granger" or
            "gregory-hansen", and those of that function.

    Returns:
        A row for each group, strongest evidence first. Act on those marked as a `discovery`: their
        `adjusted_pvalue` controls the false discovery rate over the groups, while `rank` and
        `pvalue` judge each group alone. Where the rank is positive, the strongest relation's spread
        is `beta_1` times the first series, and so on, plus `constant`, plus `slope` times the rows
        since `first`. A group that could not be tested has the reason in `error`, and
        `attrs["warnings"]` explains the codes in `warnings`. `docs/api.md` lists every column.
    """
    import pandas as pd

    batch, effort = Batch.checked(options), effort_from(seed, n_jobs, progress)
    share = 0.0 if holdout is None else validate.number_between("holdout", holdout, 0, 1, 0.25)
    panel = read_panel(frame, batch.log, batch.fills)
    batch = batch.on(panel.timeline)
    if batch.sessions and share:
        raise InputError(
            "holdout does not keep sessions apart. Pass sessions=False, or fit each discovery with "
            "sessions=True and use its monitor."
        )
    members = _all_groups(panel, size) if groups is None else _listed_groups(panel, groups)
    slices = _common_spans(panel, members, share)

    filled = panel.gap_counts(slices) if batch.fills else np.zeros(len(members), np.intp)
    found, is_drawn = run_groups(panel, slices, filled > 0, batch, effort)
    filled *= found.rank != NONE
    adjusted = adjusted_pvalues(found.pvalues[:, 0])
    is_discovery = adjusted < batch.plan.significance
    used, discovered = (np.setdiff1d(some, [NONE]) for some in (members, members[is_discovery]))
    warnings = check_series(panel, batch, used, discovered)

    table, names = found.to_frame(panel.names, panel.timeline, *slices), [*panel.names, None]
    for j, columns in enumerate(members.T.tolist()):
        table.insert(j, f"series_{j + 1}", [names[column] for column in columns])
    table.insert(table.columns.tolist().index("pvalue") + 1, "adjusted_pvalue", adjusted)
    table["bootstrapped"] = is_drawn & ~np.isnan(adjusted)
    table["warnings"] = pd.array(warning_texts(panel, members, warnings), dtype="string")
    table["discovery"] = is_discovery
    if batch.search:
        table["change_pvalue"] = change_pvalues(panel, slices, is_discovery, batch, effort)
    if batch.fills:
        table["filled"] = filled
    table = table.sort_values(["pvalue", "statistic"], ascending=[True, False], ignore_index=True)
    table.attrs["warnings"] = [
        {"code": warning.code, "series": str(panel.names[column]), "message": warning.message}
        for column, own in warnings.items()
        for warning in own
    ]
    table.attrs["notes"] = [
        *panel.notes,
        *batch.season_notes(panel.timeline),
        *gap_notes(filled, "group"),
    ]
    table.attrs["gaps"] = options.get("gaps")
    table.attrs["log"] = batch.log
    return table


def plot_screen(table: pd.DataFrame, frame: object, *, top: int = 6) -> Figure:
    """The spreads of the `top` discoveries, from what `screen` returned for this `frame`."""
    from cointrank._batch.chart import plot_discoveries

    panel = read_panel(frame, table.attrs.get("log", False), bool(table.attrs.get("gaps")))
    return plot_discoveries(table, panel, validate.whole_number("top", top, 1, 100))


def _common_spans(panel: Panel, members: Positions, holdout: float) -> Slices:
    starts, stops = panel.spans()
    # Each gets one more entry, which the padding picks and which binds no group.
    start = np.append(starts, 0)[members].max(axis=1)
    end = np.append(stops, panel.timeline.rows)[members].min(axis=1)
    held = np.maximum(np.rint(holdout * (end - start)), 1).astype(np.intp) if holdout else 0
    return Slices(members, start, end - held, end)


def _all_groups(panel: Panel, size: object) -> Positions:
    count = len(panel.names)
    members = validate.whole_number("size", size, 1, min(count, MOST_SERIES))
    total = math.comb(count, members)
    if total > MOST_GROUPS:
        raise InputError(
            f"{count} series make {total:,} groups of {members}, and a screen takes at most "
            f"{MOST_GROUPS:,}. Screen fewer series (--columns), or list the groups."
        )
    groups = itertools.combinations(range(count), members)
    return np.fromiter(groups, np.dtype((np.intp, (members,))), total)


def _listed_groups(panel: Panel, groups: Any) -> Positions:
    column_of = {name: column for column, name in enumerate(panel.names)}
    if not isinstance(groups, Iterable) or isinstance(groups, str):
        raise InputError(f"groups must be a list of lists of column names, not {groups!r}.")
    listed = []
    for group in itertools.islice(groups, MOST_GROUPS + 1):
        names = [] if isinstance(group, str) else list(map(str, as_sequence(group)))
        for name in names:
            if name not in column_of:
                raise InputError(f"The group {group!r} names {name!r}, which is not a column.")
        if not 0 < len(set(names)) == len(names) <= MOST_SERIES:
            raise InputError(
                f"Each of groups must list 1 to {MOST_SERIES} different columns, not {group!r}."
            )
        listed.append(tuple(column_of[name] for name in names))
    if not 0 < len(listed) <= MOST_GROUPS:
        raise InputError(f"groups must list from 1 to {MOST_GROUPS:,} groups.")
    return np.array(list(itertools.zip_longest(*listed, fillvalue=NONE)), np.intp).T
