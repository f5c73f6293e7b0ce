"""What `unit_roots` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cointrank._base import TRENDS, label_json, listed, some_of
from cointrank._base.wording import notes_by_owner
from cointrank._checks.assumptions import Checks
from cointrank._checks.warning import AssumptionWarning, merged_texts
from cointrank._data.frames import labels_of
from cointrank._data.names import label_of
from cointrank._distributions.decision import Decision
from cointrank._equations import checks
from cointrank._equations.equation import Request
from cointrank._equations.integration import WITH_BREAK, WITHOUT_BREAK, Form, Integration
from cointrank._equations.nulls import sample_count, source_text
from cointrank._equations.root_tests import GAUSSIAN_SAMPLES
from cointrank._regression.criteria import CRITERIA
from cointrank._regression.specification import Specification
from cointrank._report import Column, Figures, Grid, Report, Reported, Tested, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FEW_ROWS = 35


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class UnitRoots(Reported):
    """The outcome of `unit_roots`."""

    significance: float
    """The level of each test."""
    seed: int
    """The seed of the simulations behind the p-values."""
    _series: tuple[Integration, ...]
    _request: Request
    _kind: str
    _data_notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the series."""
        return tuple(series.name for series in self._series)

    @property
    def orders(self) -> pd.Series[int]:
        """Each series' order of integration: 0, 1, or 2 for two unit roots or more."""
        import pandas as pd

        return pd.Series([one.order for one in self._series], labels_of(self.names), name="order")

    @property
    def notes(self) -> tuple[str, ...]:
        """Routine remarks."""
        own = notes_by_owner(
            {one.name: (*one.levels.sample.notes, *one.levels.spec.notes) for one in self._series}
        )
        own += filter(None, (series.disagreement(is_grave=False) for series in self._series))
        levels = (series.levels.sample for series in self._series if series.order == 2)
        growing = [
            one.names[0]
            for one in levels
            if not one.logged and 0 < 3 * one.levels.min() < one.levels.max()
        ]
        if growing:
            own.append(
                f"Exponential growth also looks like two unit roots. If {some_of(growing)} may "
                "have it, take logarithms (--log)."
            )
        return (*self._data_notes, *own)

    @cached_property
    def warnings(self) -> tuple[AssumptionWarning, ...]:
        """Where the tests disagree, and the assumptions that each series seems to break."""
        found: list[AssumptionWarning] = []
        for series in self._series:
            whose, rows = (label_of(series.name),), series.levels.sample.rows
            if rows < FEW_ROWS:
                message = (
                    f"{series.name} has only {rows} rows. With so few the tests seldom reject, so "
                    "its order is little more than a guess, and likely to be too high."
                )
                found.append(AssumptionWarning("small-sample", message, whose))
            elif message := series.disagreement(is_grave=True):
                found.append(AssumptionWarning("disagreement", message, whose))
        for series in self._series:
            sample, spec, tests = series.levels
            adf, decision = tests["ADF"]
            is_drawn = decision.pvalue_source == "bootstrap"
            subject = checks.subject_of(
                sample, spec, adf.lags, int(not series.order), True, is_drawn
            )
            guard = Checks()
            noisy = guard.run("autocorrelation", checks.moving_average, subject, adf.lags)
            found += [
                own
                if series.name in own.message
                else replace(own, message=f"For {series.name}: {own.message}")
                for own in checks.equation_warnings(subject, guard, noisy)
            ]
        return tuple(found)

    def _rows(self) -> Iterator[dict[str, Any]]:
        for series in self._series:
            for form, (sample, spec, tests) in (
                ("levels", series.levels),
                ("changes", series.changes),
            ):
                for name, (found, test) in tests.items():
                    yield {
                        "series": series.name,
                        "form": form,
                        "test": name,
                        "statistic": test.statistic,
                        "pvalue": test.pvalue,
                        "critical_value": test.critical_value,
                        "rejected": test.rejected,
                        "trend": "trend" if found.date else spec.trend.name,
                        "lags": None if name == "KPSS" else found.lags,
                        "bandwidth": found.lags if name == "KPSS" else None,
                        "break": sample.timeline.label(found.date) if found.date else None,
                    }

    def to_frame(self) -> pd.DataFrame:
        """A row for each "series", "form" ("levels" or "changes") and "test"."""
        import pandas as pd

        rows = [row | {"series": label_of(row["series"])} for row in self._rows()]
        table = pd.DataFrame(rows).astype({"lags": "Int64", "bandwidth": "Int64"})
        table["break"] = pd.Series([row["break"] for row in rows], dtype=object)
        # Levels in the order of their appearance, or a look-up by series would warn.
        keys = ["series", "form", "test"]
        codes, levels = zip(*(table.pop(key).factorize() for key in keys), strict=True)
        return table.set_axis(pd.MultiIndex(levels, codes, names=keys))

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        dated = [
            row if row["break"] is None else row | {"break": label_json(row["break"])}
            for row in self._rows()
        ]
        return {
            "orders": {series.name: series.order for series in self._series},
            "warnings": [warning.to_dict() for warning in self.warnings],
            "tests": dated,
            "samples": {one.name: one.levels.sample.timeline.to_dict() for one in self._series},
            "significance": self.significance,
            "robust": self._request.plan.robust,
            "seed": self.seed,
            "notes": list(self.notes),
        }

    def plot(self) -> Figure:
        """The first twelve series, each with its terms and its order."""
        from cointrank._equations.chart import plot_orders
        from cointrank._report.page import MOST_PLOTTED

        def terms(series: Integration) -> Specification:
            sloped = series.breaks or series.levels.spec.trend.terms > 1
            return Specification(
                TRENDS["restricted-trend" if sloped else "restricted-constant"], series.breaks
            )

        shown = self._series[:MOST_PLOTTED]
        return plot_orders([(one.levels.sample, terms(one), one.order) for one in shown])

    def _column(self) -> Column:
        return Column(self.to_frame(), {f"Order of {own.name}": own.order for own in self._series})

    def _report(self) -> Report:
        groups: dict[str, list[str]] = {}
        for one in sorted(self._series, key=lambda one: one.finding):
            groups.setdefault(one.finding, []).append(one.name)
        parts = [
            f"{some_of(names, 8)} {'are' if names[1:] else 'is'} {finding}"
            for finding, names in groups.items()
        ]
        verdict = f"At the {percent(self.significance)} level, {'; '.join(parts)}."
        header = ["series", "terms", "ADF lags", *WITHOUT_BREAK]
        in_levels = [[*_row(one.levels), f"I({one.order})"] for one in self._series]
        with_break = [_row_with_break(one.levels) for one in self._series]
        what = "level and trend" if self._kind == "both" else self._kind
        grids = [
            Grid([*header, "order"], in_levels, "Levels, with p-values in brackets:"),
            Grid(header, [_row(one.changes) for one in self._series], "Changes:"),
            Grid(
                ["series", "lags", WITH_BREAK, "new regime"],
                with_break,
                f"Levels, with a break in {what}:",
            ),
        ]
        return Report(verdict, grids, list(self._facts()), self.notes, _merged(self.warnings))

    def _facts(self) -> Iterator[tuple[str, str]]:
        request, samples = self._request, [series.levels.sample for series in self._series]
        yield "Nulls", "a unit root, but for KPSS, whose null is stationarity"
        spans = dict.fromkeys(sample.timeline.span() for sample in samples)
        yield "Sample", "each series' own rows" if len(spans) > 1 else next(iter(spans))
        how = "as given" if request.lags else f"chosen by {CRITERIA[request.criterion]}"
        yield "Lags", f"in levels, {how}"
        if (seasons := self._series[0].levels.spec.seasons) > 1:
            yield "Seasons", f"{seasons}, as centred dummies"
        if logged := [name for sample in samples for name in sample.converted]:
            yield "In logarithms", ", ".join(logged)
        if request.plan.robust:
            yield "Robust", "rows are weighted for their volatility and for outliers"
        counts = {sample_count(request.plan, sample) for sample in samples}
        sources = (
            source_text(count, GAUSSIAN_SAMPLES, request.plan, self.seed)
            for count in sorted(counts)
        )
        yield "p-values", "; or with gaps, ".join(sources)


def _row(form: Form) -> list[str]:
    cells = (_cell(form.tests[name][1]) for name in WITHOUT_BREAK)
    return [form.sample.names[0], form.spec.trend.name, str(form.tests["ADF"][0].lags), *cells]


def _row_with_break(form: Form) -> list[str]:
    found, test = form.tests[WITH_BREAK]
    return [
        form.sample.names[0],
        str(found.lags),
        _cell(test),
        form.sample.timeline.name(found.date),
    ]


def _cell(test: Decision) -> str:
    pvalue = test.pvalue or 0.0
    form = "{:.2f} (<0.001)" if pvalue < 0.001 else f"{{:.2f}} ({pvalue:.3f})"
    return Tested(Figures(form, test.statistic), pvalue)


def _merged(warnings: tuple[AssumptionWarning, ...]) -> list[str]:
    """Says each kind of fault once, but for the disagreements, which are the point of the table."""
    texts = [warning.message for warning in warnings if warning.code == "disagreement"]
    others = (warning for warning in warnings if warning.code != "disagreement")
    return texts + merged_texts(
        (w.code, listed(map(str, w.series or [""])), w.message) for w in others
    )
