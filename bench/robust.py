"""Size, power and false breaks of the robust test, on shocks like those of real data.

python bench/robust.py [real] [other] [shocks] [long] [thin] [gaussian] [--samples 2000] [--plain]
    [--detrend gls]
"""

import argparse
import functools
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

from harness import in_parallel, print_table

import numpy as np
import pandas as pd

import cointrank as cr
from designs import hlt_replication, shock_designs
from fixtures import OUTSIDE

Shocks = Callable[[np.random.Generator, int], np.ndarray]
PARTS = ["real", "other", "shocks", "long", "thin", "gaussian"]
HEADER = [
    *("Shocks", "Size", "at 0.1%", "False breaks"),
    *("Power, tied", "Size of rank 1, tied", "Size, bent", "Break found"),
]


class Case(NamedTuple):
    name: str
    shocks: Shocks
    """From a generator and the number of the sample."""


def simulated(kind: Callable[..., Any], rows: int, series: int) -> Case:
    draw = functools.partial(_simulated, kind, rows, series)
    return Case(f"{kind.__name__}, {series} x {rows}", draw)


def _simulated(kind: Callable[..., Any], rows: int, series: int, rng: Any, _: int) -> np.ndarray:
    return kind(rng, rows, series)


def _real(systems: list[np.ndarray], rng: np.random.Generator, number: int) -> np.ndarray:
    return shock_designs.with_random_signs(rng, systems[number % len(systems)][:, :3])


def other_systems() -> list[np.ndarray]:
    """Canadian, Danish, German and euro-area data, mostly short."""
    files = sorted((OUTSIDE / "reference" / "data").glob("*.csv"))
    tables = (pd.read_csv(file).select_dtypes(float).dropna() for file in files)
    return [table.to_numpy() for table in tables if table.shape[1] > 1]


def _some(job: tuple[Case, range, dict[str, Any]]) -> list[list[bool]]:
    case, numbers, options = job
    outcomes = []
    for number in numbers:
        shocks = case.shocks(
            np.random.default_rng([zlib.crc32(case.name.encode()), number]), number
        )
        walks, tied, bent = (
            cr.rank_test(build(shocks), seed=number, n_jobs=1, **options).tests
            for build in (shock_designs.walks, shock_designs.tied, shock_designs.bent)
        )
        found = any(abs(date / len(shocks) - shock_designs.BEND) <= 0.1 for date in bent[0].breaks)
        size = [walks[0].rejected, walks[0].pvalue < 0.001, bool(walks[0].breaks)]
        outcomes.append([*size, tied[0].rejected, tied[1].rejected, bent[0].rejected, found])
    return outcomes


def rates(case: Case, samples: int, **options: Any) -> list[str]:
    jobs = [(case, range(start, samples, 20), options) for start in range(20)]
    shares = np.vstack(in_parallel(_some, jobs, None)).mean(axis=0)
    return [case.name, *(f"{share:.{2 if j == 1 else 1}%}" for j, share in enumerate(shares))]


def _adjusted_powers(job: tuple[dict[str, Any], int]) -> list[float]:
    """Sizes, then powers at each test's own 5% point, for the plain and the robust test."""
    design, samples = job
    seed, rank = zlib.crc32(repr(design).encode()), int(design["rank"])
    null, alternative = (
        hlt_replication.draw({**design, "a11": root}, samples, seed) for root in (1, design["a11"])
    )
    sizes, powers = [], []
    for robust in (False, True):
        under_null, under_alternative = (
            np.array(
                [
                    cr.rank_test(data, robust=robust, seed=number, n_jobs=1).tests[rank].pvalue
                    for number, data in enumerate(stack)
                ]
            )
            for stack in (null, alternative)
        )
        sizes.append(np.mean(under_null < 0.05))
        powers.append(np.mean(under_alternative < np.quantile(under_null, 0.05)))
    return sizes + powers


def gaussian_table(samples: int) -> None:
    """The paper's designs with a break halfway or none, against a root of 1 - 20 / T."""
    cases = [
        {"T": rows, "rank": rank, "a2": a2, "c": c, "a01": 0.5 * rank, "break_fraction": 0.5}
        | {"a11": 1 - 20 / rows}
        for rows, rank, a2 in ((100, 0, 0), (200, 0, 0.5), (100, 1, 0), (200, 1, 0))
        for c in (0, 0.4, 0.8)
    ]
    results = np.array(in_parallel(_adjusted_powers, [(case, samples) for case in cases], None))
    names = [
        ", ".join(f"{key} = {case[key]}" for key in ("T", "rank", "a2", "c")) for case in cases
    ]
    print_table(
        [
            "Design",
            "Size, plain",
            "Size, robust",
            "Adjusted power, plain",
            "Adjusted power, robust",
        ],
        (
            [name, *(f"{share:.1%}" for share in row)]
            for name, row in zip([*names, "Mean"], [*results, results.mean(axis=0)], strict=True)
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--samples", type=int, default=2000)
    parser.add_argument("--plain", action="store_true", help="run the published test instead")
    parser.add_argument("--detrend", choices=["gls"])
    options = parser.parse_args()

    cases = []
    if "real" in options.parts:
        systems = [frame.to_numpy() for frame in shock_designs.us_systems()]
        cases.append(Case("30 US systems", functools.partial(_real, systems)))
    if "other" in options.parts:
        cases.append(Case("Other countries", functools.partial(_real, other_systems())))
    kinds = (
        shock_designs.student,
        shock_designs.skewed,
        shock_designs.garch,
        shock_designs.own_paths,
    )
    if "shocks" in options.parts:
        cases += [simulated(kind, *shape) for shape in ((100, 2), (400, 3)) for kind in kinds]
    if "long" in options.parts:
        cases += [simulated(kind, 2500, 2) for kind in kinds]
    if "thin" in options.parts:
        # The published test refuses 25 rows.
        shapes = [(30, 3), (50, 4), *[(25, 2)] * (not options.plain)]
        cases += [simulated(shock_designs.gaussian, *shape) for shape in shapes]
    if cases:
        own = {"robust": not options.plain, "detrend": options.detrend}
        print_table(HEADER, (rates(case, options.samples, **own) for case in cases))
    if "gaussian" in options.parts:
        gaussian_table(options.samples)


if __name__ == "__main__":
    main()
