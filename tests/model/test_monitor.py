"""The monitor: its evidence, its error rates, and its use from day to day."""

import gc
import json
import pickle
import weakref

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import cointrank as cr
from cointrank._cli import main
from designs import shock_designs
from designs.spread_designs import CHANGE, HORIZON, ROWS, pair
from fixtures import assert_printout, mixed_system
from oracles import plain_monitor

DAYS = pd.bdate_range("2020-01-01", periods=760).delete(range(30, 760, 73))


def shocks(seed, kind=shock_designs.gaussian):
    return kind(np.random.default_rng(seed), ROWS + HORIZON, 2)


def watch(y, **options):
    return cr.fit(y[:ROWS], rank=1, **options).monitor(y[ROWS:], horizon=HORIZON)


@pytest.fixture(scope="module")
def dying():
    return pd.DataFrame(pair(shocks(0), 0.7, "stopped-reverting"), DAYS, ["a", "b"])


@pytest.mark.parametrize("lags", [1, 3])
def test_evidence_agrees_with_plain_numpy(lags):
    y = mixed_system(5, 260, 4)
    y[230:, 0] += 3
    model = cr.fit(y[:200], rank=2, lags=lags)
    spreads, changes = model.spreads(y[200:]).to_numpy(), np.diff(y, axis=0)
    time, beta = np.arange(lags, 260), model.beta.to_numpy()
    lagged = np.hstack([np.empty((len(time), 0)), *(changes[time - 1 - j] for j in range(1, lags))])
    gamma = np.hstack([np.empty((4, 0)), *model.gamma])
    relations = np.column_stack([y[time - 1], time]) @ beta
    short_run = lagged @ gamma.T + model.deterministic.to_numpy().T
    moves = (
        changes[time - 1] - short_run - (relations - spreads[time - 1]) @ model.alpha.to_numpy().T
    )
    pulling = np.column_stack([np.ones(len(time)), time, y[time - 1]])
    lagged -= lagged[: 200 - lags].mean(axis=0)
    expected = [
        plain_monitor.log_evidence(own, pulling, lagged, 200 - lags) for own in (moves @ beta[:4]).T
    ]
    assert_allclose(model.monitor(y[200:]).evidence.T, expected, atol=1e-7)


@pytest.mark.parametrize("kind", ["gaussian", "garch", "student", "common_shift"])
def test_false_alarms_are_rare(kind):
    draw = getattr(shock_designs, kind)
    alarms = sum(watch(pair(shocks(seed, draw)), lags=1).alarm is not None for seed in range(400))
    assert 7 <= alarms <= 36  # 20 are expected, with a standard deviation of 4.4.


def test_seasons_in_the_spread_are_no_evidence():
    y = pair(shocks(1), change="stopped-reverting")
    pattern = np.tile([[6, 1], [-3, 2], [0, 0], [-3, -3]], (188, 1))[: len(y)]
    assert_allclose(watch(y + pattern, seasons=4).evidence, watch(y, seasons=4).evidence, atol=0.1)


def test_a_spread_that_shares_the_trends_shocks_needs_more_evidence():
    def boundary(correlation):
        mixing = [[np.sqrt(1 - correlation**2), 0], [correlation, 1]]
        return np.mean([watch(pair(shocks(seed) @ mixing)).boundaries for seed in range(8)])

    assert boundary(-0.95) > boundary(0) + 0.3


def test_a_death_is_caught():
    watches = [watch(pair(shocks(seed), change="stopped-reverting")) for seed in range(300)]
    caught = [each for each in watches if (each.alarm or 0) >= ROWS + CHANGE]
    assert len(caught) >= 0.8 * 300
    assert np.mean([each.change == "stopped-reverting" for each in caught]) > 0.8


@pytest.mark.parametrize(
    ("change", "size", "delay", "error"),
    [("level-shift", 10, 20, 0), ("level-shift", -1000, 20, 0), ("trend-shift", 10, 60, 15)],
)
def test_a_shift_is_caught_named_and_dated(change, size, delay, error):
    watches = [watch(pair(shocks(seed), 0.8, change, size)) for seed in range(21)]
    assert None not in [each.alarm for each in watches]
    assert 0 < np.median([each.alarm for each in watches]) - ROWS - CHANGE < delay
    assert sum(each.change == change for each in watches) >= 17
    assert np.median([abs(each.since - ROWS - CHANGE) for each in watches]) <= error


def test_one_bad_price_raises_no_alarm():
    raised = 0
    for seed in range(60):
        y = pair(shocks(seed))
        was_quiet = watch(y, lags=2).alarm is None
        y[ROWS + CHANGE, 0] += 1e4
        raised += was_quiet and watch(y, lags=2).alarm is not None
    assert raised <= 3


def test_it_names_the_relation_that_changed_after_a_break():
    rng = np.random.default_rng(1)
    first, second = (pair(rng.standard_normal((750, 2)), 0.6) for _ in range(2))
    second[600:, 0] += 8
    y = np.column_stack([first[:, 0], second[:, 0], first[:, 1], second[:, 1]])
    y[200:] += np.arange(550)[:, None] * [0.5, 0.2, 0.1, 0]
    found = cr.fit(y[:ROWS], rank=2, breaks=200).monitor(y[ROWS:], significance=0.001)
    assert (found.relation, found.change, found.since) == ("relation 2", "level-shift", 600)
    assert 600 < found.alarm < 630


def test_units_do_not_matter():
    y = pair(shocks(3), change="stopped-reverting")
    assert_allclose(watch(y * [1e-60, 1e5] + [0, 1e12]).evidence, watch(y).evidence, atol=1e-5)


