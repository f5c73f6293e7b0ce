"""The Granger-Johansen representation. Exogenous series are taken as given."""

import numpy as np

from cointrank._base import TINY, Floats, InputError
from cointrank._estimation.fitted import Fitted
from cointrank._estimation.parameters import Parameters
from cointrank._regression.estimates import EXPLOSIVE, companion_roots, is_slow_root


def long_run_impact(model: Parameters) -> Floats:
    """Returns C = beta_perp inv(alpha_perp' Gamma beta_perp) alpha_perp'."""
    n = model.modelled
    impact = _solve(model, np.eye(n), np.zeros((model.rank, n)))[0]
    return impact if model.rank < n else np.zeros_like(impact)


def root_notes(model: Fitted) -> list[str]:
    moduli = np.abs(companion_roots(model.own_coefficients))
    if moduli[0] > EXPLOSIVE:
        return [f"The model is explosive: its largest root is {moduli[0]:.4f}."]
    # The rank imposes the unit roots; the next one sets the pace of adjustment.
    stable = moduli[model.modelled - model.rank :]
    if len(stable) and is_slow_root(stable[0], model.nobs):
        return [
            f"The model adjusts very slowly: its largest stable root is {stable[0]:.4f}. "
            "Its equilibrium and steady growth may lie far from the data, and the rank may be "
            "too high."
        ]
    return []


def steady_states(model: Fitted) -> Floats:
    """Returns each series' and relation's level, steady growth and observed growth, by regime.

    A relation's level is where its series' part settles, dated at the regime's first row. A series
    with a unit root settles nowhere, so its level is its first observation.
    """
    fit, x = model.estimates, model.exogenous
    beta, terms_beta = fit.beta[: model.series], fit.beta[model.series :]
    levels, states = model.sample.levels, []
    exog_effect = fit.short_run[:x].T + model.lagged_changes[..., :x].sum(axis=0)
    delay = np.tensordot(np.arange(1, model.lags), model.lagged_changes[..., x:], axes=1)
    powers = model.spec.trend.unrestricted * (len(model.spec.breaks) + 1)

    for start, stop in model.spec.regimes(model.sample.rows):
        # The first two rows, as they would be in this regime, without seasons or dummies.
        free, restricted = model.spec.terms(np.empty((2, 0)), start)
        push, pull = free[:, :powers] @ fit.fixed[:powers], restricted @ terms_beta
        seen = (levels[stop - 1] - levels[start]) / (stop - 1 - start)
        exog_growth = seen[:x] * (model.spec.trend.unrestricted > 0)

        # Only a quadratic trend makes growth accelerate and the relations' errors drift.
        acceleration, drift = _solve(model, push[1] - push[0], np.zeros(model.rank))
        slope = drift - (pull[1] - pull[0])
        growth, error = _solve(
            model,
            push[0] + exog_effect @ exog_growth - delay @ acceleration,
            slope - exog_growth @ beta[:x],
        )
        # What is zero in theory comes out of the solver as rounding error.
        growth[np.abs(growth) < 1e-12 * np.sqrt(np.diag(model.sigma))] = 0.0
        # The equation of a row holds the levels of the row before it.
        level = np.concatenate([levels[start], error - pull[0] + slope])
        steady = np.concatenate([exog_growth, growth, slope])
        states.append(np.column_stack([level, steady, np.concatenate([seen, seen @ beta])]))
    return np.array(states)


def _solve(model: Parameters, pushes: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """Solves Gamma g - alpha m = pushes and beta' g = slopes for g and m."""
    x, n = model.exogenous, model.modelled
    alpha, beta = model.estimates.alpha, model.estimates.beta[x : x + n]
    gamma = np.eye(n) - model.lagged_changes[..., x:].sum(axis=0)
    bordered = np.block([[gamma, -alpha], [beta.T, np.zeros((model.rank,) * 2)]])
    # In units of the shocks, so that pivoting is not misled by those of the data.
    sizes = np.sqrt(np.diag(model.sigma))
    units = np.concatenate([sizes, sizes @ np.abs(beta) + TINY])
    scaled = bordered * units / units[:, None]
    if not np.linalg.cond(scaled) < 1e13:
        raise InputError(
            "The model has no long-run solution: its series are integrated twice, or a relation "
            "holds no modelled series. Try another rank (--rank)."
        )
    solution = (np.linalg.solve(scaled, (np.concatenate([pushes, slopes]).T / units).T).T * units).T
    return solution[:n], solution[n:]
