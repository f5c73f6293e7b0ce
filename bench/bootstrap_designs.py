"""The designs on which `extensions.py` studies the bootstrap. All have two series."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

import cointrank as cr
from fixtures import published

# The factor on the errors' standard deviation, and the share of the sample after which it applies.
SHIFTS = {
    "tripled at 20%": (3, 0.2),
    "tripled at 80%": (3, 0.8),
    "cut to a third at 20%": (1 / 3, 0.2),
    "cut to a third at 80%": (1 / 3, 0.8),
}
ARCH, GARCH = 0.3, 0.65


class Design(NamedTuple):
    """In the paper's notation."""

    group: str
    rank: int
    a01: float
    a2: float
    T: int
    break_fraction: float
    c: float
    a11: float = 1.0

    def __call__(self, systems: int, seed: int) -> NDArray[np.float64]:
        rows, start = self.T, int(self.break_fraction * self.T)
        errors = cr.simulate(rows, rank=2, systems=systems, seed=seed)
        if self.group in SHIFTS:
            factor, share = SHIFTS[self.group]
            errors[:, int(share * rows) :] *= factor
        elif self.group == "GARCH":
            variance = np.ones((systems, 2))
            for t in range(rows):
                errors[:, t] *= np.sqrt(variance)
                variance = 1 - ARCH - GARCH + ARCH * errors[:, t] ** 2 + GARCH * variance
        for j, root in enumerate((self.a11, self.a01 if self.rank else self.a11)):
            errors[..., j] = lfilter([1], [1, -root - self.a2, root * self.a2], errors[..., j])
        errors[:, start:] += self.c * (2 + np.arange(rows - start))[:, None]
        return errors


def paper_designs() -> dict[Design, float]:
    """Those of Tables 2 to 5, each with SC-VECM's published rejection rate."""
    cells = published("hlt_tables").query("quantity == 'sc-vecm'")
    cells["group"] = cells["design"].str.replace("table", "Table ")
    rows = cells[list(Design._fields)].itertuples(index=False)
    return dict(zip(itertools.starmap(Design, rows), cells["published"], strict=True))


def volatility_designs() -> list[Design]:
    grid = itertools.product([*SHIFTS, "GARCH"], (0, 1), (100, 200), (0.0, 0.4, 0.8))
    return [Design(group, rank, 0.5, 0.0, rows, 0.5, c) for group, rank, rows, c in grid]
