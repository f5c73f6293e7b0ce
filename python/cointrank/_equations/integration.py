"""One series' unit-root tests, and how far they agree on its order."""

from collections.abc import Iterator
from typing import NamedTuple

from cointrank._data.sample import Sample
from cointrank._distributions.decision import Decision
from cointrank._equations.root_tests import Found
from cointrank._regression.specification import Specification

WITHOUT_BREAK, WITH_BREAK = ("ADF", "DF-GLS", "KPSS"), "Zivot-Andrews"
# A unit root that is rejected at this level is clearly absent.
CLEAR_LEVEL = 0.01


class Form(NamedTuple):
    """The tests of a series' levels, or of its changes."""

    sample: Sample
    spec: Specification
    tests: dict[str, tuple[Found, Decision]]

    def votes(self) -> dict[str, bool]:
        """Whether each test without a break points to stationarity."""
        return {
            name: bool(self.tests[name][1].rejected) != (name == "KPSS") for name in WITHOUT_BREAK
        }

    @property
    def is_stationary(self) -> bool:
        return sum(self.votes().values()) >= 2

    @property
    def any_unit_root_rejected(self) -> bool:
        return any(self.tests[name][1].rejected for name in ("ADF", "DF-GLS"))

    @property
    def is_decisive(self) -> bool:
        """Whether the ADF test rejects a unit root at the 1% level."""
        test = self.tests["ADF"][1]
        return bool(test.rejected) and (test.pvalue or 0.0) <= CLEAR_LEVEL

    def dissent(self) -> str:
        """Says which test stands against the other two, or nothing if they agree."""
        is_stationary = self.is_stationary
        for name, vote in self.votes().items():
            if vote != is_stationary:
                verb = "rejects" if self.tests[name][1].rejected else "does not reject"
                return f"{name} alone {verb} {'stationarity' if name == 'KPSS' else 'a unit root'}"
        return ""


class Integration(NamedTuple):
    order: int
    levels: Form
    changes: Form
    breaks: tuple[int, ...]
    """It is empty unless the series is stationary only around a break."""

    @property
    def name(self) -> str:
        return self.levels.sample.names[0]

    @property
    def finding(self) -> str:
        if self.order:
            return f"I({self.order})"
        if self.breaks:
            return "I(0) around a break"
        return "I(0) around a trend" if self.levels.spec.trend.terms > 1 else "I(0)"

    def disagreement(self, is_grave: bool) -> str:
        """Says in one sentence what the grave disagreements are, or what the others are."""
        causes = [cause for cause, in_doubt in self._disagreements() if in_doubt == is_grave]
        if not causes:
            return ""
        taken = f"which is taken to be I({self.order})"
        return f"The tests disagree on {self.name}, {taken}: {'; '.join(causes)}."

    def _disagreements(self) -> Iterator[tuple[str, bool]]:
        """Yields each one, and whether it puts the order in doubt. It does not if no test has
        rejected the unit root, or if the ADF test of the changes has done so decisively."""
        if cause := self._about_break():
            yield cause, True
        if self.order == 2 and self.levels.is_stationary:
            yield "its levels look stationary, although its changes do not", True
        if self.order < 2 and (dissent := self.levels.dissent()):
            yield f"in levels, {dissent}", self.levels.any_unit_root_rejected
        if self.order and (dissent := self.changes.dissent()):
            in_doubt = self.changes.any_unit_root_rejected and not self.changes.is_decisive
            yield f"in changes, {dissent}", in_doubt

    def _about_break(self) -> str:
        found, test = self.levels.tests[WITH_BREAK]
        date = self.levels.sample.timeline.text(self.breaks[0] if self.breaks else found.date)
        if self.breaks:
            return f"it is stationary only around a break, which rank_test dates at {date}"
        if self.order != 1 or not test.rejected:
            return ""
        return (
            f"Zivot and Andrews' test rejects a unit root with a break at {date}, as it also does "
            "for a random walk that breaks"
        )
