"""Danish money demand (Johansen and Juselius 1990), from the data to a paper's tables.

It writes danish_paper.tex, for pdflatex. The data come with statsmodels, so install that first.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.datasets import danish_data

import cointrank as cr

data = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
data.columns = ["money", "income", "bonds", "deposits"]
data.index = pd.period_range("1974Q1", periods=len(data), freq="Q")

# The authors settle on rank 1, which the maximum eigenvalue supports.
ranks = cr.johansen(data, lags=2, trend="restricted-constant", seasons=4)
model = ranks.fit(rank=1)

# A unit income elasticity, and only the gap between the two interest rates matters.
demand = model.restrict(relations=[[{"money": 1, "income": 1}, {"bonds": 1, "deposits": 1}]])
final = demand.model

# The money shock passes, and of the others only the first has a lasting effect on income.
free = np.nan
shocks = final.structural(
    long_run=[[0, free, free, free], [0, free, 0, 0], [0, free, free, free], [0, free, free, free]],
    short_run=[[free] * 4, [free] * 4, [free, free, free, 0], [free] * 4],
    names=["money", "real", "bond rate", "deposit rate"],
)

tables = {
    "Cointegration rank": ranks.rank_table(),
    "Tests on the residuals": model.diagnostics(),
    "Tests on each series": model.series_tests(),
    "Money demand depends on income one for one, and on the gap between the rates": demand,
    "Both interest rates are weakly exogenous": final.restrict(alpha=["bonds", "deposits"]),
    "The restricted model": final,
    "Its equations, with (standard errors) and [t-ratios]": final.equations(),
    "Interest rates do not Granger-cause the others": model.causality(["bonds", "deposits"]),
    "The model is stable": model.stability(),
    "Structural shocks": shocks,
}
parts = [
    r"\documentclass{article}",
    r"\usepackage[margin=15mm]{geometry}",
    r"\usepackage{booktabs}",
    r"\begin{document}",
    *(
        cr.to_latex(table, caption=caption, label=f"tab:{number}", stars=True)
        for number, (caption, table) in enumerate(tables.items(), start=1)
    ),
    r"\end{document}",
]
Path("danish_paper.tex").write_text("\n\n".join(parts) + "\n")
print(demand)
