"""A VECM with identified shocks, and what its report says."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cointrank import _core
from cointrank._base import (
    Effort,
    Floats,
    FrozenArrays,
    InputError,
    counted,
    effort_from,
    frozen,
    listed,
    name_text,
    validate,
)
from cointrank._data.frames import frame, over_sample, side_by_side
from cointrank._distributions.decision import decide_by_bootstrap
from cointrank._distributions.hypothesis import ChiSquareTest
from cointrank._estimation.bootstrap import over_estimates
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.long_run import long_run_impact
from cointrank._estimation.parameters import Parameters
from cointrank._regression.description import sample_facts
from cointrank._report import Figures, Grid, Report, Reported, Tested, fixed, percent, pvalue_text
from cointrank._shocks.identification import (
    NEGLIGIBLE,
    Zeros,
    discrepancy,
    estimate_impact,
    identified,
    zero_mask,
)
from cointrank._shocks.responses import Responses, Shocks, responses_to

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

TEST_SAMPLES = 399
BASELINE = "baseline"
UNIDENTIFIED = "unidentified"
WEIGHTED = (
    "The shocks are identified on the weighted rows, which favour calm times. In turbulent ones "
    "and at outliers they are larger than one, and may move together."
)


@dataclass(frozen=True, eq=False, repr=False)
class StructuralVECM(Reported, FrozenArrays):
    """The result of `VECM.structural`. Its shocks are uncorrelated, of unit variance. In a robust
    model that holds once each row is scaled by the root of its weight."""

    shock_names: tuple[str, ...]
    """The names of the identified shocks, in the order of the columns of the restrictions."""
    unidentified: tuple[str, ...]
    """The names of any shocks that the zeros do not identify. Nothing is reported for them."""
    _fitted: Fitted
    _zeros: Zeros
    _known: list[int]
    _impact: Floats
    """It has a column for every shock, of which only the `_known` ones mean anything alone."""
    _overidentifying: int
    _significance: float
    _effort: Effort
    _warnings: Sequence[str]

    @property
    def impact(self) -> pd.DataFrame:
        """The immediate effect on each series (rows) of each shock."""
        return frame(self._effects["impact"], self._fitted.sample.names, self.shock_names)

    @property
    def long_run(self) -> pd.DataFrame:
        """The lasting effect on each series (rows) of each shock."""
        return frame(self._effects["long_run"], self._fitted.sample.names, self.shock_names)

    @property
    def shocks(self) -> pd.DataFrame:
        """The estimated shocks at each date."""
        return over_sample(self._fitted.sample, self._shocks[:, self._known], self.shock_names)

    @cached_property
    def overidentification(self) -> ChiSquareTest | None:
        """The likelihood-ratio test of any zeros beyond those needed, or None without them.

        Chi-square takes the long-run impact as known, and so rejects long-run zeros too often. With
        those, `pvalue` is a bootstrap's, and `asymptotic_pvalue` is the chi-square one.
        """
        if not self._overidentifying:
            return None
        lower = self._fitted.shock_sizes
        test = ChiSquareTest._of(
            max(self._fitted.nobs * float(discrepancy(np.linalg.solve(lower, self._impact))), 0.0),
            self._overidentifying,
            self._significance,
            null="the over-identifying zeros hold",
            alternative="any covariance of the errors",
        )
        if not self._zeros.long_run.any():
            return test

        def misfit(batch: Parameters, _: object = None) -> Floats:
            """Returns the matrix logarithm of the implied covariance, relative to sigma."""
            own = np.linalg.solve(batch.shock_sizes, self._impact_in(batch))
            values, vectors = np.linalg.eigh(own @ own.swapaxes(-1, -2))
            logs: Floats = (vectors * np.log(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
            return logs

        # The samples scatter around the data's misfit as that would around zero.
        own, count = misfit(self._fitted), max(TEST_SAMPLES, round(5 / self._significance))
        sizes = ((over_estimates(self._fitted, misfit, count, self._effort) - own) ** 2).sum((1, 2))
        draws = sizes * (test.statistic / (own**2).sum() if test.statistic else 1)
        how = f"residual bootstrap with {count} samples, seed {self._effort.seed}"
        how += f"; taking the long run as known, chi-square gives {pvalue_text(test.pvalue)}"
        decision = decide_by_bootstrap(test, draws, self._significance)
        return replace(test, **vars(decision), _facts=(("p-value", how),))

    def impulse_responses(
        self,
        steps: int,
        *,
        bootstrap: int = 0,
        coverage: float = 0.95,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> Responses:
        """Responses from step 0 to `steps`. Bands come from `bootstrap` samples identified anew."""
        effort = effort_from(seed, 1, progress)
        return responses_to(self._identification, self._fitted, steps, bootstrap, coverage, effort)

    def variance_decomposition(
        self,
        steps: int,
        *,
        bootstrap: int = 0,
        coverage: float = 0.95,
        seed: int | None = None,
        progress: bool | None = None,
    ) -> Responses:
        """Each shock's share of the forecast error variance, 1 to `steps` ahead. What the shares
        leave is due to any unidentified shocks."""
        effort = effort_from(seed, 1, progress)
        return responses_to(
            self._identification, self._fitted, steps, bootstrap, coverage, effort, as_shares=True
        )

    def historical_decomposition(self) -> pd.DataFrame:
        """What each shock has added to each series by each date, in columns (series, shock).

        "baseline" is the path without shocks: that of the first rows, the deterministic terms and
        any exogenous series. With it, the parts add up to the data. If some shocks are not
        identified, "unidentified" is what they have added together.
        """
        fitted, index = self._fitted, self._fitted.sample.timeline.index()[self._fitted.lags :]
        inputs = self._shocks.T[:, :, None] * self._impact.T[:, None]
        start = np.zeros((fitted.lags, fitted.modelled))
        parts = _core.recurse(fitted.own_coefficients, start, inputs, threads=1)[:, fitted.lags :]
        with np.errstate(over="ignore", invalid="ignore"):
            rest = fitted.drawn.levels[fitted.lags :, fitted.exogenous :] - parts.sum(axis=0)
        if not np.isfinite(rest).all():
            raise InputError(
                "The model is explosive, and the shocks' effects overflow within the sample. Look "
                "for a gross error in the data."
            )
        others = [np.delete(parts, self._known, axis=0).sum(axis=0)] * bool(self.unidentified)
        values = np.stack([*parts[self._known], *others, rest], axis=-1)
        return side_by_side(values, index, fitted.sample.names, (*self._part_names, BASELINE))

    def to_frame(self) -> pd.DataFrame:
        """A row for each series and shock, with its "impact" and "long_run" effect."""
        import pandas as pd

        levels = [self._fitted.sample.names, self.shock_names]
        index = pd.MultiIndex.from_product(levels, names=["series", "shock"])
        return pd.DataFrame({name: values.ravel() for name, values in self._effects.items()}, index)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        test = self.overidentification
        return {
            "names": list(self._fitted.sample.names),
            "shock_names": list(self.shock_names),
            "unidentified": list(self.unidentified),
            **{name: values.tolist() for name, values in self._effects.items()},
            "overidentification": test and test.to_dict(),
        }

    def plot(self) -> Figure:
        """The historical decomposition: what each shock has added to each series."""
        from cointrank._shocks.chart import plot_history

        parts = self.historical_decomposition().to_numpy()
        shape = len(parts), self._fitted.modelled, -1
        return plot_history(self._fitted, self._part_names, parts.reshape(shape)[..., :-1])

    @property
    def _part_names(self) -> tuple[str, ...]:
        return (*self.shock_names, *[UNIDENTIFIED] * bool(self.unidentified))

    @property
    def _effects(self) -> dict[str, Floats]:
        return {"impact": self._impact[:, self._known], "long_run": self._lasting[:, self._known]}

    @property
    def _shocks(self) -> Floats:
        return np.linalg.solve(self._impact, self._fitted.residuals.T).T.astype(float)

    @property
    def _identification(self) -> Shocks:
        return Shocks("structural", self._impact_in, self.shock_names, self._known)

    def _impact_in(self, batch: Parameters) -> Floats:
        if batch is self._fitted:
            return self._impact
        given = self._zeros, self._known, self._impact
        return np.array([estimate_impact(one, *given) for one in batch.each()])

    @property
    def _lasting(self) -> Floats:
        effects = long_run_impact(self._fitted) @ self._impact
        # Zeros that follow from the others come out as rounding error.
        is_noise = np.abs(effects) < NEGLIGIBLE * np.sqrt(np.diag(self._fitted.sigma))[:, None]
        return np.where(self._zeros.long_run | is_noise, 0.0, effects)

    def _report(self) -> Report:
        fitted, test = self._fitted, self.overidentification
        grids = []
        for when, effects in zip(
            ("on impact", "in the long run"), self._effects.values(), strict=True
        ):
            by_series = zip(fitted.sample.names, effects, strict=True)
            rows = [[name, *(Figures("{:.4g}", v) for v in row)] for name, row in by_series]
            grids.append(Grid(["", *self.shock_names], rows, f"Effects {when}:"))
        notes = [WEIGHTED] * bool(fitted.sample.weighting)
        state, facts = "just identified", list(sample_facts(fitted.sample, fitted.spec))
        if test:
            outcome = "rejected" if test.rejected else "not rejected"
            state = f"with {counted(test.df, 'over-identifying zero')}, {outcome}"
            state += f" at the {percent(test.significance)} level"
            statistic = Tested(fixed(test.statistic), test.pvalue)
            row = [statistic, str(test.df), pvalue_text(test.pvalue)]
            grids.append(Grid(["LR", "df", "p-value"], [row], "Test of over-identification:"))
            facts += test._facts
        if self.unidentified:
            share = f"{len(self._known)} of {fitted.modelled} shocks identified"
            state = f"{share}, {state}" if test else f"with {share}"
            notes.append(
                f"The zeros do not identify {listed(self.unidentified)}, so they are left out. "
                "Further zeros would tell them apart."
            )
        signs = "on impact the k-th shock raises the k-th series, or else the one it moves most"
        verdict = f"Structural VECM of rank {fitted.rank}, {state}."
        return Report(verdict, grids, [*facts, ("Signs", signs)], notes, self._warnings)


def identify(
    model: Fitted,
    short_run: Any,
    long_run: Any,
    names: object,
    significance: object,
    effort: Effort,
    warnings: Sequence[str],
) -> StructuralVECM:
    zeros = Zeros(zero_mask(model, "short_run", short_run), zero_mask(model, "long_run", long_run))
    level = validate.significance_level(significance)
    shocks = _shock_names(model.modelled, names, short_run, long_run)
    known, count = identified(model, zeros, shocks)
    shown = tuple(shocks[j] for j in known)
    others = tuple(name for name in shocks if name not in shown)
    if others and UNIDENTIFIED in shown:
        raise InputError(f"The shock named {UNIDENTIFIED!r} is identified. Give it another name.")
    impact = frozen(estimate_impact(model, zeros, known))
    return StructuralVECM(
        shown, others, model, zeros, known, impact, count, level, effort, warnings
    )


def _shock_names(count: int, names: object, *matrices: Any) -> tuple[str, ...]:
    labels = {tuple(matrix.columns) for matrix in matrices if hasattr(matrix, "columns")}
    labels -= {tuple(range(count))}
    if len(labels) > 1:
        raise InputError("short_run and long_run must have the same columns, in the same order.")
    default = labels.pop() if labels else [f"shock {number}" for number in range(1, count + 1)]
    texts = tuple(map(name_text, default if names is None else validate.as_sequence(names)))
    if len(texts) != count or len({*texts, BASELINE}) != count + 1:
        raise InputError(
            f"The {count} shocks need different names, other than {BASELINE!r}, not {texts}."
        )
    return texts
