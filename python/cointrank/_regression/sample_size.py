"""How many rows a model needs, and how many it needs for its p-values to be trusted."""

from cointrank._base import InputError, counted
from cointrank._base.wording import USE_BY
from cointrank._data.overlap import is_stacked
from cointrank._data.sample import Sample
from cointrank._data.table import MOST_VALUES
from cointrank._regression.specification import Specification

# Bounds the core's moment matrices to a few tens of megabytes.
MOST_REGRESSORS = 2000
SHORT_REGIME = 10


def regressor_count(sample: Sample, spec: Specification, lags: int) -> int:
    """Counts the regressors in each equation at full rank, impulses included."""
    breaks = len(spec.breaks)
    terms = spec.trend.terms * (breaks + 1) + breaks * lags + spec.seasons - 1
    return terms + len(sample.dummy_names) + len(sample.all_names) * lags + len(sample.exog_names)


def rows_needed(sample: Sample, spec: Specification, lags: int) -> int:
    """Returns the fewest rows that leave a non-singular residual covariance."""
    return _rows_for(regressor_count(sample, spec, lags), sample, lags)


def _rows_for(regressors: int, sample: Sample, lags: int) -> int:
    return lags + regressors + len(sample.names)


def shortest_regime(spec: Specification, lags: int) -> int:
    return lags + spec.trend.terms


def require_rows(sample: Sample, spec: Specification, lags: int, at_least: int = 0) -> None:
    regressors = regressor_count(sample, spec, lags)
    needed = max(_rows_for(regressors, sample, lags), at_least)
    if sample.rows < needed:
        series = len(sample.all_names)
        remedy = "Supply more rows, or lower lags or max_lags (--lags, --max-lags)"
        if series > sample.rows:
            remedy = "Rows are time and columns are series: does the data need transposing?"
            if sample.timeline.rows_per_year():  # Rows that have dates are time already.
                remedy = "Choose a few of the series (--columns)"
        elif lags == 1:
            remedy = "Supply more rows, or use fewer series (--columns) or terms"
        raise InputError(
            f"Too few rows: the sample, {sample.timeline.span()}, has {sample.rows}, and this "
            f"model of {counted(series, 'series')} with {counted(lags, 'lag')} needs at least "
            f"{needed}. {remedy}{'' if remedy.endswith('?') else '.'}"
            + f" {USE_BY}"
            * is_stacked(sample.notes)
        )
    require_session_rows(sample, lags, needed)
    require_room(sample, regressors)


def require_session_rows(sample: Sample, lags: int, needed: int) -> None:
    if sample.sessions is None:
        return
    left = sample.rows - len(sample.sessions._replace(lags=lags).skipped(sample.timeline))
    if left < needed:
        raise InputError(
            f"Too few rows: the sessions are so short that {counted(lags, 'lag')} leave {left} of "
            f"{sample.rows}, and the model needs at least {needed}. Lower lags or max_lags "
            "(--lags, --max-lags), or let them run across the pauses with sessions=False."
        )


def require_room(sample: Sample, regressors: int) -> None:
    if regressors > MOST_REGRESSORS:
        raise InputError(
            f"The model has {regressors} regressors in each equation, and the most allowed is "
            f"{MOST_REGRESSORS}. Use fewer lags (--lags), series (--columns), seasons or dummies."
        )
    if regressors * sample.rows > MOST_VALUES:
        raise InputError(
            f"The model has {regressors} regressors of {sample.rows:,} rows, and they can hold at "
            f"most {MOST_VALUES:,} values. Use fewer rows (--first), lags or series."
        )


def require_regimes(sample: Sample, spec: Specification, lags: int, least: int) -> None:
    text = sample.timeline.text
    for start, stop in spec.regimes(sample.rows) if spec.breaks else ():
        if stop - start < least:
            cause = f"break at {text(stop if stop < sample.rows else start)} leaves"
            if start > 0 and stop < sample.rows:
                cause = f"breaks at {text(start)} and {text(stop)} leave"
            raise InputError(
                f"The {cause} a regime of {counted(stop - start, 'row')}, which is too short: "
                f"with {counted(lags, 'lag')} each regime needs at least {least}. Move or drop "
                "the break, or lower lags or max_lags (--lags, --max-lags)."
            )


def require_fit(sample: Sample, spec: Specification, lags: int) -> None:
    """Raises unless the model with these known breaks can be estimated."""
    require_regimes(sample, spec, lags, shortest_regime(spec, lags))
    require_rows(sample, spec, lags)


def thinness(sample: Sample, spec: Specification, lags: int) -> str:
    """Returns a sentence that says the sample is thin, or an empty string if it is not."""
    rows, regressors = sample.used_rows - lags, regressor_count(sample, spec, lags)
    # The statistic's bias, in standard deviations, is about (lagged coefficients) / rows.
    if rows >= max(4 * len(sample.names) * len(sample.all_names) * lags, 5 * regressors):
        return ""
    return (
        f"The sample is thin for this model: {rows} rows for {regressors} regressors in each of "
        f"{counted(len(sample.names), 'equation')}."
    )


def thin_regimes(sample: Sample, spec: Specification, lags: int) -> dict[int, int]:
    """Maps the first row of each thin regime to the number of rows it has after its lags."""
    spans = spec.regimes(sample.rows) if spec.breaks else ()
    return {
        start: stop - start - lags for start, stop in spans if stop - start < lags + SHORT_REGIME
    }


def thin_sample_notes(sample: Sample, spec: Specification, lags: int) -> list[str]:
    notes = []
    if thin := thinness(sample, spec, lags):
        notes.append(
            f"{thin} Asymptotic p-values tend to be too small, and so to overstate the rank."
        )
    for start, rows in thin_regimes(sample, spec, lags).items():
        notes.append(
            f"The regime from {sample.timeline.text(start)} is thin: it has "
            f"{counted(rows, 'row')} after its lags."
        )
    return notes
