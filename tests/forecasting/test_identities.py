"""Series that others determine are forecast through their identity, and no member explodes."""

import json

import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from designs import awkward
from fixtures import HERE, quarterly, reloaded

close = pytest.approx
PARTS = ["realcons", "realinv", "realgovt"]


def spending(decimals=0):
    parts = cr.datasets.us_macro()[PARTS]
    return parts.assign(total=parts.sum(axis=1)).round(decimals)


def rates(decimals=5):
    pair = np.exp(0.005 * cr.simulate(500, seed=2)) * [1.1, 0.85]
    values = np.column_stack([pair, pair[:, 0] / pair[:, 1]]).round(decimals)
    return pd.DataFrame(values, columns=["usd", "gbp", "cross"])


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("decimals", [-1, 0, 3])
def test_a_total_is_the_sum_of_its_parts_own_forecasts(decimals, log):
    data = spending(decimals)[:134]
    model = cr.auto_vecm(data[["total", *PARTS]], log=log)
    forecast, alone = model.forecast(8), cr.auto_vecm(data[PARTS], log=log).forecast(8)
    np.testing.assert_allclose(forecast.mean[PARTS], alone.mean, rtol=1e-9)
    np.testing.assert_allclose(forecast.mean["total"], alone.mean.sum(axis=1), rtol=1e-9)
    for result in (model, forecast):
        assert "total = realcons + realinv + realgovt" in " ".join(str(result).split())


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("decimals", [3, 5])
def test_a_cross_rate_is_the_ratio_of_the_others(decimals, log):
    data = rates(decimals)
    model = cr.auto_vecm(data, log=log)
    mean = model.forecast(8).mean
    np.testing.assert_allclose(mean["cross"], mean["usd"] / mean["gbp"], rtol=1e-12)
    assert np.abs(np.log(mean / data.iloc[-1])).max(axis=None) < 0.01
    assert "cross = usd / gbp" in model.notes[0]


def test_subtotals_shares_and_other_units_are_all_kept():
    a, b, c = awkward.ordinary(np.random.default_rng(0), 150).T
    columns = {"all": a + b + c, "a": a, "ab": a + b, "b": b, "c": c, "tons": 0.001 * c}
    model = cr.auto_vecm(pd.DataFrame(columns | {"share": 100 * a / (a + b + c)}).round(6))
    mean = model.forecast(6).mean
    expected = {
        "ab": mean["a"] + mean["b"],
        "all": mean["ab"] + mean["c"],
        "tons": mean["c"] / 1000,
        "share": 100 * mean["a"] / mean["all"],
    }
    np.testing.assert_allclose(mean[list(expected)], pd.DataFrame(expected), rtol=1e-5)


@pytest.mark.parametrize(
    ("data", "log"), [(spending(), True), (spending(), False), (rates(), False)]
)
def test_intervals_agree_with_paths_that_keep_the_identity(data, log):
    model = cr.auto_vecm(data, log=log)
    paths = model.simulate(4, paths=20_000)
    last = paths[..., :-1].sum(axis=-1) if "total" in data else paths[..., 0] / paths[..., 1]
    np.testing.assert_allclose(paths[..., -1], last, rtol=1e-9)
    np.testing.assert_allclose(paths.std(axis=0), model.forecast(4).stderr, rtol=0.04)


@pytest.mark.parametrize("log", [False, True])
def test_a_given_total_is_shared_among_its_parts(log):
    model = cr.auto_vecm(spending(), log=log)
    free = model.forecast(3).mean
    mean = model.forecast(3, given=free[["total"]][:2] + 300).mean
    np.testing.assert_allclose(mean[PARTS].sum(axis=1)[:2], free["total"][:2] + 300, rtol=1e-9)
    np.testing.assert_allclose(model.forecast(3, given=free[:1]).mean, free, rtol=1e-9)
    with pytest.raises(cr.InputError, match=r"contradicts total = realcons \+"):
        model.forecast(3, given=free[:1] + 50)


def test_a_part_follows_from_an_exogenous_total():
    data = spending()
    path = data[["total"]].to_numpy()[-1] + [[50], [120]]
    mean = cr.auto_vecm(data[PARTS], exog=data["total"]).forecast(2, exog=path).mean
    np.testing.assert_allclose(mean.sum(axis=1), path[:, 0])


