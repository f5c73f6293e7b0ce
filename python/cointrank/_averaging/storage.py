"""An averaged model's own fields in a saved model. All its numbers are saved, so that a release
with other constants forecasts as the one that fitted it did."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from cointrank._averaging.average import OWN_TERMS, Average, State
from cointrank._averaging.members import Member
from cointrank._averaging.seasons import checked_seasons
from cointrank._base import Floats, validate
from cointrank._checks.identities import Identity
from cointrank._checks.moves import Bounds, Move
from cointrank._data.sample import Sample
from cointrank._storage.sample import array_of, texts


class Averaged(NamedTuple):
    """All that fitting an average gives."""

    average: Average
    members: tuple[Member, ...]
    component: Floats
    """The seasonal part of the sample."""
    seasons: int | Literal["auto"]
    """The seasons that the caller asked for."""
    identities: tuple[Identity, ...]
    bounds: Bounds
    """The sizes at which a change is gross. They are not saved, since the sample gives them."""
    moves: tuple[Move, ...]
    """The gross moves up to the origin, which the members do not see."""


def encode_average(averaged: Averaged, state: State) -> dict[str, Any]:
    """The fields of a saved model that are the average's."""

    def plain(fields: dict[str, Any]) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in fields.items()}

    members = [
        one._asdict() | {"half_life": 0.0 if math.isinf(one.half_life) else one.half_life}
        for one in averaged.members
    ]
    average = {
        **plain(vars(averaged.average)),
        "members": members,
        "component": averaged.component.tolist(),
        "seasons": averaged.seasons,
        "state": plain(state._asdict()),
    }
    # A model that has neither stays readable by earlier releases.
    lists: dict[str, Any] = {"identities": averaged.identities, "moves": averaged.moves}
    return {"average": average} | {
        name: [plain(one._asdict()) for one in items] for name, items in lists.items() if items
    }


def decode_average(body: dict[str, Any], sample: Sample) -> tuple[Averaged, State]:
    fields = body["average"]
    n, series, rows = len(sample.names), len(sample.all_names), sample.rows
    members = tuple(_decode_member(member, n) for member in fields["members"])
    count = validate.whole_number("the number of members", len(members), 1)
    lags = validate.whole_number("lags", fields["lags"], 1, min(rows - 2, validate.MOST_LAGS))
    width = OWN_TERMS + len(sample.dummy_names) + series * (lags + 2) - n
    shapes = {
        "coefficients": (count, width, n),
        "settings": (3, count * n),
        "shares": (count,),
        "pattern": (max(len(fields["pattern"]), 1), series),
        "centre": (series,),
        "scale": (series,),
        "correlation": (n, n),
        "discounts": (2,),
    }
    bounds = dict.fromkeys(("bound", "drift_variance", "disagreement"), math.inf) | {"nearness": 1}
    numbers: dict[str, Any] = {
        name: array_of(fields[name], *shape) for name, shape in shapes.items()
    }
    numbers |= {
        name: validate.number_between(name, fields[name], 0, most, 0.5)
        for name, most in bounds.items()
    }
    average = Average(
        **numbers,
        rows=validate.whole_number("rows", fields["rows"], rows, rows),
        date=validate.whole_number("date", fields["date"], 0, rows - 1),
        lags=lags,
    )
    shapes = {"recent": (lags + 1, series), "smoothing": (2, count * n), "sizes": (2, n + 1)}
    state = State(
        **{name: array_of(fields["state"][name], *shape) for name, shape in shapes.items()}
    )
    positive = (average.shares, average.scale, average.discounts, state.sizes[:, -1])
    if not all((values > 0).all() for values in positive) or average.discounts.max() > 1:
        raise ValueError("a share, scale or discount is out of range")
    np.linalg.cholesky(average.correlation)
    seasons = checked_seasons(fields["seasons"], rows)
    component = array_of(fields["component"], rows, series)
    position = validate.whole_number("position", body["origin"]["position"], rows, 2**53)
    averaged = Averaged(
        average,
        members,
        component,
        seasons,
        tuple(_decode_identity(one, series - n, series) for one in body.get("identities", ())),
        Bounds.of(sample.levels - component, sample.resolution),
        tuple(_decode_move(one, series, position) for one in body.get("moves", ())),
    )
    return averaged, state


def _decode_identity(fields: dict[str, Any], exogenous: int, series: int) -> Identity:
    return Identity(
        validate.whole_number("an identity's series", fields["series"], exogenous, series - 1),
        array_of(fields["weights"], series),
        array_of(fields["constant"]).item(),
        validate.flag("in_logs", fields["in_logs"]),
        array_of(fields["tolerance"]).item(),
    )


def _decode_move(fields: dict[str, Any], series: int, rows: int) -> Move:
    return Move(
        validate.whole_number("a move's series", fields["series"], 0, series - 1),
        validate.whole_number("a move's start", fields["start"], 1, rows - 1),
        validate.whole_number("a move's stop", fields["stop"], 0, rows),
        array_of(fields["size"]).item(),
    )


def _decode_member(fields: dict[str, Any], n: int) -> Member:
    rank = None if fields["rank"] is None else validate.whole_number("rank", fields["rank"], 0, n)
    half_life = array_of(fields["half_life"]).item()
    terms = [validate.flag(name, fields[name]) for name in ("has_break", "has_trend")]
    return Member(texts([fields["model"]])[0], rank, half_life or math.inf, *terms)
