"""Checks on keyword arguments. Each returns the value in the form that the library works with."""

import contextlib
import functools
import numbers
from collections.abc import Callable, Collection, Iterable
from typing import Any, Literal, ParamSpec, TypeVar

import numpy as np

from cointrank._base.errors import InputError
from cointrank._base.trends import TRENDS, Trend

Name = TypeVar("Name", bound=str)
Arguments = ParamSpec("Arguments")
Checked = TypeVar("Checked")
MaxLags = int | Literal["auto"]

WHOLE = (int, np.integer)
DEFAULT_SEED = 0
MOST_LAGS = 100
MOST_BOOTSTRAP_SAMPLES = 1_000_000


def remembered(check: Callable[Arguments, Checked]) -> Callable[Arguments, Checked]:
    """Caches a check that takes longer than looking up its last results."""
    cached: Any = functools.lru_cache(64, typed=True)(check)

    @functools.wraps(check)
    def recall(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Checked:
        try:
            result: Checked = cached(*arguments, **keywords)
        except TypeError:  # An argument has no hash, and the check will say what is wrong with it.
            result = check(*arguments, **keywords)
        return result

    return recall


def is_whole(value: object) -> bool:
    return isinstance(value, WHOLE) and not isinstance(value, bool)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, WHOLE) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of {least} or more" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}.")


def number_between(name: str, value: object, low: float, high: float, example: float) -> float:
    """Requires a number strictly between `low` and `high`."""
    if type(value) is float and low < value < high:
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if low < float(value) < high:
                return float(value)
    raise InputError(
        f"{name} must be a number above {low:g} and below {high:g}, such as {example:g}, "
        f"not {value!r}."
    )


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(name: str, value: object, choices: Collection[Name]) -> Name:
    for choice in choices if isinstance(value, str) else ():
        if value == choice:
            return choice
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def significance_level(value: object) -> float:
    return number_between("significance", value, 0, 1, 0.05)


def coverage_level(value: object) -> float:
    return number_between("coverage", value, 0, 1, 0.95)


def break_share(value: object) -> float:
    return number_between("Each of breaks, a share of the sample,", value, 0, 1, 0.5)


def trend_case(value: object) -> Trend:
    return TRENDS[one_of("trend", value, TRENDS)]


def lag_order(value: object, name: str = "lags") -> int:
    try:
        return whole_number(name, value, 1, MOST_LAGS)
    except InputError as error:
        hint = "It is the order of the VAR in levels: the lagged differences plus one."
        raise InputError(f"{error} {hint}") from None


def lag_orders(lags: object, max_lags: object) -> tuple[int, ...]:
    """Returns the orders to choose among, or none if the caller leaves them open."""
    is_open = isinstance(max_lags, str) and max_lags == "auto"
    most = 0 if is_open else lag_order(max_lags, "max_lags")
    return tuple(range(1, most + 1)) if lags is None else (lag_order(lags),)


def bootstrap_samples(value: object) -> int:
    return whole_number("bootstrap", value, 0, MOST_BOOTSTRAP_SAMPLES)


def random_seed(value: object) -> int:
    return DEFAULT_SEED if value is None else whole_number("seed", value, 0, 2**64 - 1)


def job_count(n_jobs: object) -> int | None:
    """-1 means every processor."""
    if n_jobs is None:
        return None
    return -1 if is_whole(n_jobs) and n_jobs == -1 else whole_number("n_jobs", n_jobs, 1)


def as_sequence(items: Any) -> list[Any]:
    """Lets a lone value stand for a list of one, and None for an empty list."""
    if items is None:
        return []
    if isinstance(items, np.ndarray):
        return list(items.ravel())
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]
