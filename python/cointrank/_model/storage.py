"""Models as versioned JSON. `docs/production.md` describes the format.

A file is only ever parsed as data. Every released version must stay readable: to change the
layout, raise VERSION and migrate older documents in `read_saved`.
"""

import hashlib
import json
import os
from typing import Any, NamedTuple

import numpy as np

from cointrank._base import Floats, InputError, frozen, validate
from cointrank._base.version import __version__
from cointrank._base.writing import as_path, write_atomically
from cointrank._data.calendar import Calendar
from cointrank._data.sample import Sample, Weighting
from cointrank._data.timeline import Timeline
from cointrank._model.fitted import Fitted, Restrictions
from cointrank._model.origin import Origin
from cointrank._regression import sample_size
from cointrank._regression.estimates import Estimates
from cointrank._regression.specification import Specification

FORMAT = "cointrank-vecm"
VERSION = 2
MOST_BYTES = 2**30


class Saved(NamedTuple):
    """The fields of a VECM."""

    fitted: Fitted
    origin: Origin
    notes: tuple[str, ...]
    logged: bool


def save(model: Saved, path: str | os.PathLike[str]) -> None:
    body = _encode(model)
    # Version 2 adds weights. Any other model stays readable by the releases before it.
    version = VERSION if model.fitted.sample.weighting else 1
    document = {"format": FORMAT, "version": version, "written_by": f"cointrank {__version__}"}
    document |= {"sha256": checksum(body), "model": body}
    write_atomically(path, json.dumps(document, allow_nan=False) + "\n")


def read_saved(path: str | os.PathLike[str]) -> Saved:
    file = as_path(path)
    try:
        with file.open("rb") as stream:
            contents = b"".join(_chunks(stream, file))
        document = json.loads(contents)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(
            f"{file} is not valid JSON: it is truncated, or is not a saved model. Save it again."
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{file} is not a model saved by cointrank.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{file} has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade cointrank."
        )
    try:
        if version not in (1, VERSION) or document["sha256"] != checksum(document["model"]):
            raise ValueError("its checksum does not match")
        if ("weighting" in document["model"]) != (version == 2):
            raise ValueError("its version does not match")
        return _decode(document["model"])
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, OSError) as error:
        raise InputError(
            f"{file} was edited or damaged after it was saved ({error}). Restore it, or fit and "
            "save the model again."
        ) from None


