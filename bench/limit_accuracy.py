"""Compare `null_distribution` with published tables and with plain random walks."""

import argparse
from typing import Any

import harness

import numpy as np

import cointrank as cr
from fixtures import TRENDS, published
from oracles import direct_simulation

LEVELS = [0.90, 0.95, 0.99]
COLUMNS = ["q90", "q95", "q99"]
STATISTICS = ("trace", "max-eigenvalue")
TREND, CONSTANT = "restricted-trend", "restricted-constant"
# None of these fractions is on the surfaces' grid. Three and four breaks are simulated on demand.
MODELS: list[dict[str, Any]] = [
    {"dim": 1, "trend": TREND, "breaks": (0.26,)},
    {"dim": 3, "trend": CONSTANT, "breaks": (0.88,)},
    {"dim": 2, "trend": TREND, "breaks": (0.37,), "exog": 2},
    {"dim": 1, "trend": CONSTANT, "breaks": (0.17, 0.71)},
    {"dim": 4, "trend": TREND, "breaks": (0.11, 0.45)},
    {"dim": 3, "trend": "none", "exog": 2},
    {"dim": 2, "trend": TREND, "breaks": (0.2, 0.43, 0.81)},
    {"dim": 1, "trend": CONSTANT, "breaks": (0.15, 0.5, 0.7), "exog": 1},
    {"dim": 3, "trend": CONSTANT, "breaks": (0.13, 0.35, 0.6, 0.84)},
    {"dim": 1, "trend": TREND, "breaks": (0.2, 0.35, 0.57, 0.8)},
]


def worst(gaps: Any) -> list[str]:
    return [f"{gap:.2%}" for gap in np.abs(gaps).reshape(-1, 3).max(axis=0)]


def against_tables() -> list[list[Any]]:
    mhm, kn = published("mhm_quantiles"), published("kurita_nielsen_quantiles")
    plain = [
        cr.null_distribution(
            r.dim, trend=TRENDS[r.case - 1], statistic=STATISTICS[r.test != "trace"]
        )
        for r in mhm.itertuples()
    ]
    broken = [
        cr.null_distribution(
            r.m_minus_r,
            exog=r.p_minus_r - r.m_minus_r,
            trend=TREND if r.model == "Hl" else CONSTANT,
            breaks=np.cumsum([r.seg1, r.seg2])[: r.n_breaks],
        )
        for r in kn.itertuples()
    ]
    return [
        [
            name,
            len(table),
            *worst([limit.ppf(LEVELS) for limit in limits] / table[COLUMNS].to_numpy() - 1),
        ]
        for name, table, limits in (
            ("MacKinnon, Haug and Michelis", mhm, plain),
            ("Kurita and Nielsen", kn, broken),
        )
    ]


def against_walks(number: int) -> Any:
    model = MODELS[number]
    replications = 600_000 // model["dim"]
    draws = direct_simulation.draw(600, replications, np.random.default_rng(number), **model)
    ours = [cr.null_distribution(statistic=name, **model).ppf(LEVELS) for name in STATISTICS]
    return ours / direct_simulation.limit_quantiles(draws, LEVELS) - 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    gaps = np.array(
        harness.in_parallel(against_walks, range(len(MODELS)), parser.parse_args().jobs)
    )
    many = np.array([len(model.get("breaks", ())) > 2 for model in MODELS])
    rows = [
        *against_tables(),
        ["Random walks, up to two breaks", 2 * (~many).sum(), *worst(gaps[~many])],
        ["Random walks, three and four breaks", 2 * many.sum(), *worst(gaps[many])],
    ]
    harness.print_table(["Largest gap to", "distributions", "90%", "95%", "99%"], rows)
