"""From the caller's restrictions to linear constraints, and back to equations."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, counted, listed, name_text, validate
from cointrank._data.names import names_in
from cointrank._estimation.fitted import Fitted, Pattern, Restrictions


class Asked(NamedTuple):
    """The arguments of `VECM.restrict`."""

    beta: object = ()
    alpha: object = ()
    relation: object = None
    relations: object = None
    loadings: object = None


def parse(model: Fitted, asked: Asked) -> Restrictions:
    """A pattern that fixes no coefficient has the row -1, until its scale is settled."""
    names, modelled = model.beta_names(), model.sample.names
    on_beta, on_alpha = _rows(asked.beta, "beta", names), _rows(asked.alpha, "alpha", modelled)
    descriptions = [f"beta has {_sum_text(row, names)} = 0" for row in on_beta]
    descriptions += [f"alpha has {_sum_text(row, modelled)} = 0" for row in on_alpha]
    on_relation = np.empty((0, len(names)))
    if asked.relation is not None:
        weights = _weights(asked.relation, "relation", model.sample.all_names)
        terms = listed(names[model.series :]) if names[model.series :] else ""
        descriptions.append(
            f"{_sum_text(weights, model.sample.all_names)} is stationary"
            + (f" around its {terms}" if terms else "")
        )
        free_terms = np.full(len(names) - model.series, np.nan)
        values = np.concatenate([weights, free_terms])
        on_relation = _proportional(values, range(model.series)).constraints
    patterns, free = ((), ()) if asked.relations is None else _patterns(model, asked.relations)
    descriptions += [
        f"relation {number} is {_formula(model, own.constraints, own, number)}"
        for number, own in enumerate(patterns, start=1)
        if number - 1 not in free
    ]
    loadings = () if asked.loadings is None else _loadings(model, asked.loadings)
    descriptions += [
        f"alpha has {_sum_text(row, modelled)} = 0 for relation {number}"
        for number, rows in enumerate(loadings, start=1)
        for row in rows
    ]
    if not descriptions:
        raise InputError(
            "Give at least one restriction: beta, alpha, relation, relations or loadings."
        )
    if model.rank == 1:
        on_alpha, loadings = np.vstack([on_alpha, *loadings]), ()
    shared = on_beta, on_alpha, on_relation
    return Restrictions(*shared, tuple(descriptions), patterns, free, loadings)


def equations(model: Fitted) -> list[str]:
    """Writes out a model's restrictions, with b1, b2, ... for the free coefficients."""
    given = model.restrictions
    assert given
    own, lines = given.by_relation(model.rank), []
    for number, pattern in enumerate(given.patterns, start=1):
        if number - 1 in given.free:
            lines.append(f"relation {number} is free")
        else:
            lines.append(f"relation {number} = {_formula(model, own[number - 1], pattern, number)}")
    if len(given.beta) and (given.free or not given.patterns):
        lines.append(f"each relation = {_formula(model, given.beta)}")
    if len(given.relation):
        lines.append(f"one relation = {_formula(model, own[0], scaled=True)}")
    loadings = [f"alpha[{name}]" for name in model.sample.names]
    lines += [f"{_sum_text(row, loadings)} = 0, for each relation" for row in given.alpha]
    for number, rows in enumerate(given.loadings, start=1):
        lines += [f"{_sum_text(row, loadings)} = 0, for relation {number}" for row in rows]
    return lines


def _loadings(model: Fitted, given: Any) -> tuple[Floats, ...]:
    names = model.sample.names
    items = [given] if _is_labelled(given) else names_in(given, names)
    if len(items) != model.rank or hasattr(given, "columns"):
        raise InputError(
            f"loadings needs a list with one entry for each relation. The rank is {model.rank}. "
            "An entry is the series that does not adjust to it, a list of such series, or None."
        )
    constraints = tuple(_rows(item, "loadings", names) for item in items)
    return constraints if any(map(len, constraints)) else ()


def _patterns(model: Fitted, given: Any) -> tuple[tuple[Pattern, ...], tuple[int, ...]]:
    """Returns each relation's pattern, and the relations that are left free."""
    if hasattr(given, "columns"):  # Laid out like beta.
        given = [dict(column) for _, column in given.items()]
    elif isinstance(given, np.ndarray):
        given = np.atleast_2d(given).tolist()
    items: list[Any] = [given] if hasattr(given, "items") else names_in(given, model.beta_names())
    are_numbers = all(isinstance(item, Real | None) for item in items)
    if are_numbers and len(items) >= model.series > model.rank == 1:
        items = [tuple(items)]
    if len(items) != model.rank:
        raise InputError(
            f"relations needs one pattern for each relation. The rank is {model.rank}, and it has "
            f"{counted(len(items), 'pattern')}."
        )
    patterns = (_pattern(model, item, f"relation {n}") for n, item in enumerate(items, start=1))
    # A lone relation is identified by its scale.
    free = tuple(j for j, item in enumerate(items) if item is None and model.rank > 1)
    return ((), ()) if len(free) == model.rank else (tuple(patterns), free)


