"""Every pair, or larger group, of a wide table's columns."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from cointrank._base import InputError, Positions, effort_from, validate
from cointrank._base.validate import as_sequence
from cointrank._batch.options import Batch, RankOptions
from cointrank._batch.result import NONE
from cointrank._batch.slices import Panel, Slices, read_panel, run_slices
from cointrank._data.sample import MOST_SERIES

if TYPE_CHECKING:
    import pandas as pd

MOST_GROUPS = 5_000_000


def screen(
    frame: object,
    *,
    size: int = 2,
    groups: Iterable[Iterable[object]] | None = None,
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
        seed: For anything simulated.
        n_jobs: The number of workers: threads, or those of the active joblib backend.
        progress: Whether to show progress; by default, on a terminal and if the work is long.
        **options: Those of `rank_test`; or method="johansen" and those of `johansen`.

    Returns:
        A row for each group, strongest evidence first. `pvalue` is for rank 0, and
        `adjusted_pvalue` controls the false discovery rate over the groups. Where the rank is
        positive, `beta_1`, ... and `half_life` describe the strongest relation, and
        `stationary_series` names any series that would explain it alone. A group that could not
        be tested has the reason in `error`.
    """
    from scipy.stats import false_discovery_control

    batch, effort = Batch.checked(options), effort_from(seed, n_jobs, progress)
    panel = read_panel(frame)
    members = _all_groups(panel, size) if groups is None else _listed_groups(panel, groups)
    present, rows = ~np.isnan(panel.values), panel.timeline.rows
    # Each has one more entry, which the padding picks and which binds no group.
    starts = np.append(np.where(present.any(axis=1), present.argmax(axis=1), rows), 0)
    stops = np.append((rows - present[:, ::-1].argmax(axis=1)) * present.any(axis=1), rows)
    slices = Slices(members, starts[members].max(axis=1), stops[members].min(axis=1))

    found = run_slices(panel, slices, batch, False, effort)
    table, names = found.to_frame(panel.names, panel.timeline, *slices), [*panel.names, None]
    for j, columns in enumerate(members.T.tolist()):
        table.insert(j, f"series_{j + 1}", [names[column] for column in columns])
    table.insert(table.columns.tolist().index("pvalue") + 1, "adjusted_pvalue", np.nan)
    tested = table["error"].isna()
    if tested.any():
        table.loc[tested, "adjusted_pvalue"] = false_discovery_control(table["pvalue"][tested])
    return table.sort_values(["pvalue", "statistic"], ascending=[True, False], ignore_index=True)


def _all_groups(panel: Panel, size: object) -> Positions:
    count = len(panel.names)
    members = validate.whole_number("size", size, 1, min(count, MOST_SERIES))
    total = math.comb(count, members)
    if total > MOST_GROUPS:
        raise InputError(
            f"{count} series make {total:,} groups of {members}, and a screen takes at most "
            f"{MOST_GROUPS:,}. Screen fewer series, or list the groups."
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
