"""US consumption, from the data to the tables of a paper with a bounds test.

It writes ardl_paper.tex, for pdflatex. The second table is laid out like Pesaran, Shin and Smith's
(2001) Table II.
"""

from pathlib import Path

import pandas as pd

import cointrank as cr

data = cr.datasets.us_macro()[["realcons", "realdpi", "tbilrate"]]
data.columns = ["consumption", "income", "rate"]
logged = ["consumption", "income"]


def bounds_statistics(lags: int, trend: str) -> dict[tuple[str, str], float]:
    # Every order is fitted to the same rows, so that the rows of the table compare.
    test = cr.ardl(data[6 - lags :], lags=lags, trend=trend, log=logged).bounds_test()
    return {
        (trend, "F"): test.statistic,
        (trend, "pvalue"): test.pvalue,
        (trend, "t"): test.t_statistic,
    }


by_order = {
    lags: bounds_statistics(lags, "trend") | bounds_statistics(lags, "constant")
    for lags in (4, 5, 6)
}
model = cr.ardl(data, log=logged, robust=True)
residual_tests = {
    name: cr.engle_granger(data, log=logged, statistic=statistic, robust=True)
    for name, statistic in (("Engle-Granger", "adf"), ("Phillips-Ouliaris", "phillips-ouliaris"))
}
estimates = {
    "DOLS": cr.long_run(data, log=logged, robust=True),
    "FM-OLS": cr.long_run(data, log=logged, robust=True, method="fm-ols"),
    "ARDL": model,
}
tables = {
    "Unit roots": cr.unit_roots(data, log=logged, robust=True),
    "The bounds test at each lag order": pd.DataFrame(by_order).T.rename_axis("lags"),
    "The bounds test at the chosen orders": model.bounds_test(),
    "Tests on the residuals of the levels": residual_tests,
    "The long run, and the equation for consumption": estimates,
    "Diagnostics": model.diagnostics(),
}
parts = [
    r"\documentclass{article}",
    r"\usepackage[margin=15mm]{geometry}",
    r"\usepackage{booktabs}",
    r"\begin{document}",
    *(
        cr.to_latex(table, caption=caption, stars=True, digits=3)
        for caption, table in tables.items()
    ),
    r"\end{document}",
]
Path("ardl_paper.tex").write_text("\n\n".join(parts) + "\n")
print(model)
