"""From a sample to a fitted model, with beta normalised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointrank import _core
from cointrank._base import Floats, InputError, column_sizes, listed, name_text
from cointrank._data.names import names_in
from cointrank._data.sample import Sample
from cointrank._estimation.fitted import Fitted, Restrictions
from cointrank._estimation.gaps import maximised
from cointrank._estimation.parameters import Parameters
from cointrank._estimation.restricted import estimate_restricted
from cointrank._regression import sample_size
from cointrank._regression.collinearity import collinearity_error
from cointrank._regression.design import Design, build_design
from cointrank._regression.estimates import Estimates, estimate
from cointrank._regression.gaps import with_gaps_filled
from cointrank._regression.specification import Specification
from cointrank._regression.weights import weighted

# Bounds on the cosine between the chosen series and the space of the relations.
SINGULAR = 1e-9
NEARLY_SINGULAR = 0.05
LARGEST = 1e140
# With gaps, the search ends at this gain in log-likelihood: for a fit, and for a bootstrap sample.
FINE_GAIN, ROUGH_GAIN = 1e-7, 1e-2


@dataclass(frozen=True)
class Estimator:
    """Maximum likelihood for any system of its sample's shape, with that sample's dummies and
    weights. It serves a fit and its bootstrap alike."""

    sample: Sample
    spec: Specification
    lags: int
    rank: int
    normalize: Sequence[int] | None = None
    """The rows of beta to normalise on. By default they are those of the first modelled series that
    the relations do not exclude outright."""
    restrictions: Restrictions | None = None
    near: Floats | None = None
    """A beta that obeys the restrictions and is thought to lie close to the best."""

    def fit(self) -> Fitted:
        return self._fitted(self.sample, FINE_GAIN)

    def fit_to(self, levels: Floats) -> Fitted:
        """Fits the model to a bootstrap sample, which gets the sample's gaps."""
        return self._fitted(replace(self.sample, levels=levels), ROUGH_GAIN)

    def estimate(self, stack: Floats) -> Parameters:
        """Each system gets the sample's gaps."""
        samples = (replace(self.sample, levels=levels) for levels in stack)
        return Parameters.batch([self._estimate(sample, ROUGH_GAIN)[0] for sample in samples])

    def _fitted(self, sample: Sample, tolerance: float) -> Fitted:
        own, rows, sample = self._estimate(sample, tolerance)
        parameters = own.lags, own.exogenous, own.estimates, own.sigma
        return Fitted(*parameters, sample, self.spec, rows, self.restrictions)

    @cached_property
    def _terms(self) -> _core.Model:
        return self.spec.core_model(self.sample)

    def _maximise(self, design: Design, last: Estimates) -> Estimates:
        if not self.restrictions:
            return estimate(design, self.rank)
        near = last.beta if self.restrictions.patterns else None
        return estimate_restricted(design, self.rank, self.restrictions, near)

    def _estimate(
        self, sample: Sample, tolerance: float
    ) -> tuple[Parameters, tuple[int, ...], Sample]:
        """Returns one system's parameters, the rows on which its beta is normalised, and the sample
        with any gaps as they fill them."""
        spec, lags = self.spec, self.lags
        rank, restrictions = self.rank, self.restrictions
        found = _core.estimate_system(sample.drawn.levels, self._terms, lags, spec.breaks, rank)
        if found is None:
            raise collinearity_error(sample, spec, lags)
        eigenvalues, alpha, beta, fixed, short_run, sigma = found
        sizes, exogenous = _change_sizes(sample), len(sample.exog_names)
        if sample.dummy_names:
            fixed[-len(sample.dummy_names) :] /= column_sizes(sample.dummies)[:, None]
        if restrictions:
            design = build_design(sample, spec, lags)
            fit = estimate_restricted(design, rank, restrictions, self.near)
            residuals = design.weigh(fit.residuals(design))
            sigma = residuals.T @ residuals / len(residuals)
            # A loaded model has this memory layout too, and so rounds its products alike.
            eigenvalues, alpha, beta, fixed, short_run = map(np.ascontiguousarray, fit)
        if sample.sessions:
            sigma = sigma * (sample.rows - lags) / (sample.used_rows - lags)

        if sample.gaps:
            first = Parameters(
                lags, exogenous, Estimates(eigenvalues, alpha, beta, fixed, short_run), sigma
            )
            best, sample = maximised(first, sample, spec, self._maximise, tolerance)
            eigenvalues, alpha, beta, fixed, short_run = map(np.ascontiguousarray, best.estimates)
            sigma = best.sigma
        candidates = self.normalize or (*range(exogenous, len(sizes)), *range(exogenous))
        if restrictions and restrictions.free:
            candidates = _patterned_first(alpha, beta, sizes, candidates, restrictions)
        *normalized, rows, _ = _core.normalize(alpha, beta, sizes, candidates, SINGULAR)
        if restrictions and restrictions.patterns and len(rows) == rank:
            if restrictions.free:
                alpha, beta = _with_free_normalized(alpha, beta, normalized[1], rows, restrictions)
            scales = _pattern_scales(beta, restrictions)
            normalized = [alpha * scales, beta / scales]
        if len(rows) < rank and self.normalize:
            names = listed(repr(sample.all_names[row]) for row in self.normalize)
            raise InputError(f"beta is singular on {names}. Give normalize other series.")
        if len(rows) < rank:
            raise InputError(
                f"The series form fewer than {rank} relations. Lower the rank (--rank)."
            )
        alpha, beta = normalized
        fit = Estimates(eigenvalues, alpha, beta, fixed, short_run)
        return Parameters(lags, exogenous, fit, sigma), tuple(rows), sample


