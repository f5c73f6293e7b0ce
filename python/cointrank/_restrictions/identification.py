"""Whether restrictions leave a model, whether they identify it, and how many they are."""

import numpy as np

from cointrank._base import Floats, InputError, column_sizes, counted, listed
from cointrank._estimation.fitted import Fitted, Pattern, Restrictions
from cointrank._estimation.restricted import null_space, partialled


class Untestable(InputError):
    """The restrictions are well formed, but leave no model or nothing to test at this rank."""


def combined(model: Fitted, new: Restrictions) -> Restrictions:
    """Joins new restrictions to those that the model already has."""
    old = model.restrictions or Restrictions(new.beta[:0], new.alpha[:0], new.relation[:0], ())
    singled_out = sum(len(own.relation) > 0 for own in (old, new))
    if singled_out + bool(old.patterns or new.patterns) > 1:
        raise Untestable(
            "relation cannot join an earlier relation, or relations, since it does not say which "
            "relation it is. Give one pattern for each in relations."
        )
    patterns, free = new.patterns or old.patterns, new.free or old.free
    if old.patterns and new.patterns:
        free = tuple(j for j in old.free if j in new.free)
        patterns = tuple(
            (later if later.row >= 0 else earlier)._replace(
                constraints=np.vstack([earlier.constraints, later.constraints])
            )
            for earlier, later in zip(old.patterns, new.patterns, strict=True)
        )
    loadings = new.loadings or old.loadings
    if old.loadings and new.loadings:
        loadings = tuple(map(np.vstack, zip(old.loadings, new.loadings, strict=True)))
    beta, alpha, relation = map(np.vstack, zip(old[:3], new[:3], strict=True))
    descriptions = old.descriptions + new.descriptions
    return Restrictions(beta, alpha, relation, descriptions, patterns, free, loadings)


def _rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, 1e-9)) if matrix.size else 0


def checked(model: Fitted, given: Restrictions) -> tuple[Restrictions, int]:
    """Returns the restrictions, each pattern with a scale, and their total degrees of freedom."""
    levels, changes = partialled(model.design)
    sizes, rank = column_sizes(levels), model.rank
    # Dimensions are counted on a common scale, so that the data's units play no part.
    allowed, *bases = (
        null_space(own, sizes) * sizes[:, None] for own in (given.beta, *given.by_relation(rank))
    )
    loadings = null_space(given.alpha, 1 / column_sizes(changes)).shape[1]
    for argument, room in (("beta", _rank(allowed[: model.series])), ("alpha", loadings)):
        if room < rank:
            raise Untestable(
                f"The restrictions on {argument} leave room for rank {room}, and the model has "
                f"rank {rank}. Drop some, or fit a lower rank."
            )
    df = rank * (len(allowed) - allowed.shape[1] + model.modelled - loadings)
    # The first rank - 1 constraints on a relation only tell it from the others.
    binding = [allowed.shape[1] - basis.shape[1] - rank + 1 for basis in bases]
    if len(given.relation):
        if not _rank(bases[0][: model.series]):
            raise Untestable("The relation contradicts the restrictions on beta. Drop one of them.")
        if binding[0] <= 0:
            raise Untestable(
                f"At rank {rank} this relation holds by construction: nothing to test."
            )
        df += binding[0]
    if given.patterns:
        patterns = tuple(
            pattern if j in given.free else _with_scale(model, j + 1, pattern, bases[j])
            for j, pattern in enumerate(given.patterns)
        )
        given = given._replace(patterns=patterns)
        _require_identified(bases, model.series, given.free)
        df += sum(count for j, count in enumerate(binding) if j not in given.free)
    if given.loadings:
        df += rank * loadings - _free_loadings(given, 1 / column_sizes(changes))
    return given, int(df)


def _free_loadings(given: Restrictions, sizes: Floats) -> int:
    """Counts the loadings that are left. Raises unless those that are restricted are identified."""
    for own, constraints in enumerate(given.loadings):
        # Adding this relation to a free one would change its loadings, and not the model.
        if len(constraints) and (not given.patterns or set(given.free) - {own}):
            raise Untestable(
                f"The loadings on relation {own + 1} are not identified unless every other "
                "relation has a pattern. Give those in relations, or restrict all with alpha."
            )
    bases = [null_space(own, sizes) * sizes[:, None] for own in given.by_loadings()]
    if (room := _rank(_arbitrary(bases))) < len(bases):
        raise Untestable(
            f"The restrictions on the loadings leave room for rank {room}, and the model has rank "
            f"{len(bases)}. Drop some, or fit a lower rank."
        )
    return sum(basis.shape[1] for basis in bases)


def _arbitrary(bases: list[Floats]) -> Floats:
    """Returns a matrix with a random column from each basis."""
    random = np.random.default_rng(0)
    return np.column_stack([basis @ random.standard_normal(basis.shape[1]) for basis in bases])


def _with_scale(model: Fitted, number: int, pattern: Pattern, basis: Floats) -> Pattern:
    present = [row for row in model.shown_order(model.series) if _rank(basis[row : row + 1])]
    if not present:
        raise Untestable(
            f"The restrictions on relation {number} contradict each other, or leave it no series. "
            "Free the coefficient of one."
        )
    if pattern.row >= 0 and not _rank(basis[pattern.row : pattern.row + 1]):
        raise Untestable(
            f"The restrictions contradict each other: relation {number} fixes the coefficient of "
            f"{model.beta_names()[pattern.row]!r} at {pattern.value:g}, and the others make it "
            "zero. Drop one of them."
        )
    return pattern if pattern.row >= 0 else pattern._replace(row=present[0])


def _require_identified(bases: list[Floats], series: int, free: tuple[int, ...]) -> None:
    """Johansen's (1995) rank condition: no mix of the other relations may pass for this one. It
    holds for almost all coefficients or for none, so arbitrary ones will do."""
    beta, rank = _arbitrary(bases), len(bases)
    if (room := _rank(beta[:series])) < rank:
        raise Untestable(
            f"The patterns leave room for {counted(room, 'independent relation')}, and the model "
            f"has rank {rank}. Free more series in some, or make them differ."
        )
    faults = []
    for own, basis in enumerate(bases):
        outside = beta - basis @ np.linalg.lstsq(basis, beta, rcond=None)[0]
        if own not in free and (missing := rank - 1 - _rank(outside)):
            mixes = np.linalg.svd(outside)[2][_rank(outside) :]
            others = [str(j + 1) for j in range(rank) if j != own and _rank(mixes[:, [j]])]
            faults.append(
                f"relation {own + 1} needs {counted(missing, 'more restriction')} to tell it from "
                f"relation{'s' * (len(others) > 1)} {listed(others)}"
            )
    if faults:
        raise Untestable(
            f"The relations are not identified: {'; '.join(faults)}. Exclude from it a series that "
            "the other has, or fix its coefficient. To leave a relation free, give None for it."
        )
