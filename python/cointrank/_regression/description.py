"""What a report says of the sample and of the deterministic terms."""

from collections.abc import Iterator

from cointrank._base import counted, listed
from cointrank._data.sample import Sample
from cointrank._dates.timeline import Timeline
from cointrank._regression.criteria import CRITERIA, Criterion
from cointrank._regression.specification import Specification
from cointrank._regression.weights import far_down_text


def break_kind(spec: Specification) -> str:
    return "trend break" if spec.trend.unrestricted else "level shift"


def breaks_phrase(spec: Specification, timeline: Timeline) -> str:
    """The phrase is empty if there are no breaks."""
    if not spec.breaks:
        return ""
    kind, dates = break_kind(spec), listed(map(timeline.text, spec.breaks))
    if len(spec.breaks) > 1:
        return f"{counted(len(spec.breaks), kind)} (new regimes from {dates})"
    return f"a {kind} (new regime from {dates})"


def lag_choice(most: int, criterion: Criterion | None) -> str:
    return f"chosen from 1 to {most} by {CRITERIA[criterion]}" if criterion else "as given"


def sample_facts(sample: Sample, spec: Specification) -> Iterator[tuple[str, str]]:
    yield "Series", ", ".join(sample.names)
    yield from exog_facts(sample)
    yield from span_and_trend_facts(sample, spec)
    if spec.breaks:
        yield "New regime from", ", ".join(map(sample.timeline.text, spec.breaks))
    yield from option_facts(sample, spec)


def span_and_trend_facts(sample: Sample, spec: Specification) -> Iterator[tuple[str, str]]:
    trend = spec.trend
    yield "Sample", f"{sample.timeline.span()} ({counted(sample.rows, 'row')})"
    yield "Trend", f"{trend.name} (case {trend.case}), which assumes that {trend.assumption}"


def exog_facts(sample: Sample) -> Iterator[tuple[str, str]]:
    if sample.exog_names:
        yield "Exogenous", ", ".join(sample.exog_names) + " (assumed weakly exogenous)"


def option_facts(sample: Sample, spec: Specification) -> Iterator[tuple[str, str]]:
    if spec.seasons > 1:
        yield "Seasons", f"{spec.seasons}, as centred dummies"
    if sample.converted:
        yield "In logarithms", ", ".join(sample.converted)
    if sample.dummy_names:
        yield "Dummies", ", ".join(sample.dummy_names)
    if sample.sessions:
        yield "Sessions", sample.sessions.text(sample.timeline)
    if sample.weighting:
        outliers = far_down_text(sample) if sample.has_data else ""
        which = f"; weighted far down: {outliers}" if outliers else ""
        yield "Robust", f"rows are weighted for their volatility and for outliers{which}"