def _patterned_first(
    alpha: Floats, beta: Floats, sizes: list[float], rows: Sequence[int], given: Restrictions
) -> list[int]:
    """Puts first one row for each relation that has a pattern: if possible, that of its scale."""
    own = [j for j in range(beta.shape[1]) if j not in given.free]
    scales = [given.patterns[j].row for j in own if given.patterns[j].row in rows]
    preferred = list(dict.fromkeys([*scales, *rows]))
    taken = _core.normalize(alpha[:, own], beta[:, own], sizes, preferred, SINGULAR)[2]
    return list(dict.fromkeys([*taken, *rows]))


def _with_free_normalized(
    alpha: Floats, beta: Floats, normalized: Floats, rows: Sequence[int], given: Restrictions
) -> tuple[Floats, Floats]:
    """Takes the last columns of a beta that is `normalized` on `rows` for the free relations, and
    returns the alpha and beta that leave the model as it is."""
    free, chosen = list(given.free), beta.copy()
    chosen[:, free] = normalized[:, -len(free) :]
    # Only the free relations are rewritten, so the loadings of the others play no part in this.
    mixing = np.linalg.solve(chosen[list(rows)], beta[list(rows)][:, free])
    others = alpha.copy()
    others[:, free] = 0
    return others + alpha[:, free] @ mixing.T, chosen


def _pattern_scales(beta: Floats, given: Restrictions) -> Floats:
    """Returns the divisor of each relation that gives its fixed coefficients their values."""
    pairs = zip(beta.T, given.patterns, strict=True)
    scales = np.array([relation[pattern.row] / pattern.value for relation, pattern in pairs])
    scales[list(given.free)] = 1
    if not scales.all():
        raise InputError(
            "A coefficient that is fixed in relations is estimated as zero. Fix another."
        )
    return scales


def refitted(model: Fitted, sample: Sample) -> Fitted:
    """Fits the same model to another sample, with new weights if it is robust."""
    sample_size.require_fit(sample, model.spec, model.lags)
    sample = with_gaps_filled(sample, model.spec)
    if model.sample.weighting:
        sample = weighted(sample, model.spec, model.lags)
    rows = None if model.patterns else model.normalized_on
    return Estimator(sample, model.spec, model.lags, model.rank, rows, model.restrictions).fit()


def chosen_rows(normalize: object, sample: Sample, rank: int) -> list[int] | None:
    """Returns the rows of beta that the caller's `normalize` names."""
    if normalize is None:
        return None
    names = [name_text(name) for name in names_in(normalize, sample.all_names)]
    if len(set(names) & set(sample.all_names)) != rank or len(names) != rank:
        raise InputError(
            f"normalize must name as many different series as the rank, {rank}, from "
            f"{listed(map(repr, sample.all_names))}, not {normalize!r}."
        )
    return [sample.all_names.index(name) for name in names]


def normalization_notes(model: Fitted) -> list[str]:
    if model.free:
        series = listed(model.sample.all_names[row] for row in model.normalized_on)
        return [
            "A free relation is not identified, since any multiple of another can be added to it. "
            f"Here it is normalised on {series}. Its coefficients, and the loadings on the other "
            "relations, depend on that choice. Tests, forecasts and responses do not."
        ]
    if model.rank in (0, model.series) or model.patterns or not model.sample.has_data:
        return []
    fit, sizes = model.estimates, _change_sizes(model.sample)

    def cosine(rows: Sequence[int]) -> float:
        return _core.normalize(fit.alpha, fit.beta, sizes, rows, 0.0)[-1]

    if cosine(model.normalized_on) >= NEARLY_SINGULAR:
        return []
    best: list[int] = []
    for _ in range(model.rank):
        best.append(max(range(model.series), key=lambda row: cosine([*best, row])))
    names = model.sample.all_names
    return [
        f"Normalising on {listed(names[row] for row in model.normalized_on)} is nearly singular, "
        "so beta is large and unstable. Forecasts are not affected. Try "
        f"normalize={[names[row] for row in sorted(best)]!r}."
    ]


def _change_sizes(sample: Sample) -> list[float]:
    sizes = _core.change_sizes(sample.levels)
    for name, size in zip(sample.all_names, sizes, strict=True):
        if not 1 / LARGEST < size < LARGEST:
            raise InputError(
                f"Column {name!r} changes by about {size:.0e} a row, so its variance cannot be "
                "represented. Rescale it."
            )
    return sizes
