"""What the report of an averaged model says."""

import itertools
import math
from typing import Any

from cointrank._averaging.storage import Averaged
from cointrank._base import RESTRICTED_TREND, counted, listed, some_of
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._history.origin import Origin, appended_facts
from cointrank._regression.description import sample_facts
from cointrank._regression.specification import Specification
from cointrank._report import Grid, Report

ASSUMPTIONS = {
    "VECM": (
        "The series share the relations of its rank, which may have a trend, and keep their "
        "growth. Lagged changes are shrunk toward zero, and recent errors are carried on for a "
        "while."
    ),
    "damped trend": "Each series alone: recent growth fades to a little under its mean growth.",
    "smoothed level": "Each series alone: a level seen through noise, with half its mean growth.",
}


def member_records(averaged: Averaged, timeline: Timeline) -> list[dict[str, Any]]:
    average = averaged.average
    return [
        {
            "model": member.model,
            "rank": member.rank,
            "half_life": member.half_life,
            "trend": member.has_trend,
            "break": timeline.label(average.date) if member.has_break else None,
            "share": share,
        }
        for member, share in zip(averaged.members, average.shares.tolist(), strict=True)
    ]


def average_verdict(averaged: Averaged) -> str:
    ranks = sorted({member.rank for member in averaged.members if member.rank is not None})
    if not ranks:
        return f"Average of {counted(len(averaged.members), 'single-series smoother')}."
    return (
        f"Average of {counted(len(averaged.members), 'model')}: VECMs of "
        f"rank{'s' * (len(ranks) > 1)} {listed(map(str, ranks))}, and single-series smoothers."
    )


def average_report(averaged: Averaged, sample: Sample, origin: Origin) -> Report:
    average, timeline = averaged.average, sample.timeline
    rows = [
        [
            member.model,
            "" if member.rank is None else str(member.rank),
            "all rows" if math.isinf(member.half_life) else f"{member.half_life:,.0f} rows",
            "" if member.rank is None else "yes" if member.has_trend else "no",
            timeline.name(average.date) if member.has_break else "none",
            f"{share:.1%}",
        ]
        for member, share in zip(averaged.members, average.shares.tolist(), strict=True)
    ]
    grid = Grid(["model", "rank", "half-life", "trend", "break", "share"], rows)
    facts = [
        fact for fact in sample_facts(sample, Specification(RESTRICTED_TREND)) if fact[0] != "Trend"
    ]
    seasonal = list(itertools.compress(sample.all_names, average.pattern.any(axis=0).flat))
    found = (
        f"{len(average.pattern)}, in {some_of(seasonal)}; the pattern may change slowly"
        if seasonal
        else "none"
    )
    facts += [
        ("Seasons", found),
        ("Lags", f"{average.lags + 1} in levels"),
        *appended_facts(sample, origin),
    ]
    kinds = dict.fromkeys(member.model for member in averaged.members)
    facts += [(kind[0].upper() + kind[1:], ASSUMPTIONS.get(kind, "")) for kind in kinds]
    return Report(average_verdict(averaged), [grid], facts, [])
