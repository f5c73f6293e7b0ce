"""Each warning fires on its trap and seldom otherwise, says where, and has a remedy that works."""

import json
import pickle
import re

import numpy as np
import pytest

import cointrank as cr
from cointrank._checks import assumptions
from cointrank._cli import main
from designs import shock_designs, traps
from fixtures import us_macro


def samples(make, count):
    return (make(np.random.default_rng(seed)) for seed in range(count))


def warning(result, code):
    return next((found for found in result.warnings if found.code == code), None)


def first(make):
    return make(np.random.default_rng(0))


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("make", traps.TRAPS)
def test_each_trap_gets_its_warning(make, robust):
    results = (cr.rank_test(data, robust=robust) for data in samples(make, 40))
    assert sum(bool(warning(result, traps.TRAPS[make])) for result in results) >= 36


def test_clean_samples_seldom_get_any():
    results = (cr.rank_test(data) for make in traps.CLEAN for data in samples(make, 70))
    assert np.mean([bool(result.warnings) for result in results]) <= 0.1


@pytest.mark.parametrize("make", traps.TRAPS)
def test_fitted_models_and_johansen_get_them_too(make):
    data, code = first(make), traps.TRAPS[make]
    assert warning(cr.johansen(data), code)
    assert warning(cr.fit(data, rank=int(make is traps.one_stationary)), code)


def test_warnings_name_the_series_and_the_rows():
    def found(make):
        return warning(cr.rank_test(first(make)), traps.TRAPS[make])

    assert (found(traps.dip).series, found(traps.dip).rows) == (("a", "b"), (180, 181))
    assert "row 180 and row 181" in found(traps.dip).message
    assert found(traps.jump).series == ("b",)
    assert found(traps.one_stationary).series == ("b",)
    assert (found(traps.delisted).series, found(traps.delisted).rows) == (
        ("b",),
        (*range(210, 300),),
    )
    assert abs(found(traps.early_break).rows[0] - 21) <= 2
    assert abs(found(traps.volatility_shift).rows[0] - 100) <= 10


def test_rows_are_labels():
    data = us_macro()
    data.loc["1990Q2", "realcons"] += 0.2
    found = warning(cr.rank_test(data), "outliers")
    assert {"1990Q2", "1990Q3"} <= set(map(str, found.rows))
    assert set(found.rows) <= set(data.index)
    assert "realcons" in found.series


@pytest.mark.parametrize(
    "make",
    [traps.monthly_pattern, traps.moving_average, traps.dip, traps.thirty_years, traps.early_break],
)
def test_the_remedy_as_printed_works(make):
    before, after = [], []
    for data in samples(make, 100):
        result = cr.rank_test(data)
        before.append(result.rank > 0)
        if found := warning(result, traps.TRAPS[make]):
            name, value = re.search(r"(\w+)=([\d.]+|True) \(--", found.message).groups()
            after.append(cr.rank_test(data, **{name: json.loads(value.lower())}).rank > 0)
    assert np.mean(before) > 0.3
    assert np.mean(after) < 0.16


def test_a_remedy_silences_its_warning():
    assert not warning(cr.rank_test(first(traps.monthly_pattern), seasons=12), "seasonality")
    assert not warning(cr.johansen(first(traps.early_break), breaks=21), "trimmed-break")
    assert not warning(cr.rank_test(first(traps.twice_integrated).diff()), "integrated-twice")


def test_price_levels_are_flagged_as_integrated_twice():
    for others in (["m1", "realgdp"], ["realgdp", "realdpi"]):
        result = cr.rank_test(us_macro("cpi", *others), robust=True)
        assert "cpi" in warning(result, "integrated-twice").series


def test_rounding_is_not_staleness():
    results = (cr.johansen(data.round()) for data in samples(traps.clean_walks, 50))
    assert not any(warning(result, "stale") for result in results)


def test_clustered_volatility_is_flagged():
    draws = (
        shock_designs.walks(shock_designs.garch(np.random.default_rng(seed), 1000, 2))
        for seed in range(20)
    )
    assert sum(bool(warning(cr.rank_test(data), "volatility")) for data in draws) >= 18


def test_they_are_computed_once_and_only_when_asked_for(monkeypatch):
    calls = []
    monkeypatch.setattr(assumptions, "stale", calls.append)
    result = cr.rank_test(first(traps.clean_walks))
    assert (result.rank, result.fit().lags, calls) == (0, 1, [])
    assert result.warnings is result.warnings
    assert len(calls) == 1


def test_they_stand_under_the_verdict_with_the_robust_one():
    data = first(traps.dip)
    result = pickle.loads(pickle.dumps(cr.rank_test(data)))
    verdict = str(cr.rank_test(data, robust=True)).splitlines()[0]
    assert verdict[1:] in result.warnings[-1].message
    head = str(result).split("\n\n")[0]
    assert head.splitlines()[1].startswith("Warning: ")
    assert verdict[1:] in " ".join(head.split())
    html = result._repr_html_()
    assert html.index("Warning:") < html.index("<table")
    plain = json.loads(json.dumps(result.to_dict()))
    assert list(plain)[:2] == ["rank", "warnings"]
    assert plain["warnings"][-1] == result.warnings[-1].to_dict()


def test_regimes_and_unit_roots_have_them():
    data = first(traps.dip)
    found = warning(cr.regime_rank_test(data, breaks=100), "outliers")
    assert found.rows == (180, 181)
    assert found.message.startswith("In the regime from row 100")
    assert "Warning: There are outliers" in str(cr.unit_root_test(data["a"]))


def test_a_forecast_at_the_command_line_carries_them(tmp_path, capsys):
    path, saved = tmp_path / "data.csv", tmp_path / "model.json"
    first(traps.monthly_pattern).to_csv(path)
    assert main(["forecast", str(path), "--save", str(saved)]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("Warning: There is a seasonal")
    assert main(["forecast", str(saved), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"][0]["code"] == "seasonality"
