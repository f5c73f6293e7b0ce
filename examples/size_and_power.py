"""How often each procedure finds cointegration that is not there, and misses one that is."""

from functools import partial

import cointrank as cr

for method in ("vecm", "sc-vecm"):
    for rank in (0, 1):
        design = partial(cr.simulate, 200, rank=rank, stationary_root=0.7, breaks=0.5)
        study = cr.monte_carlo(design, replications=2000, method=method)
        print(f"{method:8} true rank {rank}: rank 0 rejected in {study.rejection_rates[0]:.1%}")
