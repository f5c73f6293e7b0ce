"""Tests of whether the relations and their pull stayed the same through the sample."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank._base import (
    Effort,
    Floats,
    FrozenArrays,
    InputError,
    Positions,
    as_lists,
    frozen,
    label_json,
    validate,
)
from cointrank._data.frames import frame
from cointrank._diagnostics.fluctuations import Paths, recursive_paths
from cointrank._distributions.decision import (
    Decision,
    close_call_notes,
    decide_by_bootstrap,
    rejecting_places,
)
from cointrank._distributions.hypothesis import HypothesisTest, decision_cells
from cointrank._estimation.bootstrap import over_stacks
from cointrank._estimation.fitted import Fitted
from cointrank._regression.design import build_design
from cointrank._regression.resampling import null_process
from cointrank._report import Grid, Report, percent

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_CUTS = 100
PARTS = ("forward", "backward")
SUBJECTS = ("eigenvalues", "beta")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stability(HypothesisTest, FrozenArrays):
    """The result of `VECM.stability`. It joins two tests, and allows for there being two. Its
    `statistic` is the larger of theirs, in standard deviations of the bootstrap's."""

    bootstrap: int
    """The number of samples behind the p-values and bands."""
    seed: int
    """The seed of the bootstrap."""
    _fitted: Fitted
    _rows: Positions
    _parts: tuple[Decision, ...]
    _paths: Floats
    _eigenvalues: Floats

    @property
    def tests(self) -> pd.DataFrame:
        """A row for the fluctuation test of the "eigenvalues" and one for Nyblom's test of "beta".
        "peak" is the date at which the statistic is largest."""
        import pandas as pd

        fields = ("statistic", "critical_value", "pvalue", "rejected")
        columns = {name: [getattr(part, name) for part in self._parts] for name in fields}
        index = pd.Index(SUBJECTS, name="test")
        return pd.DataFrame({**columns, "peak": self._peaks}, index)

    @property
    def paths(self) -> pd.DataFrame:
        """By the last date before each cut: both statistics, then each eigenvalue on the rows up to
        it ("forward") and after it ("backward"), with bands that a stable one keeps within."""
        names = [
            f"{part} {number}{bound}"
            for part in PARTS
            for number in range(1, self._fitted.rank + 1)
            for bound in ("", " lower", " upper")
        ]
        bands = self._eigenvalues.transpose(2, 1, 3, 0).reshape(len(self._rows), -1)
        index = self._fitted.sample.timeline.index()[self._rows]
        return frame(np.hstack([self._paths.T, bands]), index, [*SUBJECTS, *names])

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        parts = zip(SUBJECTS, self._parts, self._peaks, strict=True)
        paths = self.paths
        return {
            **super().to_dict(),
            "bootstrap": self.bootstrap,
            "seed": self.seed,
            "tests": {name: {**part.to_dict(), "peak": label_json(at)} for name, part, at in parts},
            "paths": {
                "dates": list(map(label_json, paths.index)),
                **{name: as_lists(paths[name].to_numpy()) for name in paths},
            },
        }

    def plot(self) -> Figure:
        """The recursive eigenvalues in their bands, and both statistics under their bounds."""
        from cointrank._diagnostics.chart import plot_stability

        own = zip(SUBJECTS, self._paths, self._parts, strict=True)
        paths = {name: (path, part.critical_value or 0.0) for name, path, part in own}
        return plot_stability(self._fitted, self._rows, self._eigenvalues, paths, self.significance)

    @property
    def _peak_rows(self) -> list[int]:
        rows: list[int] = self._rows[self._paths.argmax(axis=1)].tolist()
        return rows

    @property
    def _peaks(self) -> list[Hashable]:
        return list(self._fitted.sample.timeline.labels_at(self._peak_rows))

    def _report(self) -> Report:
        level, text = percent(self.significance), self._fitted.sample.timeline.text
        tests = zip(SUBJECTS, self._parts, self._peak_rows, strict=True)
        rows = [[name, *decision_cells(part), text(peak)] for name, part, peak in tests]
        rows.append(["both", *decision_cells(self), ""])
        grid = Grid(["constancy of", "statistic", f"{level} critical", "p-value", "peak"], rows)
        facts = [
            ("Method", "Hansen and Johansen's recursions, forward and backward"),
            ("Sample", self._fitted.sample.timeline.span()),
            ("p-values", f"wild bootstrap with {self.bootstrap} samples, seed {self.seed}"),
        ]
        finding = "Evidence" if self.rejected else "No evidence"
        return Report(f"{finding} of instability at the {level} level.", [grid], facts, self.notes)


def stability_test(
    model: Fitted, trim: object, significance: object, bootstrap: object, effort: Effort
) -> Stability:
    level, count = validate.significance_level(significance), validate.bootstrap_samples(bootstrap)
    rejecting_places(count, level)
    least = _shortest_part(model, validate.number_between("trim", trim, 0, 0.5, 0.2))
    rows = model.design.free_rows
    cuts = np.unique(np.linspace(1, len(rows) - 1, MOST_CUTS).round().astype(np.intp))
    own = recursive_paths(model.design, model.rank, cuts, least)

    def peaks(paths: Paths) -> Floats:
        deviations = np.nanmax(np.abs(paths.deviations), axis=(0, 1))
        return np.array([paths.fluctuation.max(), paths.nyblom.max(), *deviations])

    def peaks_in(stack: Floats) -> Floats:
        samples = (replace(model.sample, levels=levels) for levels in stack)
        designs = (build_design(sample, model.spec, model.lags) for sample in samples)
        return np.array([peaks(recursive_paths(one, model.rank, cuts, least)) for one in designs])

    process = null_process(model.drawn, model.spec, model.lags, model.rank)
    table = np.vstack([peaks(own), over_stacks(process, "wild", peaks_in, count, effort)])
    # Cube roots are near normal. The data count as one more sample, which keeps the test exact.
    roots = np.cbrt(table[:, :2])
    joint = ((roots - roots.mean(axis=0)) / (roots.std(axis=0) + 1e-300)).max(axis=1)
    *parts, both = (
        decide_by_bootstrap(Decision(statistic=float(column[0])), column[1:], level)
        for column in (*table.T[:2], joint)
    )
    reach = np.quantile(table[1:, 2:], 1 - level, axis=0) / own.shares[..., None]
    bands = np.array([own.parts, own.whole - reach, own.whole + reach])
    notes = ["The tests leave out the model's restrictions."] * bool(model.restrictions)
    notes += close_call_notes(both, count, level)
    return Stability(
        **vars(both),
        null="the relations and their loadings are constant",
        alternative="a change at an unknown date",
        significance=level,
        notes=tuple(notes),
        bootstrap=count,
        seed=effort.seed,
        _fitted=model,
        _rows=frozen(model.lags + rows[cuts - 1]),
        _parts=tuple(parts),
        _paths=frozen(np.array([own.fluctuation, own.nyblom])),
        _eigenvalues=frozen(np.tanh(bands.clip(min=0)) ** 2),
    )


def _shortest_part(model: Fitted, trim: float) -> int:
    if not model.rank:
        raise InputError("A model of rank 0 has no relations to test. Fit a higher rank.")
    rows, least = len(model.design.free_rows), 2 * (model.design.widths[2] + model.modelled)
    if rows < 2 * least:
        raise InputError(
            f"Too few rows: the model has {rows}, and each half needs {least} to show whether it "
            "is stable. Supply more rows, or use fewer series."
        )
    return max(int(trim * rows), least)
