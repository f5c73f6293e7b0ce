"""Finding the row that a date names."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from cointrank._base import InputError, label_text
from cointrank._base.validate import is_whole
from cointrank._dates.detect import Dates, as_dates
from cointrank._dates.instants import ends_of, instants_of
from cointrank._dates.order import period_counts
from cointrank._dates.parse_text import parse_dates


def find_label(labels: pd.Index, label: Any, noun: str, begins: str) -> int:
    """A period that spans several rows, such as a month of daily data, names the first of them.

    Errors call the label `noun`, and say that it is the first row of what it `begins`.
    """
    dates = as_dates(labels)
    if dates is not labels and (position := _exact_match(labels, label)) is not None:
        return position

    span = f"{label_text(labels[0])} to {label_text(labels[-1])}"
    bounds = None if dates is None else bounds_of(label, dates)
    if dates is None or bounds is None:
        example = label_text(labels[len(labels) // 2])
        if is_whole(label) and 0 <= label < len(labels):
            example = f"{label_text(labels[label])}, which is at position {label}"
        raise InputError(
            f"The {noun} {label!r} is not in the index, which runs from {span}. Name the first "
            f"observation of {begins} by its label, such as {example}."
        )

    if isinstance(dates, pd.PeriodIndex):
        starts, ends = instants_of(dates), ends_of(dates)
    else:
        starts = ends = dates.tz_localize(None)
    position = int(np.argmax(ends >= bounds[0]))
    if bounds[0] > ends[-1] or bounds[1] < starts[0]:
        raise InputError(
            f"The {noun} {label_text(label)} is outside the sample, {span}. Drop it or name a "
            "date inside."
        )
    if starts[position] > bounds[1]:
        raise InputError(
            f"The {noun} {label_text(label)} is not in the index. Name the first observation of "
            f"{begins}: the next one is {label_text(labels[position])}."
        )
    return position


def _exact_match(labels: pd.Index, label: Any) -> int | None:
    if isinstance(label, bool) or not pd.api.types.is_scalar(label):
        return None
    if isinstance(label, str):
        # The command line and JSON give every label as text.
        matches = [label_text(own) == label for own in labels]
    else:
        matches = [own == label for own in labels.tolist()] if pd.notna(label) else []
    return matches.index(True) if True in matches else None


def bounds_of(label: Any, dates: Dates) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """Returns the first and last instant of what the label names, on the index's wall clock."""
    try:
        if is_whole(label) and 1000 <= label <= 9999:
            # With finer dates the number could as well be a position, so it is refused.
            label = str(label) if dates.year.is_unique else None
        if isinstance(label, str):
            label = _from_text(label.strip(), dates)
        if isinstance(label, datetime.date) and not isinstance(label, datetime.datetime):
            label = pd.Period(label, freq="D")
        if isinstance(label, pd.Period):
            period = pd.PeriodIndex([label])
            return instants_of(period)[0], ends_of(period)[0]
        if isinstance(label, datetime.datetime | np.datetime64) and pd.notna(label):
            instant = pd.Timestamp(label)
            if instant.tz is not None and (zone := getattr(dates, "tz", None)) is not None:
                instant = instant.tz_convert(zone)
            return instant.tz_localize(None), instant.tz_localize(None)
    except (ValueError, OverflowError):
        pass
    return None


def _from_text(text: str, dates: Dates) -> pd.Period | pd.Timestamp | None:
    if re.match(r"\d\d?[-/.]\d\d?[-/.]", text):
        return None  # 01/02/2000 could be either month.
    if (short := re.fullmatch(r"(\d{4})[-/:.](\d)", text)) and _are_quarterly(dates):
        text = f"{short[1]}Q{short[2]}"  # As gretl and EViews write a quarter.
    if re.fullmatch(r"\d{4}\.\d+", text):
        return None  # 1990.1 could be January, October or a share of the year.
    parsed = parse_dates([text])
    if parsed and isinstance(parsed.dates, pd.PeriodIndex):
        period = parsed.dates[0]
        is_fiscal = isinstance(dates, pd.PeriodIndex) and dates.freqstr[0] == period.freqstr[0]
        return pd.Period(str(period), freq=dates.freqstr) if is_fiscal else period
    return pd.Timestamp(text) if ":" in text else pd.Period(text)


def _are_quarterly(dates: Dates) -> bool:
    if isinstance(dates, pd.PeriodIndex):
        return dates.freqstr.startswith("Q")
    return period_counts(dates) is not None and dates.month.nunique() == 4
