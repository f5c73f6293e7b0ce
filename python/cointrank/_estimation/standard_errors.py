"""Asymptotic standard errors (Lütkepohl 2005, section 7.2), with sigma as estimated.

Beta converges faster than the rest, so each group's errors treat the other as known.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointrank._base import Floats, column_sizes
from cointrank._estimation.estimator import Estimator
from cointrank._estimation.fitted import Fitted, kept_with_model
from cointrank._estimation.restricted import null_space
from cointrank._regression.estimates import triangular_factor

GAP_DRAWS = 200


class Errors(NamedTuple):
    alpha: Floats
    beta: Floats
    fixed: Floats
    short_run: Floats


@kept_with_model
def standard_errors(model: Fitted) -> Errors:
    errors = _as_if_complete(model)
    return _for_gaps(model, errors) if model.sample.gaps else errors


def _for_gaps(model: Fitted, errors: Errors) -> Errors:
    """Takes away the information that the gaps would have held (Louis 1982). For each coefficient,
    its share is that of the variance among estimates from different draws of the gaps."""
    sample = model.sample
    rows, near = (None, model.estimates.beta) if model.patterns else (model.normalized_on, None)
    shape = replace(sample, gaps=None), model.spec, model.lags, model.rank
    refits = Estimator(*shape, rows, model.restrictions, near).estimate(model.draws(GAP_DRAWS))
    least = (1 - max(sample.filled_counts) / sample.rows) ** 2
    widened = []
    for name, own in errors._asdict().items():
        scaled = getattr(refits.estimates, name) / np.where(own > 0, own, np.inf)
        widened.append(own / np.sqrt(np.maximum(1 - scaled.var(axis=0), least)))
    return Errors(*widened)


def _as_if_complete(model: Fitted) -> Errors:
    fit, design = model.estimates, model.design
    upper, dropped = triangular_factor(design)
    fixed, short_run, restricted = design.widths
    free = fixed + short_run - len(dropped)
    levels = upper[free : free + restricted, free : free + restricted]

    # The covariance that alpha's rows inherit: all of sigma, unless alpha is restricted.
    spread = model.shock_sizes
    if model.restrictions:
        allowed = null_space(model.restrictions.alpha, 1 / np.sqrt(np.diag(model.sigma)))
        spread = np.dot(allowed, _inverse_root(_whitened(model, allowed)))
    relations = _inverse_root(levels @ fit.beta)
    inverse = _inverse_root(upper[:free, :free])
    overlap = inverse @ upper[:free, free : free + restricted] @ fit.beta
    variances = np.outer(_squared_norms(inverse), np.diag(model.sigma))
    if model.restrictions and model.restrictions.loadings:
        root = _loadings_root(model, model.restrictions.by_loadings(), levels)
        variances += (np.tensordot(overlap, root, axes=1) ** 2).sum(axis=-1)
        alpha = np.linalg.norm(root, axis=-1).T
    else:
        variances += np.outer(_squared_norms(overlap @ relations), _squared_norms(spread))
        alpha = np.sqrt(np.outer(_squared_norms(spread), _squared_norms(relations)))
    others = np.full((fixed + short_run, model.modelled), np.nan)
    others[np.delete(np.arange(len(others)), dropped)] = np.sqrt(variances)
    return Errors(alpha, _beta_errors(model, levels), others[:fixed], others[fixed:])


def _loadings_root(model: Fitted, constraints: list[Floats], levels: Floats) -> Floats:
    """Returns a root of alpha's covariance, by relation and series, if each relation's loadings
    have their own constraints."""
    from scipy.linalg import block_diag

    moves = block_diag(*(null_space(own, 1 / np.sqrt(np.diag(model.sigma))) for own in constraints))
    regressors = np.kron(levels @ model.estimates.beta, _whitened(model, np.eye(model.modelled)))
    root: Floats = moves @ _inverse_root(regressors @ moves)
    return root.reshape(model.rank, model.modelled, -1)


def _beta_errors(model: Fitted, levels: Floats) -> Floats:
    beta, rank = model.estimates.beta, model.rank
    if not rank:
        return beta
    sizes = column_sizes(levels)
    pinned = np.eye(len(beta))[list(model.normalized_on)]
    weights = _whitened(model, model.estimates.alpha)
    # Constraints on beta's columns, stacked: the normalisation, then any restrictions.
    constraints: Floats = np.kron(np.eye(rank), pinned).astype(float)
    if model.restrictions and model.patterns:
        from scipy.linalg import block_diag

        scales = [
            pinned if j in model.free else np.eye(len(beta))[pattern.row]
            for j, pattern in enumerate(model.patterns)
        ]
        blocks = zip(model.restrictions.by_relation(rank), scales, strict=True)
        constraints = block_diag(*map(np.vstack, blocks))
    elif model.restrictions:
        shared, own = model.restrictions.beta, model.restrictions.relation
        constraints = np.vstack([constraints, np.kron(np.eye(rank), shared)])
        if len(own):
            # Some combination of the columns obeys `own`. To first order, moving beta keeps that
            # so unless the move in that combination leaves what the other columns can undo.
            lengths = column_sizes(levels @ beta)
            own = own / column_sizes((own / sizes).T)[:, None]
            left, _, right = np.linalg.svd(own @ beta / lengths)
            binding = left[:, rank - 1 :].T @ own
            constraints = np.vstack([constraints, np.kron(right[-1] / lengths, binding)])
    moves = null_space(constraints, np.outer(column_sizes(weights), sizes).ravel())
    spread = moves @ _inverse_root(np.kron(weights, levels) @ moves)
    return np.sqrt(_squared_norms(spread)).reshape(rank, -1).T


def _whitened(model: Fitted, loadings: Floats) -> Floats:
    return np.linalg.solve(model.shock_sizes, loadings).astype(float)


def _inverse_root(matrix: Floats) -> Floats:
    """Returns W such that W W' = inv(matrix' matrix)."""
    from scipy.linalg import solve_triangular

    size = matrix.shape[1]
    if not size:
        return np.empty((0, 0))
    root: Floats = solve_triangular(np.linalg.qr(matrix, mode="r"), np.eye(size))
    return root


def _squared_norms(rows: Floats) -> Floats:
    sums: Floats = (rows**2).sum(axis=1)
    return sums
