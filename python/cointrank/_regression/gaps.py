"""A regression on a sample with gaps: what it needs, its first fill, and its bootstrap's."""

from dataclasses import replace

import numpy as np

from cointrank import _core
from cointrank._base import TRENDS, Floats, InputError, Mask, counted, listed
from cointrank._data.gaps import seen_changes
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._gaps.filler import Filler, filled
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.resampling import NullProcess
from cointrank._regression.sample_size import rows_needed
from cointrank._regression.specification import Specification


def with_gaps_filled(sample: Sample, spec: Specification) -> Sample:
    """Returns the sample with the first fill in its gaps, which assumes no relation."""
    return filled(sample, _terms_of_changes(sample, spec)) if sample.gaps else sample


def with_same_gaps(process: NullProcess, sample: Sample, spec: Specification) -> NullProcess:
    """`sample` is drawn, and in the units of the process."""
    if sample.gaps is None:
        return process
    filler = Filler.of(sample.levels, sample.gaps.missing, _terms_of_changes(sample, spec))
    return replace(process, filler=filler.within(sample))


def require_evidence(sample: Sample, spec: Specification, lags: int) -> None:
    """Raises unless the values that were observed could carry this regression by themselves."""
    if sample.gaps is None:
        return
    _require_overlap(sample, sample.gaps.missing, spec, lags)
    for start, stop in spec.regimes(sample.rows) if spec.breaks else ():
        counts = seen_changes(sample.gaps.missing[start:stop])[:, len(sample.exog_names) :].sum(
            axis=0
        )
        if counts.min() < spec.trend.terms:
            raise InputError(
                f"There is too little overlap: {sample.names[counts.argmin()]!r} has next to no "
                f"values in the regime from {sample.timeline.text(start)}. Drop that break "
                "(--break), or leave the series out (--columns)."
            )
    # A fill would hide that the series are collinear.
    rows, plain = (
        np.flatnonzero(~sample.gaps.missing.any(axis=1)),
        Specification(TRENDS["constant"]),
    )
    complete = replace(
        sample.with_rows(sample.levels[rows], sample.dummies[rows, :0]),
        dummy_names=(),
        timeline=Timeline(len(rows), sample.timeline.index()[rows]),
    )
    if len(rows) < 2 * rows_needed(complete, plain, 1):
        return
    if _core.estimate_system(complete.levels, plain.core_model(complete), 1, (), 0) is None:
        raise collinearity_error(complete, plain, 1)


def _require_overlap(sample: Sample, missing: Mask, spec: Specification, lags: int) -> None:
    """Filled values are no evidence, so each pair of series needs enough changes of its own."""
    seen = seen_changes(missing).astype(float)
    shared, needed = seen.T @ seen, rows_needed(sample, spec, lags) - lags
    if shared.min() >= needed:
        return
    alone = shared.diagonal()
    pair = [alone.argmin()] if alone.min() < needed else divmod(shared.argmin(), len(shared))
    names = listed(repr(sample.all_names[j]) for j in pair)
    raise InputError(
        f"There is too little overlap: {names} {'have' if pair[1:] else 'has'} only "
        f"{counted(int(shared[pair[0], pair[-1]]), 'change')} from one row to the next"
        f"{' in common' * len(pair[1:])}, and this model with {counted(lags, 'lag')} needs "
        f"{needed}. Leave a series out (--columns), or lower lags (--lags)."
    )


def _terms_of_changes(sample: Sample, spec: Specification) -> Floats:
    """Returns a constant and a jump for each regime, the seasons and the dummies."""
    wide = replace(spec, trend=TRENDS["constant"]).terms(sample.dummies).unrestricted
    return np.hstack([wide, np.arange(sample.rows)[:, None] == spec.breaks])