def _pattern(model: Fitted, item: Any, which: str) -> Pattern:
    names = model.beta_names()
    order = model.shown_order(len(names))
    values = np.where(np.arange(len(names)) < model.series, 0.0, np.nan)
    if isinstance(item, str | int) or (isinstance(item, tuple) and name_text(item) in names):
        item = {item: 1.0}
    if hasattr(item, "items"):  # A dict, or a pandas Series.
        places = [_place(name, which, names) for name, _ in item.items()]
        entries = [entry for _, entry in item.items()]
    else:
        entries = names_in(item, names)
        # Whole numbers are coefficients, unless they are too few and all name series.
        is_names = len(entries) < model.series and set(map(name_text, entries)) <= set(names)
        if is_names or not all(isinstance(entry, Real | None) for entry in entries):
            return Pattern(_rows(entries, which, names), -1, 1.0)
        places = order[: len(entries)]
        if len(entries) not in (model.series, len(names)):
            raise InputError(
                f"{which} has {len(entries)} coefficients, and beta has the rows "
                f"{listed(repr(names[row]) for row in order)}."
            )
    for place, entry in zip(places, entries, strict=True):
        is_free = entry is None or (isinstance(entry, Real) and math.isnan(entry))
        label = f"Unless it is None, the coefficient of {names[place]!r} in {which}"
        values[place] = (
            np.nan if is_free else validate.number_between(label, entry, -math.inf, math.inf, 1)
        )
    return _proportional(values, places)


def _proportional(values: Floats, order: Sequence[int]) -> Pattern:
    """The coefficients that are not NaN are in these proportions. The first in `order` that is not
    zero sets the scale."""
    fixed = np.flatnonzero(~np.isnan(values))
    constraints = np.eye(len(values))[fixed]
    if not values[fixed].any():
        return Pattern(constraints, -1, 1.0)
    row = next(row for row in order if abs(values[row]) > 0)
    constraints[:, row] -= values[fixed] / values[row]
    return Pattern(constraints[fixed != row], row, float(values[row]))


def _rows(given: Any, argument: str, names: Sequence[str]) -> Floats:
    items = [given] if _is_labelled(given) else names_in(given, names)
    return np.reshape([_weights(item, argument, names) for item in items], (-1, len(names)))


def _is_labelled(given: Any) -> bool:
    """Whether this is a dict or a pandas Series of weights. A Series of names counts as a list."""
    return isinstance(given, Mapping) or (
        hasattr(given, "index")
        and hasattr(given, "dtype")
        and given.index.dtype.kind == "O"
        and given.dtype.kind in "fi"
    )


def _place(name: Any, argument: str, names: Sequence[str]) -> int:
    if names.count(name_text(name)) != 1:
        raise InputError(
            f"{argument} takes a name, or a dict of names and weights, from "
            f"{listed(map(repr, names))}; {name!r} does not identify one of them."
        )
    return names.index(name_text(name))


def _weights(item: Any, argument: str, names: Sequence[str]) -> Floats:
    weights = np.zeros(len(names))
    for name, weight in item.items() if _is_labelled(item) else [(item, 1.0)]:
        weights[_place(name, argument, names)] = validate.number_between(
            f"The weight of {name!r} in {argument}", weight, -math.inf, math.inf, 1
        )
    if not weights.any():
        raise InputError(f"{argument} has a restriction with no weight but zero: {item!r}.")
    return weights


def _sum_text(weights: Floats, names: Sequence[str]) -> str:
    parts = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):g} '}{name}"
        for weight, name in zip(weights.tolist(), names, strict=True)
        if weight
    ]
    return " ".join(parts).removeprefix("+ ")


def _formula(
    model: Fitted,
    constraints: Floats,
    pattern: Pattern | None = None,
    number: int = 0,
    scaled: bool = False,
) -> str:
    """Writes out the general solution, as in "m - y + b1 (short - long) + b2 constant"."""
    names = model.beta_names()
    order = model.shown_order(len(names))
    if pattern and pattern.row >= 0:
        order = [pattern.row, *(row for row in order if row != pattern.row)]
    groups = _echelon_basis(constraints[:, order])
    shown, parts = [names[row] for row in order], []
    if groups and (scaled or (pattern and pattern.row >= 0)):
        parts.append(_sum_text(groups.pop(0) * (pattern.value if pattern else 1.0), shown))
    for count, weights in enumerate(groups, start=1):
        text = _sum_text(weights, shown)
        symbol = f"b{number or ''}{count}"
        parts.append(f"{symbol} ({text})" if np.count_nonzero(weights) > 1 else f"{symbol} {text}")
    return " + ".join(parts) or "0"


def _echelon_basis(constraints: Floats) -> list[Floats]:
    """Returns a basis of the null space. Each vector starts with a 1 where the others have 0."""
    rows = constraints.copy()
    solved: dict[int, int] = {}
    for column in reversed(range(rows.shape[1])):
        open_rows = [
            row for row in range(len(rows)) if row not in solved.values() and rows[row, column]
        ]
        if open_rows:
            row = solved[column] = open_rows[0]
            rows[row] /= rows[row, column]
            change = np.outer(rows[:, column] * (np.arange(len(rows)) != row), rows[row])
            rows = np.where(np.isclose(rows, change, 1e-12, 0), 0.0, rows - change)
    basis = np.eye(rows.shape[1])
    for column, row in solved.items():
        basis[:, column] = -rows[row]
    return [vector for column, vector in enumerate(basis) if column not in solved]
