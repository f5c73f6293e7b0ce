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
from cointrank._checks.warning import AssumptionWarning
from cointrank._data.sample import Sample
from cointrank._storage.packing import array_of
from cointrank._storage.sample import texts
from cointrank._storage.warnings import decode_warnings, encode_warnings


class Averaged(NamedTuple):
    """All that fitting an average gives."""

    average: Average
    members: tuple[Member, ...]
    component: Floats
    """The seasonal part of the sample, or of those of its rows that were kept."""
    seasons: int | Literal["auto"]
    """The seasons that the caller asked for."""
    identities: tuple[Identity, ...]
    bounds: Bounds
    """The sizes at which a change is gross. They are saved only in a packed file."""
    moves: tuple[Move, ...]
    """The gross moves up to the origin, which the members do not see."""
    start: State | None = None
    """In a model without its data, the state after the first rows that it has kept."""
    ages: tuple[int, ...] = ()
    """For how many rows each modelled series had by then been missing."""
    warnings: tuple[AssumptionWarning, ...] = ()
    """In such a model, those on its sample."""

    @property
    def mean_vecm(self) -> Floats:
        """The coefficients that fill gaps: the mean of the VECMs', or of all if there are none."""
        shares = self.average.shares * [member.rank is not None for member in self.members]
        shares = shares if shares.any() else self.average.shares
        return np.tensordot(shares / shares.sum(), self.average.coefficients, 1)


def encode_average(averaged: Averaged, state: State, sample: Sample, packs: bool) -> dict[str, Any]:
    """The fields of a saved model that are the average's."""

    members = [
        one._asdict() | {"half_life": 0.0 if math.isinf(one.half_life) else one.half_life}
        for one in averaged.members
    ]
    average = {
        **vars(averaged.average),
        "members": members,
        "component": averaged.component,
        "seasons": averaged.seasons,
        "state": state._asdict(),
    }
    if packs:
        # JSON has no infinite bound.
        average["bounds"] = [
            averaged.bounds.typical,
            np.nan_to_num(averaged.bounds.reach, posinf=0),
        ]
    if averaged.start:
        average["start"] = averaged.start._asdict()
        average["ages"] = averaged.ages
        average["warnings"] = encode_warnings(averaged.warnings, sample)
    # A model that has neither stays readable by earlier releases.
    lists: dict[str, Any] = {"identities": averaged.identities, "moves": averaged.moves}
    return {"average": average} | {
        name: [one._asdict() for one in items] for name, items in lists.items() if items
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
        "pattern": (-1, series),
        "centre": (series,),
        "scale": (series,),
        "correlation": (n, n),
        "discounts": (2,),
    }
    bounds = dict.fromkeys(("bound", "disagreement"), math.inf) | {"nearness": 1}
    numbers: dict[str, Any] = {
        name: array_of(fields[name], *shape) for name, shape in shapes.items()
    }
    numbers |= {
        name: validate.number_between(name, fields[name], 0, most, 0.5)
        for name, most in bounds.items()
    }
    drift = array_of(fields["drift_variance"], -1)
    average = Average(
        **numbers,
        drift_variance=drift.item() if len(drift) == 1 else drift.reshape(n),
        rows=validate.whole_number("rows", fields["rows"], rows, rows),
        date=validate.whole_number("date", fields["date"], 0, rows - 1),
        lags=lags,
    )
    shapes = {"recent": (lags + 1, series), "smoothing": (2, count * n), "sizes": (2, n + 1)}

    def state_in(field: str) -> State:
        return State(
            **{name: array_of(fields[field][name], *shape) for name, shape in shapes.items()}
        )

    state = state_in("state")
    positive = (average.shares, average.scale, average.discounts, state.sizes[:, -1], drift)
    if not all((values > 0).all() for values in positive) or average.discounts.max() > 1:
        raise ValueError("a share, scale or discount is out of range")
    validate.whole_number("the number of seasons", len(average.pattern), 1)
    np.linalg.cholesky(average.correlation)
    seasons = checked_seasons(fields["seasons"], rows)
    component = array_of(fields["component"], rows if sample.has_data else -1, series)
    if "bounds" in fields:
        typical, reach = (array_of(values, series) for values in fields["bounds"])
        gross = Bounds(typical, np.where(reach > 0, reach, np.inf))
    else:
        gross = Bounds.of(sample.observed - component, sample.resolution)
    position = validate.whole_number("position", body["origin"]["position"], rows, 2**53)
    averaged = Averaged(
        average,
        members,
        component,
        seasons,
        tuple(_decode_identity(one, series - n, series) for one in body.get("identities", ())),
        gross,
        tuple(_decode_move(one, series, position) for one in body.get("moves", ())),
        None if sample.has_data else state_in("start"),
        tuple(validate.whole_number("an age", age, 0, position) for age in fields.get("ages", ())),
        decode_warnings(fields.get("warnings", []), sample),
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
