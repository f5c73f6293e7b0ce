"""Draw the README's picture: python tools/readme_picture.py"""

from pathlib import Path

import numpy as np

import cointrank as cr

data = np.log(cr.datasets.us_macro()[["realcons", "realdpi", "realgovt"]])
figure = cr.rank_test(data, robust=True, lags=5).plot()
figure.set_size_inches(8, 5.2)
figure.savefig(Path(__file__).parents[1] / "docs/rank_test.png", dpi=100)
