"""What a forecast's page and chart show."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import cointrank as cr
from cointrank._cli import main
from cointrank._report import page

DAYS = pd.bdate_range("2024-01-02", periods=130).delete([9, 33, 70, 118])
PRICES = pd.DataFrame(50 * np.exp(cr.simulate(len(DAYS)) / 50), DAYS, ["a", "b"])


def ticks(figure):
    figure.canvas.draw()
    axis = figure.axes[-1].xaxis
    named = dict(
        zip(axis.get_ticklocs(), (t.get_text() for t in axis.get_ticklabels()), strict=True)
    )
    pyplot.close(figure)
    return named


def test_a_chart_of_trading_days_keeps_their_dates():
    model = cr.fit(PRICES[:-3], rank=1).append(PRICES[-3:])
    named = ticks(model.forecast(8).plot())
    assert {named[0], named[-16], named[8]} == {str(DAYS[-1].date()), str(DAYS[-17].date()), "+8"}
    ahead = pd.bdate_range("2024-07-05", periods=8)
    assert ticks(model.forecast(8, dates=ahead).plot())[8] == "2024-07-16"


@pytest.mark.parametrize(("flags", "label"), [("--log", "natural log"), ("--log --auto", "")])
def test_the_page_leads_with_its_chart_labels_logarithms_and_repeats_nothing(
    flags, label, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    PRICES.assign(a=PRICES["a"].mask(DAYS[60] == DAYS, 70)).to_csv("prices.csv")
    labels, draw = [], page._image

    def spy(figure, description):
        labels.append(figure.axes[0].get_ylabel())
        return draw(figure, description)

    monkeypatch.setattr(page, "_image", spy)
    assert main(shlex.split(f"forecast prices.csv {flags} --report page.html")) == 0
    html = (tmp_path / "page.html").read_text("utf-8")
    assert html.index("<img") < html.index("<table")
    assert labels[:2] == [label, "natural log"]
    remarks = re.findall(r"(?:Note|Warning):</\w+> (.*)</p>", html)
    assert len(remarks) == len(set(remarks)) > 1
