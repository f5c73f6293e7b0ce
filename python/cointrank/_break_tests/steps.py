"""Gosińska and Welfe's Wald and sup-Wald tests for a break in level, in trend or in both."""

from dataclasses import replace

import numpy as np

from cointrank._base import (
    Floats,
    InputError,
    Trend,
    TrendName,
    counted,
    effort_from,
    frozen,
    some_of,
    validate,
)
from cointrank._base.validate import as_sequence
from cointrank._break_tests.result import BreakResult
from cointrank._break_tests.simulation import null_draws
from cointrank._break_tests.statistic import KINDS, SUBJECTS, Hypothesis, Kind
from cointrank._checks.assumptions import check_columns
from cointrank._checks.subject import Subject
from cointrank._data.gaps import Fill
from cointrank._data.logarithms import Log
from cointrank._data.reading import read_sample
from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision, close_call_notes
from cointrank._gaps.report import sample_notes
from cointrank._inference.bootstrap import Bootstrap
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.dummies import check_dummies
from cointrank._regression.fixed_fits import fit_orders
from cointrank._regression.gaps import require_evidence, with_gaps_filled
from cointrank._regression.resampling import Resample
from cointrank._regression.scan import trimmed_dates
from cointrank._regression.specification import Specification, specify
from cointrank._regression.weights import weighted

# A critical value above this, per coefficient tested, leaves little power. The paper's design
# reaches about 60 in 100 rows.
WEAK = 120


