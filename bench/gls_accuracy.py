"""The limit after GLS detrending against Trenkler, Saikkonen and Lütkepohl's surface. Wherever the
two differ by more than 2% in a quantile or 0.02 in a p-value, plain random walks decide."""

import argparse

import harness

import numpy as np

import cointrank as cr
from fixtures import published
from oracles import direct_bridges, direct_simulation

LEVELS = [0.90, 0.95, 0.99]
STEPS = 200
REPLICATIONS = 500_000
BREAK = 88 / 123  # Of the samples behind the published p-values.


def quantiles() -> None:
    gaps, disputes = [], []
    for row in published("gls_quantiles").itertuples():
        dim, breaks = row.p_minus_r, np.cumsum([row.seg1, row.seg2])[: row.n_breaks].round(2)
        ours = cr.null_distribution(dim, breaks=breaks, detrend="gls").ppf(LEVELS)
        theirs = np.array([row.q90, row.q95, row.q99])
        gaps.append(np.abs(ours / theirs - 1))
        for k in np.flatnonzero(gaps[-1] > 0.02):
            rng = np.random.default_rng(row.Index)
            draws = direct_bridges.draw(STEPS, REPLICATIONS // dim, rng, dim, breaks)
            walks = direct_simulation.limit_quantiles(draws, LEVELS)[0, k]
            disputes.append(
                [dim, breaks.tolist(), LEVELS[k], f"{walks:.2f}"]
                + [f"{value[k] / walks - 1:+.1%}" for value in (ours, theirs)]
            )
    harness.print_table(
        ["Quantile", "cells", "within 2%", "largest gap"],
        [
            [level, len(gap), (gap <= 0.02).sum(), f"{gap.max():.1%}"]
            for level, gap in zip(LEVELS, np.transpose(gaps), strict=True)
        ],
    )
    print()
    harness.print_table(["dim", "breaks", "quantile", "walks", "ours", "published"], disputes)


def pvalues() -> None:
    gaps, disputes = [], []
    for row in published("gls_results").itertuples():
        dim, statistic = 3 - row.r, row.trace_published
        ours = cr.null_distribution(dim, breaks=BREAK, detrend="gls").sf(statistic)
        gaps.append(abs(ours - row.p_published))
        if gaps[-1] > 0.02:
            rng = np.random.default_rng(row.Index)
            draws = direct_bridges.draw(4 * 123, REPLICATIONS, rng, dim, [BREAK])[:, 0]
            fine, coarse = (draws > statistic).mean(axis=1)
            numbers = (2 * fine - coarse, ours, row.p_published)
            disputes.append([row.dataset, row.r, *(f"{number:.3f}" for number in numbers)])
    print(f"\n{len(gaps) - len(disputes)} of {len(gaps)} p-values are within 0.02. The others:")
    harness.print_table(["data", "null rank", "walks", "ours", "published"], disputes)


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    quantiles()
    pvalues()
