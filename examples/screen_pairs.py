"""Find the one cointegrated pair among 40 simulated prices whose trends all broke."""

import pandas as pd

import cointrank as cr

walks = cr.simulate(750, series=41, rank=1, stationary_root=0.8, breaks=0.6)
prices = pd.DataFrame(walks[:, :40], columns=[f"asset {j}" for j in range(40)])
prices["asset 7"] = 1.5 * prices["asset 3"] + walks[:, 40]

table = cr.screen(prices)
found = table[table["discovery"] & table["stationary_series"].isna()]
print(found[["series_1", "series_2", "adjusted_pvalue", "break_date", "beta_2", "half_life"]])