def break_test(
    data: object,
    *,
    rank: int,
    lags: int,
    kind: Kind = "both",
    trend: TrendName = "restricted-trend",
    at: object = None,
    robust: bool = False,
    log: Log = False,
    gaps: Fill = None,
    sessions: bool = False,
    exog: object = None,
    dummies: object = None,
    seasons: int | None = None,
    trim: float = 0.15,
    significance: float = 0.05,
    bootstrap: int = 999,
    resample: Resample = "wild",
    seed: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> BreakResult:
    """Test whether the level or the trend of cointegrated series broke, and estimate the shift.

    The statistic is far from chi-square, and its distribution depends on the dynamics. So the
    p-value is simulated from the model fitted without a break.

    Args:
        data: Series in levels, a row for each date: an array, lists, or a pandas or Polars frame.
        rank: The cointegration rank, from 0 to the number of series. `rank_test` finds it.
        lags: The order of the VAR in levels.
        kind: What may break: "level", "trend" (the slope, with no jump) or "both".
        trend: "restricted-trend", or for a shift in level also "restricted-constant".
        at: The first observation of the new regime: its label, or its 0-based position if the data
            has no labels. By default the date is unknown, and the largest statistic is tested.
        robust: Whether to weight the rows for outliers and changing volatility. Unless `at` names
            its date, a jump then counts only as far as it moves the cointegrating relations.
        log: True, or the names of some series, to test their logarithms.
        gaps: "fill" estimates missing values, and p-values then come from a bootstrap whose
            samples have the same gaps. By default, incomplete rows at the ends are trimmed, and
            any other is refused.
        sessions: Whether to keep lags from running across the nights and other long pauses of
            intraday rows.
        exog: Weakly exogenous integrated series. The break is then one that they do not explain.
        dummies: Unrestricted regressors, such as impulses for outliers. A date is not tried if a
            break there would fit a dummy's rows.
        seasons: The number of seasons, for centred seasonal dummies.
        trim: The share of the sample at each end in which no date is tried.
        significance: The level of the test.
        bootstrap: The number of simulated samples. With 0 there are estimates but no p-value.
        resample: How to draw errors: "wild" (safe under changing volatility), "iid" or "gaussian".
        seed: The seed of the simulation.
        n_jobs: The number of threads; all processors by default.
        progress: Whether to show progress; by default, on a terminal and if the work is long.

    Raises:
        InputError: If the data or an option cannot be used.
    """
    kind = validate.one_of("kind", kind, KINDS)
    case = _trend_for(kind, trend)
    lags = validate.lag_order(lags)
    trim = validate.number_between("trim", trim, 0, 0.5, 0.15)
    plan = Bootstrap.checked(bootstrap, resample, significance)
    effort = effort_from(seed, n_jobs, progress)
    sample = read_sample(data, exog, dummies, log, gaps).common_span()[0]
    sample = sample.in_sessions(sessions).for_lags(lags)
    plain = specify(sample.timeline, case.name, (), seasons)
    rank = validate.whole_number("rank", rank, 0, len(sample.names))
    searched = at is None
    dates = _trimmed(sample, plain, lags, trim) if searched else _given(sample, plain, lags, at)
    require_evidence(sample, plain, lags)
    sample = with_gaps_filled(sample, plain)
    notes = [*sample.notes, *sample_notes(sample), *plain.notes, *check_dummies(sample, plain)]
    notes += map(str, check_columns(Subject(sample.drawn, plain, lags, rank)))
    if validate.flag("robust", robust):
        # A jump at a known date is what is being tested, and so is no outlier.
        sample = weighted(sample, plain, lags, jumps=() if searched else (dates[0],))
    hypothesis = Hypothesis(kind, sample, plain, rank, lags)

    # Steps 1 and 2, in the core. At each date, estimate the dynamics with the break (equation 7),
    # then the deterministic part by GLS (15), and form the Wald statistic for its shift (14).
    profile = hypothesis.profile(sample.levels[None], dates, sample.resolution)
    is_tried = _tried(hypothesis, dates, profile.wald[0])
    wald = np.where(is_tried, profile.wald[0], -np.inf)
    log_dets = np.where(is_tried, profile.log_dets[0], np.inf)

    # Step 3. Take the largest statistic (equation 16), and the shifts at its date.
    best = int(wald.argmax())  # The first NaN, if there is one.
    broken = replace(plain, breaks=(dates[best],))
    shifts = hypothesis.estimate(dates[best]) if np.isfinite(wald[best]) else None
    if shifts is None:
        raise collinearity_error(sample, broken, lags)

    if not is_tried.all():
        skipped = [sample.timeline.text(dates[i]) for i in np.flatnonzero(~is_tried)]
        notes.append(
            f"No break was tried at {some_of(skipped)}, where it could not be told from a dummy."
        )
    if searched and best in (0, len(dates) - 1):
        notes.append(
            "The statistic peaks at the edge of the dates searched, so a break may lie beyond. "
            "Try a smaller trim (--trim)."
        )
    timeline, likeliest = sample.timeline, dates[int(log_dets.argmin())]

    # Step 4. Simulate its distribution from the model without a break.
    decision = Decision(statistic=float(wald[best]))
    if plan.samples:
        fit_orders(sample, plain, (lags,))  # Refuses a null model that is collinear.
        draws, faults = null_draws(
            hypothesis, dates, is_tried, likeliest, decision.statistic, plan, effort
        )
        decision = plan.decide(decision, draws)
        notes += [*close_call_notes(decision, plan.samples, plan.significance), *faults]
        coefficients = len(sample.names) * len(hypothesis.shifts)
        if decision.critical_value and decision.critical_value > WEAK * coefficients:
            notes.append(
                "The critical value is unusually large, so the test has little power here. The "
                "sample may be short for this model, or the rank too high."
            )
    if decision.rejected and likeliest != dates[best]:
        notes.append(
            f"The shifts are those at the sup-Wald date. For those at {timeline.text(likeliest)}, "
            "name it as the date, but keep this p-value: it allows for the search."
        )

    subject = SUBJECTS[kind]
    when = "at an unknown date" if searched else f"at {timeline.text(dates[0])}"
    return BreakResult(
        **vars(decision),
        null=f"there is no break in {subject}",
        alternative=f"a break in {subject} {when}",
        significance=plan.significance,
        notes=tuple(notes),
        kind=kind,
        trend=plain.trend.name,
        rank=rank,
        lags=lags,
        nobs=sample.used_rows - lags,
        at=timeline.label(dates[best]),
        likeliest_at=timeline.label(likeliest) if searched else None,
        inside=float(profile.inside[0, best]),
        outside=float(profile.outside[0, best]),
        bootstrap=plan.samples,
        resample=plan.resample,
        seed=effort.seed if plan.samples else None,
        _sample=sample,
        _spec=plain,
        _dates=dates,
        _date=dates[best],
        _parts=frozen(np.vstack([profile.inside, profile.outside])),
        _loglik=frozen(0.5 * (sample.used_rows - lags) * (log_dets.min() - profile.log_dets[0])),
        _shift_names=hypothesis.shifts,
        _shifts=frozen(shifts.estimates),
        _standard_errors=frozen(shifts.standard_errors),
        _deterministic=frozen(shifts.deterministic),
    )


def _tried(hypothesis: Hypothesis, dates: range, wald: Floats) -> np.ndarray:
    """The core gives NaN where the break's own terms span a dummy, and where the series are
    collinear. Only the first is a reason to pass over a date."""
    sample, is_tried = hypothesis.sample, np.ones(len(dates), bool)
    if sample.dummy_names and np.isnan(wald).any():
        bare = replace(sample, dummies=sample.dummies[:, :0], dummy_names=())
        alone = replace(hypothesis, sample=bare).profile(bare.levels[None], dates, bare.resolution)
        is_tried = np.isfinite(wald) | np.isnan(alone.wald[0])
    if not is_tried.any():
        # Refuses series that a dummy explains.
        fit_orders(sample, hypothesis.spec, (hypothesis.lags,))
        raise InputError(
            f"A break at {sample.timeline.text(dates[0])} cannot be told from the dummies, since "
            "its own terms fit their rows. Drop the dummy at that date, or test another."
        )
    return is_tried


def _trend_for(kind: Kind, trend: object) -> Trend:
    case = validate.trend_case(trend)
    if not case.restricted:
        raise InputError(
            f"A break cannot be tested with trend={case.name!r}. Use 'restricted-trend' for "
            "series that may drift, or 'restricted-constant' with kind='level' for those that do "
            "not."
        )
    if kind != "level" and case.terms < 2:
        raise InputError(
            f"With trend={case.name!r} there is no slope for kind={kind!r} to test. Use "
            "kind='level', or trend='restricted-trend'."
        )
    return case


def _given(sample: Sample, plain: Specification, lags: int, at: object) -> range:
    labels = as_sequence(at)
    if len(labels) != 1:
        raise InputError(
            f"at must name one date, not {len(labels)}. Test each in turn, or leave at out to "
            "search for the date."
        )
    date = sample.timeline.position(labels[0])
    sample_size.require_fit(sample, replace(plain, breaks=(date,)), lags)
    return range(date, date + 1)


def _trimmed(sample: Sample, plain: Specification, lags: int, trim: float) -> range:
    """Returns the candidate dates, and raises unless the model can be fitted at every one."""
    dates = trimmed_dates(sample.rows, trim)
    sample_size.require_rows(sample, replace(plain, breaks=(dates[0],)), lags)
    shortest = sample_size.shortest_regime(plain, lags)
    if dates[0] < shortest:
        raise InputError(
            f"trim={trim:g} of {sample.rows} rows leaves a regime of {counted(dates[0], 'row')}, "
            f"which is too short: with {counted(lags, 'lag')} each regime needs at least "
            f"{shortest}. Raise trim (--trim), lower lags (--lags), or supply more rows."
        )
    return dates