def test_rows_may_come_singly_or_together_and_through_a_file(dying, tmp_path):
    model, path = cr.fit(dying.iloc[:ROWS], rank=1, lags=2, robust=True), tmp_path / "model.json"
    together, singly = model.monitor(dying.iloc[ROWS:]), model.monitor()
    assert together.alarm > DAYS[ROWS + CHANGE]
    for row in range(ROWS, len(dying)):
        singly = singly.update(dying.iloc[[row]])
        assert singly.alarm == (together.alarm if DAYS[row] >= together.alarm else None)
        if row % 60 == 0:
            model.append(dying.iloc[: row + 1]).save(path)
            model = cr.load(path)
            assert model.monitor().alarm == singly.alarm
    for other in (singly, model.monitor(dying), pickle.loads(pickle.dumps(singly))):
        assert other.alarm == together.alarm
        pd.testing.assert_frame_equal(other.to_frame(), together.to_frame(), rtol=1e-9)


def test_a_revised_row_is_read_again(dying):
    model, wrong = cr.fit(dying.iloc[:ROWS], rank=1), dying.copy()
    wrong.iloc[510:540, 0] += 20
    mistaken = model.monitor(wrong.iloc[ROWS:540])
    assert mistaken.alarm is not None
    mended = mistaken.update(dying.iloc[:545])
    assert mended.alarm is None
    assert_allclose(mended.evidence, model.monitor(dying.iloc[ROWS:545]).evidence)
    assert "revised 30 earlier rows" in mended.notes[0]


def test_the_boundary_follows_the_horizon_and_the_level(dying):
    model = cr.fit(dying.iloc[:ROWS], rank=1)
    sizes = (10, 0.05), (250, 0.05), (250, 0.01), (250, 1e-4), (10**6, 1e-4)
    found = [model.monitor(horizon=rows, significance=level).boundaries[0] for rows, level in sizes]
    assert (np.diff(found) > 1).all()
    assert model.monitor().horizon == 250
    assert "horizon of 10 rows has passed" in model.monitor(dying, horizon=10).notes[0]


def test_a_weak_relation_is_said_to_be_so():
    assert "hardly differs from a random walk" in watch(shocks(0).cumsum(axis=0)).notes[0]


@pytest.mark.parametrize(
    "options",
    [{"trend": "none"}, {"trend": "trend", "seasons": 4}, {"dummies": np.eye(ROWS)[:, [7]]}],
)
def test_other_terms(dying, options):
    found = watch(dying.to_numpy(), **options)
    assert ROWS + CHANGE < found.alarm < ROWS + CHANGE + 100


def test_a_partial_system(dying):
    model = cr.fit(dying[["a"]].iloc[:ROWS], exog=dying[["b"]].iloc[:ROWS], rank=1)
    assert DAYS[ROWS + CHANGE] < model.monitor(dying).alarm < DAYS[ROWS + CHANGE + 100]


def test_a_monitored_model_can_be_freed(dying):
    model = cr.fit(dying.iloc[:ROWS], rank=1)
    model.monitor(dying)
    fitted = weakref.ref(model._fitted)
    del model
    gc.collect()
    assert fitted() is None


def test_report_and_plot(dying):
    model = cr.fit(dying.iloc[:ROWS], rank=1)
    found = model.monitor(dying)
    assert_printout("monitor", str(found))
    assert json.loads(json.dumps(found.to_dict()))["alarm"] == str(found.alarm.date())
    path, boundary = found.plot().axes[1].lines
    assert_allclose(path.get_ydata(), found.evidence["relation 1"])
    assert boundary.get_ydata()[0] == found.boundaries[0]
    assert "no rows after the sample" in model.monitor().to_html()
    assert model.monitor().to_frame().empty
    pyplot.close("all")


@pytest.mark.parametrize(
    ("rank", "rows", "options", "message"),
    [
        (0, [1.0, 2.0], {}, "rank 0"),
        (1, [1.0, 2.0], {"horizon": 0}, "horizon"),
        (1, [1.0, 2.0], {"significance": 5}, "significance"),
        (1, [1.0, np.nan], {}, "'y1' of new_rows is missing"),
        (1, [1.0, 1e300], {}, "too large"),
    ],
)
def test_bad_input(rank, rows, options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.fit(pair(shocks(0)), rank=rank).monitor(rows, **options)


def test_a_daily_job(dying, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    prices = np.exp(dying / 100)
    prices.iloc[:ROWS].to_csv("prices.csv")
    assert main(["forecast", "prices.csv", "--log", "--save", "model.json"]) == 0
    expected = cr.load("model.json").monitor(dying / 100)

    prices.iloc[:540].to_csv("prices.csv")
    assert main(["monitor", "model.json", "prices.csv", "--save", "model.json"]) == 0
    assert "No alarm in 40 new rows" in capsys.readouterr().out
    prices.iloc[540:].to_csv("prices.csv")
    outputs = ["--json", "--csv", "path.csv", "--report", "page.html"]
    assert main(["monitor", "model.json", "prices.csv", *outputs]) == 3
    printed = json.loads(capsys.readouterr().out)
    assert (printed["alarm"], printed["rows"]) == (str(expected.alarm.date()), HORIZON)
    assert_allclose(pd.read_csv("path.csv")["relation 1 evidence"], expected.evidence.iloc[:, 0])
    assert "<img" in (tmp_path / "page.html").read_text()

    cr.auto_vecm(prices).save("average.json")
    for first, message in (("prices.csv", "not a saved model"), ("average.json", "averaged model")):
        assert main(["monitor", first, "prices.csv"]) == 2
        assert message in capsys.readouterr().err
