"""How much evidence a monitor finds by chance, in a relation that never changes.

The evidence hardly depends on the law of the shocks, so a Gaussian autoregression stands in for
the spread. Its sizes are rounded, so that many relations share one simulation.
"""

import functools
import math
import zlib
from typing import NamedTuple

import numpy as np

from cointrank import _core
from cointrank._base import Effort, Floats, frozen

DRAWS = 4000
# Below this chance the draws are too few, and their tail is extended.
RAREST = 0.01
# Standard errors below and above the fitted pull, at which the boundary is simulated.
RANGE = (-2.5, 1.0)
MOST_ROWS = 1000
MOST_WALKS = 8
# A long sample is simulated in coarser rows, as long as the strength of each stays below this.
COARSEST = 0.05


class WatchShape(NamedTuple):
    rows: int
    horizon: int
    strength: float
    """The mean square of the spread's pull towards zero, over that of its noise."""
    overlap: float
    """This share of the spread's noise is also the common trends' shocks."""
    walks: int
    """This counts the other integrated regressors."""
    terms: int
    """This counts the deterministic regressors in each regime."""
    last_regime: float
    """This is the last regime's share of the rows."""


def alarm_boundary(design: WatchShape, significance: float, effort: Effort) -> float:
    """Returns the log evidence that is passed within the horizon with chance `significance`."""
    # False alarms come from the samples that misjudge their strength most. Weak relations need the
    # higher boundary over a long horizon, and strong ones over a short one.
    bias = 1 + design.terms + design.walks
    ratio = math.sqrt(max(design.strength * design.rows - bias, 0))
    strengths = (min(max(ratio + end, 1) ** 2 / design.rows, 1) for end in RANGE)
    return max(
        _boundary(design._replace(strength=each), significance, effort) for each in strengths
    )


def _boundary(design: WatchShape, significance: float, effort: Effort) -> float:
    strength = design.strength
    coarseness = max(min(design.rows / MOST_ROWS, COARSEST / strength), 1)
    rows, horizon = (
        round(_rounded(min(max(count / coarseness, 1), MOST_ROWS), 1.1))
        for count in (design.rows, design.horizon)
    )
    walks, last = min(design.walks, MOST_WALKS), max(round(design.last_regime, 1), 0.1)
    overlap = min(max(round(4 * design.overlap) / 4, 0), 0.95)
    rows = max(rows, walks + 2 * design.terms + 4)
    coarse_strength = _rounded(strength * coarseness, 1.25)
    simulated = WatchShape(rows, horizon, coarse_strength, overlap, walks, design.terms, last)
    peaks = _log_peaks(simulated, effort)

    boundary = float(np.quantile(peaks, 1 - max(significance, RAREST)))
    if significance < RAREST:
        excess = float(peaks[peaks >= boundary].mean()) - boundary
        boundary += max(excess, 1) * math.log(RAREST / significance)
    # Evidence grows with the rows watched, and finer rows overshoot a boundary by less (Siegmund).
    overshoot = 0.6 * (math.sqrt(strength * coarseness) - math.sqrt(strength))
    return boundary + math.log(design.horizon / horizon) + overshoot


def _rounded(value: float, ratio: float) -> float:
    return ratio ** round(math.log(value, ratio))


@functools.lru_cache(512)
def _log_peaks(design: WatchShape, effort: Effort) -> Floats:
    starts = [0]
    if design.last_regime < 1:
        starts.append(min(max(round(design.rows * (1 - design.last_regime)), 2), design.rows - 2))
    elapsed = np.arange(design.rows + design.horizon)[:, None] - np.array(starts)
    powers = [(elapsed >= 0) * 1.0, np.maximum(elapsed, 0) / design.rows]
    terms = np.hstack(powers)[:, : design.terms * len(starts)]
    root = (1 - design.strength) / (1 + design.strength)
    process = root, design.walks, math.sqrt(design.overlap)
    # Each design has draws of its own, so that no one error of simulation is in every boundary.
    first = zlib.crc32(f"{design[:2]} {design.strength:.6g}".encode()) * DRAWS
    peaks = _core.draw_peaks(
        *process, terms, design.rows, effort.seed, first, DRAWS, effort.threads
    )
    return frozen(np.log(peaks))
