"""How often each warning fires on inputs that deserve it, and on clean Gaussian ones.

python bench/checks.py [--samples 2000]
"""

import argparse
from collections import Counter
from collections.abc import Callable
from typing import Any

from harness import in_parallel, print_table

import numpy as np

import cointrank as cr
from designs.traps import CLEAN, TRAPS


def _row(job: tuple[Callable[..., Any], int]) -> list[str]:
    make, samples = job
    code, cells, others = TRAPS.get(make), [], Counter[str]()
    for robust in (False, True):
        fired = ranked = 0
        for seed in range(samples):
            result = cr.rank_test(make(np.random.default_rng(seed)), robust=robust, n_jobs=1)
            codes = [warning.code for warning in result.warnings]
            fired += code in codes if code else bool(codes)
            ranked += result.rank > 0
            others.update(other for other in codes if other != code)
        cells += [f"{fired / samples:.1%}", f"{ranked / samples:.1%}"]
    common = [f"{name} {count / samples / 2:.0%}" for name, count in others.most_common(4)]
    return [make.__name__, code or "any", *cells, ", ".join(common)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000)
    samples = parser.parse_args().samples
    print_table(
        [
            "Input",
            "Warning",
            "Fires, plain",
            "Rank above 0",
            "Fires, robust",
            "Rank above 0",
            "Also",
        ],
        in_parallel(_row, [(make, samples) for make in (*TRAPS, *CLEAN)], None),
    )


if __name__ == "__main__":
    main()
