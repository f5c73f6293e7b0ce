"""The distribution of an average's future: its mean, and four independent parts of its error.

They are the shocks to come, a lasting error in the growth per row, the members' disagreement, and
the error in any last values that were filled.
"""

import math

import numpy as np

from cointrank import _core
from cointrank._averaging.average import State
from cointrank._averaging.derived import Derived
from cointrank._averaging.storage import Averaged
from cointrank._base import Floats
from cointrank._checks.moves import lasting_part
from cointrank._data.sample import Sample
from cointrank._forecasts.conditioning import doubt_paths, require_room
from cointrank._gaps.kalman import StateSpace
from cointrank._history.future import Future, require_finite
from cointrank._history.origin import Origin

# A slip may be an error, which says nothing of the volatility, or a real spike, which does.
SLIP_SHARE = 0.5


class Outlook:
    def __init__(
        self, averaged: Averaged, state: State, sample: Sample, origin: Origin, future: Future
    ) -> None:
        average, position = averaged.average, origin.position
        steps, n = len(future.exog), average.modelled
        seasonal = average.seasonal(position, steps, future.cycle)
        lasting = lasting_part(averaged.moves, len(sample.all_names))
        exog = future.exog - seasonal[:, :-n]
        # A path that carries on from before a gross move shows that the move was a slip.
        gap = exog[0] - (state.recent[-1] * average.scale + average.centre)[:-n]
        exog -= np.where(np.abs(gap - lasting[:-n]) < np.abs(gap), lasting[:-n], 0)
        paths, self._responses = average.look_ahead(state, future.dummies, exog, position)
        require_finite(paths)
        require_finite(self._responses)
        mean = (average.shares @ paths.reshape(len(paths), -1)).reshape(steps, n)
        self._average, self._scale = average, average.scale[-n:]
        self._quick, self._slow = average.covariances(state, _unseen_errors(averaged, position))
        self._deviations = math.sqrt(average.disagreement) * (paths - mean)
        self._derived = Derived.at(origin.recent[-1], averaged.identities, sample, future.exog)
        self._doubt = np.empty((steps, n, 0))
        if origin.doubt is not None:
            coefficients = average.in_levels(averaged.mean_vecm)
            self._doubt = doubt_paths(coefficients, origin.doubt / self._scale, steps)
        self._slopes = self._derived.slopes
        if self._derived.identities:
            self._slopes = self._slopes * self._scale / self._scale[:, None]
            self._responses = self._slopes @ self._responses
            self._deviations = self._deviations @ self._slopes.T
            self._doubt = self._slopes @ self._doubt
        own = mean * self._scale + average.centre[-n:] + seasonal[:, -n:] + lasting[-n:]
        self.mean: Floats = self._derived.filled(own)

    def stderr(self) -> Floats:
        average, responses, n = self._average, self._responses, len(self._scale)

        def variances(responses: Floats, covariance: Floats) -> Floats:
            result: Floats = (responses @ covariance * responses).sum(axis=2)
            return result

        with np.errstate(over="ignore", invalid="ignore"):
            # The quick volatility's weight fades geometrically, so its part is an autoregression.
            gaps = average.nearness * variances(responses, self._quick - self._slow)
            total = _core.recurse(
                average.discounts[0] * np.eye(n), np.zeros((1, n)), gaps[None], 1
            )[0, 1:]
            total += variances(responses, self._slow).cumsum(axis=0)
            total += variances(responses.cumsum(axis=0), self._drift_covariance)
            total += (average.shares[:, None, None] * self._deviations**2).sum(axis=0)
            total += np.square(self._doubt).sum(axis=2)
        require_finite(total)
        stderr: Floats = np.sqrt(total) * self._scale
        return stderr

    def given(self, cells: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard errors, conditional on the `cells` that are not NaN."""
        transition, impact, design = self._dynamics()
        # The lasting errors are states that never change, and only the shocks move the others.
        shares = np.sqrt(self._average.shares)
        parts = [self._drift(), self._deviations.transpose(1, 2, 0) * shares, self._doubt]
        lasting = np.concatenate(parts, axis=-1) * self._scale[:, None]
        count, size = lasting.shape[-1], len(transition)
        whole = np.eye(size + count)
        whole[:size, :size] = transition
        errors = StateSpace(
            whole,
            np.pad(impact, ((0, count), (0, 0))),
            np.pad(design * self._scale[:, None], ((0, 0), (0, count))),
            self._covariances(),
            np.eye(count, size + count, size),
            lasting,
        )
        return self._derived.conditioned(self.mean, errors, cells)

    def _dynamics(self) -> tuple[Floats, Floats, Floats]:
        """Returns the transition, impact and design that give the responses. The state holds the
        steps to come, or each member's own state if that is smaller."""
        average, (steps, n) = self._average, self.mean.shape
        width = (average.lags + 1) * n
        size = n + len(average.shares) * (width + n)
        require_room(steps, n, min(size, steps * n))
        if steps * n <= size:
            return np.eye(steps * n, k=n), self._responses.reshape(-1, n), np.eye(n, steps * n)

        # The latest shock comes first. Each member then has its levels at each lag, and its slope.
        transition, impact, design = np.zeros((size, size)), np.eye(size, n), np.zeros((n, size))
        settings = average.settings.reshape(3, -1, n).swapaxes(0, 1)
        for i, (autocorrelation, gain, damping) in enumerate(settings):
            first = n + i * (width + n)
            levels, past = slice(first, first + n), slice(first, first + width)
            slope = slice(first + width, first + width + n)
            transition[past, past] = np.eye(width, k=-n)
            transition[levels, past] = average.in_levels(average.coefficients[i])
            transition[levels, :n] = -np.diag(autocorrelation)
            transition[levels, slope] = transition[slope, slope] = np.diag(damping)
            impact[levels], impact[slope] = np.eye(n), np.diag(gain)
            design[:, levels] = average.shares[i] * self._slopes
        return transition, impact, design

    def simulate(self, shocks: Floats, random: "np.random.Generator") -> Floats:
        """Returns the paths for `shocks` of unit covariance, by path, step and series."""
        paths, steps, n = shocks.shape
        errors = np.einsum("hij,phj->phi", np.linalg.cholesky(self._covariances()), shocks)
        spectra = (
            np.fft.rfft(part, 2 * steps, axis) for part, axis in ((self._responses, 0), (errors, 1))
        )
        total = np.fft.irfft(np.einsum("fij,pfj->pfi", *spectra), 2 * steps, 1)[:, :steps]
        total += np.einsum("hij,pj->phi", self._drift(), random.standard_normal((paths, n)))
        shares = self._average.shares
        total += self._deviations[random.choice(len(shares), paths, p=shares / shares.sum())]
        total += np.inner(random.standard_normal((paths, self._doubt.shape[-1])), self._doubt)
        return self._derived.filled(self.mean + total * self._scale)

    def _covariances(self) -> Floats:
        """Returns each step's covariance of the shocks."""
        near = self._average.nearness * self._average.discounts[0] ** np.arange(len(self.mean))
        covariances: Floats = self._slow + near[:, None, None] * (self._quick - self._slow)
        return covariances

    def _drift(self) -> Floats:
        root = np.linalg.cholesky(self._drift_covariance).astype(float)
        loadings: Floats = self._responses.cumsum(axis=0) @ root
        return loadings

    @property
    def _drift_covariance(self) -> Floats:
        sizes = np.sqrt(np.atleast_1d(self._average.drift_variance))
        covariance: Floats = self._slow * sizes * sizes[:, None]
        return covariance


def _unseen_errors(averaged: Averaged, position: int) -> Floats:
    """What the gross moves add to the discounted sums of the errors' sizes. One that may yet be
    undone counts in full. Any other counts as if it were only just gross, and a slip for less."""
    average = averaged.average
    sums = np.zeros((len(average.discounts), len(average.scale)))
    for move in averaged.moves:
        size = averaged.bounds.reach[move.series] * (SLIP_SHARE if move.stop else 1)
        size = abs(move.size) if move.is_open(position) else min(size, abs(move.size))
        fading = average.discounts ** (position - 1 - move.start)
        sums[:, move.series] += fading * size / average.scale[move.series]
    return sums[:, -average.modelled :]
