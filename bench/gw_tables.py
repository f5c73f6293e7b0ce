"""Gosińska and Welfe's (2022) tables beside ours: power, critical values and dating."""

import argparse
import functools
import zlib

import harness

import numpy as np
import pandas as pd

from designs.gw_design import Design
from fixtures import published

TOLERANCE = 0.04
NULL_REPLICATIONS = 10_000
POWER_REPLICATIONS = 3000
DATING_REPLICATIONS = 500  # As in the paper.


def generator(design: Design, purpose: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(f"{purpose} {tuple(design)}".encode()))


@functools.cache
def critical_value(design: Design) -> float:
    return design.critical_value(NULL_REPLICATIONS, generator(design, "null"))


@functools.cache
def powers(design: Design, sizes: tuple[float, ...]) -> list[float]:
    rng = generator(design, "power")
    return design.power(sizes, critical_value(design), POWER_REPLICATIONS, rng)


def dating(design: Design, size: float) -> list[float]:
    """How often the true date is found: by sup-Wald among all dates and among the tenths of the
    sample, and by maximum likelihood among all dates."""
    y = design.with_break(design.draw(DATING_REPLICATIONS, generator(design, "dating")), size)
    tenth = design.rows // 10
    dates = range(tenth - 1, design.rows - tenth)
    profile = design.profile(y, dates)
    found = (
        profile.wald.argmax(axis=1),
        tenth * profile.wald[:, ::tenth].argmax(axis=1),
        profile.log_dets.argmin(axis=1),
    )
    return [float(np.mean(position == dates.index(design.date))) for position in found]


def designs_of(cells: pd.DataFrame) -> list[Design]:
    return [Design(**row) for row in cells[list(Design._fields)].to_dict("records")]


def print_power(cells: pd.DataFrame) -> None:
    sizes = {kind: tuple(sorted(set(group))) for kind, group in cells.groupby("kind")["size"]}
    ours = [
        powers(design, sizes[design.kind])[sizes[design.kind].index(size)]
        for design, size in zip(designs_of(cells), cells["size"], strict=True)
    ]
    cells = cells.assign(ours=np.round(ours, 4), gap=np.abs(ours - cells["value"]))
    harness.print_table(
        ["Table", "cells", f"within {TOLERANCE}", "mean gap", "largest gap"],
        [
            [
                name,
                len(gap),
                f"{(gap <= TOLERANCE).mean():.1%}",
                f"{gap.mean():.3f}",
                f"{gap.max():.3f}",
            ]
            for name, gap in [*cells.groupby("table")["gap"], ("all", cells["gap"])]
        ],
    )
    print(f"\nCells further off than {TOLERANCE}:")
    print_cells(cells[cells["gap"] > TOLERANCE].drop(columns="gap"))


def print_critical_values(cells: pd.DataFrame) -> None:
    ours = np.array([critical_value(design) for design in designs_of(cells)])
    gaps = [f"{gap:+.0%}" for gap in ours / cells["value"] - 1]
    print("\nTable A1, 5% critical values:")
    print_cells(
        cells[["kind", "series", "rank", "rows", "value"]].assign(ours=ours.round(1), gap=gaps)
    )


def print_dating(cells: pd.DataFrame) -> None:
    ours = ["sup-Wald", "sup-Wald on tenths", "likelihood"]
    cells = cells.copy()
    cells[ours] = list(map(dating, designs_of(cells), cells["size"]))
    print(
        "\nTable 6, how often the true date is found. The paper gives no design; this is Table 3's:"
    )
    print_cells(cells[["kind", "size", "tau", "value", *ours]])
    print("\nTable 6, averaged over tau:")
    print_cells(cells.groupby(["kind", "size"])[["value", *ours]].mean().round(2).reset_index())


def print_cells(cells: pd.DataFrame) -> None:
    cells = cells.rename(columns={"value": "paper"})
    harness.print_table(cells.columns, cells.itertuples(index=False))


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    tables = published("gw_tables")
    print_power(tables[~tables["table"].isin(["6", "A1"])])
    print_critical_values(tables[tables["table"] == "A1"])
    print_dating(tables[tables["table"] == "6"])