@pytest.mark.parametrize(("value", "log"), [(7.8, False), (7.8, True), (0.0, False)])
def test_a_constant_is_forecast_as_one_and_costs_the_others_nothing(value, log):
    data = spending()[PARTS]
    model = cr.auto_vecm(data.assign(peg=value), log=log)
    forecast = model.forecast(5)
    assert forecast.to_frame()["peg"].to_numpy() == close(value, abs=1e-12)
    np.testing.assert_allclose(forecast.mean[PARTS], cr.auto_vecm(data, log=log).forecast(5).mean)
    assert "peg is constant" in forecast.notes[0]
    assert model.seasons is None
    assert cr.auto_vecm(np.full(30, value)).forecast(2).upper.to_numpy() == close(value)


def test_an_identity_that_new_rows_break_is_dropped_with_a_warning():
    data = spending().assign(peg=7.8)
    data.iloc[-2:, -2:] += [40, 0.5]
    forecast = cr.auto_vecm(data[:-2]).append(data).forecast(2)
    assert {"total", "peg"} <= set(forecast.warnings[0].series)
    assert forecast.warnings[0].code == "identity"
    assert forecast.mean["peg"].to_numpy() == close(8.3, abs=0.2)


def test_tests_and_classical_models_name_a_rounded_identity():
    for result in (cr.rank_test(spending()), cr.fit(spending(), rank=1, log=True)):
        assert result.warnings[0].code == "identity"
        assert result.warnings[0].message.endswith("Leave out total (--columns).")


@pytest.mark.parametrize("kind", ["plain", "tick_grid", "counts_with_zeros", "very_short"])
def test_no_identity_is_found_where_there_is_none(kind):
    frames = (awkward.draw(kind, np.random.default_rng(seed)) for seed in range(40))
    notes = [note for data in frames if len(data) >= 8 for note in cr.auto_vecm(data).notes]
    assert not [note for note in notes if "identity" in note]


@pytest.mark.parametrize("kind", ["total_with_a_discrepancy", "stock_and_flow", "hyperinflation"])
def test_no_member_explodes(kind):
    for seed in range(15):
        data = awkward.draw(kind, np.random.default_rng(seed))
        stderr = cr.auto_vecm(data.to_numpy()).forecast(8000).stderr.to_numpy()
        # An error in the growth rate doubles with the steps. Two unit roots would give 4.
        assert (stderr[-1] < 4 * stderr[3999]).all(), seed


def test_identities_and_moves_are_saved_in_format_3(tmp_path):
    model = cr.load(HERE / "saved" / "version3.json")
    expected = json.loads((HERE / "saved" / "version3_forecast.json").read_text())
    for again in (model, reloaded(model, tmp_path)):
        for name in ("mean", "stderr"):
            np.testing.assert_allclose(
                again.forecast(4).to_dict()[name], expected[name], rtol=1e-12
            )
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 3
    cr.auto_vecm(quarterly(cr.simulate(60))).save(tmp_path / "plain.json")
    assert json.loads((tmp_path / "plain.json").read_text())["version"] == 2


def test_logged_shares_add_up_on_every_path_however_far_ahead():
    parts = np.exp(0.3 * np.random.default_rng(4).standard_normal((200, 3)).cumsum(axis=0))
    model = cr.auto_vecm(parts / parts.sum(axis=1, keepdims=True), log=True)
    np.testing.assert_allclose(model.forecast(200).mean.sum(axis=1), 1)
    np.testing.assert_allclose(model.simulate(200, paths=50, seed=0).sum(axis=2), 1)


def test_a_ratio_is_kept_where_a_path_turns_negative():
    data = cr.datasets.us_macro()[["realinv", "realgdp"]]
    paths = cr.auto_vecm(data.assign(ratio=data.realinv / data.realgdp)).simulate(60, seed=0)
    assert (paths[..., 0] < 0).any()
    np.testing.assert_allclose(paths[..., 2], paths[..., 0] / paths[..., 1])


@pytest.mark.parametrize("rows", [[-1], [-2, -1], [50], [50, 90, -2]])
def test_an_identity_is_found_in_spite_of_a_few_small_errors(rows):
    data = spending()
    data.iloc[rows, -1] += 100
    model = cr.auto_vecm(data)
    forecast = model.forecast(4)
    assert any(note.endswith(f"{data.index[rows[-1]]}.") for note in model.notes)
    assert ("identity" in [warning.code for warning in forecast.warnings]) == (-1 in rows)
    if -1 not in rows:
        np.testing.assert_allclose(forecast.mean["total"], forecast.mean[PARTS].sum(axis=1))
