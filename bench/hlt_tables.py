"""Reproduce all 1,600 cells of Harris, Leybourne and Taylor's Tables 2 to 6."""

import argparse

import harness

from designs import hlt_replication

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    table = hlt_replication.replicate_all(
        hlt_replication.designs(), options.replications, options.jobs
    )
    harness.print_table(
        ["quantity", "cells", "root-mean-square error", "worst error"],
        [
            [name, len(errors), f"{(errors**2).mean() ** 0.5:.4f}", f"{errors.abs().max():.4f}"]
            for name, errors in [*table.groupby("quantity")["error"], ("all", table["error"])]
        ],
    )
    print("\nThe worst cells:")
    print(table.loc[table["error"].abs().nlargest(5).index].to_string(index=False))
