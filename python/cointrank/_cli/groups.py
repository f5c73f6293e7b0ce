"""Reads files that hold many systems, for a fleet or a panel."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from cointrank._base import InputError, some_of
from cointrank._cli.inputs import settings_of

if TYPE_CHECKING:
    from cointrank._groups.groups import Groups

AGGREGATION_NOTES = 4


def read_groups(
    options: argparse.Namespace,
    files: Sequence[str],
    by: list[str],
    naming: Sequence[str] = (),
    in_order: bool = False,
) -> tuple[Groups, list[str]]:
    """Reads the files' groups. The notes grow as the groups are aggregated, one by one.
    With `in_order`, the series follow --columns and not the file."""
    import pandas as pd

    from cointrank._dates.timeline import Timeline
    from cointrank._files.periods import aggregated
    from cointrank._files.stacked import read_stacked
    from cointrank._groups.columns import find_layout
    from cointrank._groups.groups import Group, Groups

    settings = settings_of(options)
    frame, notes = read_stacked(files, by, settings)
    most_notes = len(notes) + AGGREGATION_NOTES

    def as_asked(group: Group) -> Group:
        group = group.only(options.columns, in_order) if options.columns else group
        if not settings.frequency:
            return group
        table = pd.DataFrame(group.table.values, group.timeline.labels)
        table, own = aggregated(table, settings, "The group")
        notes.extend([note for note in own if note not in notes][: most_notes - len(notes)])
        timeline = Timeline(len(table), table.index)
        return Group(
            group.table._replace(values=table.to_numpy(), labels=timeline.labels), timeline
        )

    groups = Groups(find_layout(frame, by, naming), as_asked)
    if unknown := [name for name in options.columns if name not in groups.names]:
        raise InputError(
            f"There is no series {unknown[0]!r}. Choose --columns from {some_of(groups.names, 20)}."
        )
    return groups, notes