def checksum(body: Any) -> str:
    """Of a canonical form, so that re-indenting a file does not count as an edit."""
    text = json.dumps(body, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def _chunks(stream: Any, file: object) -> Any:
    total, size = 0, os.fstat(stream.fileno()).st_size  # A pipe has no size until it is read.
    while chunk := stream.read(2**20):
        total += len(chunk)
        if max(total, size) > MOST_BYTES:
            raise InputError(f"{file} is over {MOST_BYTES // 2**30} GB, too large for a model.")
        yield chunk


def _encode(model: Saved) -> dict[str, Any]:
    fitted, (recent, position, calendar) = model.fitted, model.origin
    sample, restrictions = fitted.sample, fitted.restrictions
    last = calendar.last
    return {
        "names": sample.names,
        "exog_names": sample.exog_names,
        "dummy_names": sample.dummy_names,
        "levels": sample.levels.tolist(),
        "dummies": sample.dummies.ravel().tolist(),
        "labels": _encode_labels(sample.timeline.labels),
        "offset": sample.timeline.offset,
        "resolution": sample.resolution,
        "trend": fitted.spec.trend.name,
        "breaks": fitted.spec.breaks,
        "seasons": fitted.spec.seasons,
        "lags": fitted.lags,
        "normalized_on": fitted.normalized_on,
        "estimates": {name: value.tolist() for name, value in fitted.estimates._asdict().items()},
        "sigma": fitted.sigma.tolist(),
        "restrictions": restrictions
        and {
            "beta": restrictions.beta.tolist(),
            "alpha": restrictions.alpha.tolist(),
            "relation": restrictions.relation.tolist(),
            "descriptions": restrictions.descriptions,
        },
        "origin": {
            "recent": recent.tolist(),
            "position": position,
            "last": last if isinstance(last, int) else _encode_labels(last and [last]),
            "step": calendar.step,
            "longest_gap": calendar.longest_gap,
            "name": calendar.name,
        },
        "notes": model.notes,
        **({"logged": True} if model.logged else {}),
        **({"weighting": _encode_weighting(sample.weighting)} if sample.weighting else {}),
    }


def _encode_weighting(weighting: Weighting) -> dict[str, Any]:
    return {"weights": weighting.weights.tolist(), "outliers": weighting.outliers.tolist()}


def _decode_weighting(fields: dict[str, Any], rows: int) -> Weighting:
    weights = _array(fields["weights"], rows)
    if not (weights > 0).all():
        raise ValueError("a weight is not positive")
    outliers = [validate.whole_number("an outlier", i, 0, rows - 1) for i in fields["outliers"]]
    return Weighting(weights, frozen(np.array(outliers, np.intp)))


def _encode_labels(labels: Any) -> dict[str, Any] | None:
    if labels is None:
        return None
    import pandas as pd

    from cointrank._data.label_codec import encode_labels

    return encode_labels(pd.Index(labels))


def _decode_labels(fields: Any, rows: int) -> Any:
    if fields is None:
        return None
    from cointrank._data.label_codec import decode_labels

    labels = decode_labels(fields)
    if len(labels) != rows:
        raise ValueError("the labels do not match the rows")
    return labels


def _decode(body: dict[str, Any]) -> Saved:
    """A valid checksum proves nothing about a file made by hand, so every field is checked."""
    names, exog_names, dummy_names = (_texts(body[f"{k}names"]) for k in ("", "exog_", "dummy_"))
    n, series = validate.whole_number("series", len(names), 1), len(names) + len(exog_names)
    levels = _array(body["levels"], -1, series)
    rows = len(levels)
    offset = validate.whole_number("offset", body["offset"], 0, 2**53)
    sample = Sample(
        levels=levels,
        names=names,
        exog_names=exog_names,
        dummies=_array(body["dummies"], rows, len(dummy_names)),
        dummy_names=dummy_names,
        timeline=Timeline(rows, _decode_labels(body["labels"], rows), offset),
        resolution=validate.number_between("resolution", body["resolution"], 0, 1, 1e-14),
        notes=(),
        weighting=_decode_weighting(body["weighting"], rows) if "weighting" in body else None,
    )
    breaks = tuple(validate.whole_number("a break", row, 1, rows - 1) for row in body["breaks"])
    seasons = validate.whole_number("seasons", body["seasons"], 1)
    spec = Specification(validate.trend_case(body["trend"]), breaks, seasons)
    lags = validate.lag_order(body["lags"])
    sample_size.require_fit(sample, spec, lags)

    pinned = tuple(validate.whole_number("a row", i, 0, series - 1) for i in body["normalized_on"])
    rank = validate.whole_number("rank", len(set(pinned)), len(pinned), n)
    free, restricted = map(len, spec.term_names(sample))
    shapes = {
        "eigenvalues": (-1,),
        "alpha": (n, rank),
        "beta": (series + restricted, rank),
        "fixed": (free, n),
        "short_run": (series * lags - n, n),
    }
    estimates = Estimates(
        **{k: _array(body["estimates"][k], *shape) for k, shape in shapes.items()}
    )
    restrictions = None
    if (given := body["restrictions"]) is not None:
        widths = {"beta": series + restricted, "alpha": n, "relation": series + restricted}
        beta, alpha, relation = (_array(given[name], -1, width) for name, width in widths.items())
        restrictions = Restrictions(beta, alpha, relation, _texts(given["descriptions"]))
    fitted = Fitted(
        sample, spec, lags, estimates, _array(body["sigma"], n, n), pinned, restrictions
    )
    np.linalg.cholesky(fitted.sigma)
    origin = _decode_origin(body["origin"], fitted)
    logged = validate.flag("logged", body.get("logged", False))
    return Saved(fitted, origin, _texts(body["notes"]), logged)


def _decode_origin(fields: dict[str, Any], fitted: Fitted) -> Origin:
    recent = _array(fields["recent"], -1, fitted.series)
    validate.whole_number("the number of recent rows", len(recent), fitted.lags)
    position = validate.whole_number("position", fields["position"], fitted.sample.rows, 2**53)
    last, step, gap, name = (fields[key] for key in ("last", "step", "longest_gap", "name"))
    if isinstance(last, int):
        validate.whole_number("the last label", last, -(2**62), 2**62)
        validate.whole_number("step", step, 1, 2**40)
    elif last is not None:
        if last["type"] not in ("period", "datetime") or not isinstance(step, str | None):
            raise ValueError("the forecast origin is not a date")
        last = _decode_labels(last, 1)[0]
    elif step is not None:
        raise ValueError("the forecast origin is missing")
    calendar = Calendar(last, step, None if gap is None else float(gap), name and str(name))
    if isinstance(step, str):
        calendar.labels(range(1, 2))
    return Origin(recent, position, calendar)


def _texts(values: Any) -> tuple[str, ...]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise ValueError("a name or note is not text")
    return tuple(values)


def _array(values: Any, *shape: int) -> Floats:
    array = np.array(values, dtype=float).reshape(shape)
    if not np.isfinite(array).all():
        raise ValueError("a number is not finite")
    return frozen(array)
