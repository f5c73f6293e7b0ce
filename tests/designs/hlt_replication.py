"""Harris, Leybourne and Taylor's simulation study, for the tests and for `bench/`."""

import numpy as np
import pandas as pd

import cointrank as cr
from cointrank._data.reading import read_sample
from cointrank._regression.scan import scan_dates, trimmed_dates
from cointrank._regression.specification import specify
from cointrank._unknown_breaks.candidate_dates import LikeliestDates
from cointrank._unknown_breaks.likelihoods import Likelihoods
from cointrank._unknown_breaks.steps import select_models
from fixtures import published

DESIGN = ["design", "rank", "a01", "a2", "T", "break_fraction", "c", "a11"]
ORDERS = (1, 2, 3, 4)


def designs():
    """The 320 designs, each with its five published cells."""
    return [cells for _, cells in published("hlt_tables").groupby(DESIGN, sort=False)]


def draw(design, replications, seed):
    return cr.simulate(
        int(design["T"]),
        rank=int(design["rank"]),
        breaks=[design["break_fraction"]] if design["c"] else [],
        break_size=design["c"],
        trend_root=design["a11"],
        stationary_root=design["a01"],
        short_run_root=design["a2"],
        systems=replications,
        seed=seed,
    )


def replicate(cells, replications, seed, threads=1):
    """The cells with our frequencies beside them. One scan serves all four procedures."""
    design = cells.iloc[0]
    rows, rank = int(design["T"]), int(design["rank"])
    stack = draw(design, replications, seed)
    sample = read_sample(stack[0])
    model = specify(sample.timeline, "restricted-trend", (), None).core_model(sample)
    scan = scan_dates(stack, model, ORDERS, trimmed_dates(rows, 0.2), threads=threads)
    assert not scan.collinear.any()
    critical = np.array(
        [
            cr.null_distribution(2 - rank, breaks=[b / rows] if b else []).isf(0.05)
            for b in range(rows)
        ]
    )

    with_break = LikeliestDates(scan.dates[..., None], scan.with_break)
    likelihoods = Likelihoods(scan.no_break, [with_break], ORDERS, ORDERS, rows, 0)

    ours = {}
    for method in ("sc-vecm", "sc-diff", "break-vecm", "vecm"):
        found = select_models(likelihoods, method)
        limit = critical[found.kept.dates[:, rank, 0]]
        ours[method] = np.mean(found.kept.statistics[:, rank] > limit)
        if method == "sc-vecm":
            ours["break-inclusion"] = found.breaks[:, rank].mean()
    return cells.assign(ours=cells["quantity"].map(ours))


def replicate_all(chosen, replications, threads=1):
    """Each design is seeded by its line in the table."""
    table = pd.concat(replicate(cells, replications, cells.index[0], threads) for cells in chosen)
    return table.assign(error=table["ours"] - table["published"])
