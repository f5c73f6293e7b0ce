"""`kalman_relation`."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from statsmodels.tsa.statespace.mlemodel import MLEModel

import cointrank as cr
from designs.change_designs import drifting, gaussian_walks, planted
from designs.equation_designs import adjusting
from fixtures import HERE, outside_file, reloaded

GIVEN = {"constant": 1e-3, "x": 4e-4, "noise": 1.5}


def peer(data, variances, prior=None):
    """statsmodels' filter, whose state is the constant and the slope."""
    model = MLEModel(data["y"].to_numpy(), k_states=2, loglikelihood_burn=2 * (prior is None))
    model["design"] = np.array([[np.ones(len(data)), data["x"]]])
    model["transition"] = model["selection"] = np.eye(2)
    model["state_cov"], model["obs_cov"] = np.diag(variances[:2]), [[variances[2]]]
    model.initialize_known(np.zeros(2), (prior or 1e7) * np.eye(2))
    return model.ssm


def test_the_stored_results():
    prices = cr.read_table(outside_file("reference/methods/kalman/prices.csv"))
    stored = pd.read_csv(outside_file("reference/methods/kalman/xom_cvx.csv"))
    variances = {"constant": 1e-5, "CVX": 1e-6, "noise": 1e-4}
    relation = cr.kalman_relation(prices, log=True, variances=variances, prior=1)
    ours = np.column_stack([relation.to_frame(), relation.smoothed["CVX"]])
    stored["z"] = stored["innovation"] / stored["variance"] ** 0.5
    columns = ["slope", "intercept", "innovation", "z", "smoothed_slope"]
    assert ours == pytest.approx(stored[columns].to_numpy(), abs=1e-8)


def test_given_variances_give_the_textbook_filter():
    data = drifting(np.random.default_rng(0))[0]
    data.iloc[[40, 41, 200], 0] = np.nan
    relation = cr.kalman_relation(data, variances=GIVEN, prior=4, gaps="fill")
    theirs = peer(data, list(GIVEN.values()), prior=4).smooth()
    assert relation.coefficients.to_numpy() == pytest.approx(theirs.filtered_state[1::-1].T)
    assert relation.smoothed.to_numpy() == pytest.approx(theirs.smoothed_state[1::-1].T)
    assert relation.stderr["x"].to_numpy() ** 2 == pytest.approx(theirs.filtered_state_cov[1, 1])
    scores = theirs.forecasts_error[0] / np.sqrt(theirs.forecasts_error_cov[0, 0])
    assert relation.spreads["z"].to_numpy() == pytest.approx(scores, nan_ok=True)
    assert "passed over 3 rows" in relation.notes[0]


@pytest.mark.parametrize("slow_noise", [0, 1])
def test_the_estimates_maximise_the_likelihood_of_the_blocks(slow_noise):
    data = drifting(np.random.default_rng(1), 660, step=0.01)[0]
    data["y"] += (
        slow_noise * planted(gaussian_walks(np.random.default_rng(2), 660), pull=200) @ [1, -1]
    )
    relation = cr.kalman_relation(data[:640]).append(data[640:])
    centred, block = data - data[:640].mean(), relation._drift.block
    means = centred[:640].groupby(np.arange(640) // block).mean()

    def loss(sizes):
        return -peer(means, sizes**2).loglike()

    ours = np.sqrt(relation.variances.to_numpy() * [block, block, 1 / block])
    assert (block > 2) == slow_noise
    assert loss(ours) < minimize(loss, [0.1, 0.1, 1], method="Nelder-Mead").fun + 1e-3


def test_new_variances_make_no_jump():
    data = drifting(np.random.default_rng(7))[0]
    data.iloc[[102, 250]] = np.nan  # New estimates take over in these rows.
    relation = cr.kalman_relation(data[:250], gaps="fill").append(data[250:])
    now, before = relation.coefficients, relation.coefficients.shift()
    assert now.iloc[[102, 250]].to_numpy() == pytest.approx(before.iloc[[102, 250]].to_numpy())
    expected = data["y"] - before["x"] * data["x"] - before["constant"]
    assert relation.spreads["spread"].to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-5, nan_ok=True
    )
    # Its variance is scaled to the new noise, and then takes one step.
    old, new = (stage.drift.variances() for stage in relation._stages[-2:])
    earlier, later = relation.stderr["x"].iloc[[249, 250]] ** 2
    assert later == pytest.approx(earlier * new[-1] / old[-1] + new[1])


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_the_slope_is_the_long_runs_whichever_series_adjusts(order):
    """The same-row changes of these series are unrelated."""
    for seed in range(5):
        y = adjusting(np.random.default_rng(seed).standard_normal((1000, 2)) * [0.5, 1], 0.3)
        relation = cr.kalman_relation(y[:, order])
        assert relation.coefficients.iloc[-1, 0] == pytest.approx(1, abs=0.1)
        assert relation.spreads["z"][300:].std() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("options", [{}, {"variances": GIVEN}])
@pytest.mark.parametrize("row", [5, 30, 101, 299])
def test_a_later_row_changes_no_earlier_value(row, options):
    data = drifting(np.random.default_rng(3))[0]
    other = data.copy()
    other.iloc[row] *= 50
    first, second = (cr.kalman_relation(own, **options) for own in (data, other))
    for name in ("coefficients", "stderr", "spreads"):
        ours, theirs = getattr(first, name), getattr(second, name)
        pd.testing.assert_frame_equal(ours[:row], theirs[:row], check_exact=True)
    assert first.coefficients["x"].iloc[row] != second.coefficients["x"].iloc[row]


def test_it_follows_a_slope_in_any_units():
    data, slope = drifting(np.random.default_rng(4), 600)
    relation, scaled = (cr.kalman_relation(own) for own in (data, (data + 1e4) * [1e40, 1e-30]))
    stable = np.polyfit(data["x"], data["y"], 1)[0]
    assert (relation.smoothed["x"] - slope).abs().mean() < 0.5 * np.abs(stable - slope).mean()
    assert relation.spreads["z"][100:].std() == pytest.approx(1, abs=0.15)
    expected = relation.coefficients["x"][2:].to_numpy()
    assert scaled.coefficients["x"][2:].to_numpy() / 1e70 == pytest.approx(expected, abs=1e-3)


def test_a_slow_spread_is_not_taken_for_movement():
    pairs = (planted(gaussian_walks(np.random.default_rng(k)), pull=30) for k in range(20))
    stable = list(map(cr.kalman_relation, pairs))
    moving = (cr.kalman_relation(drifting(np.random.default_rng(k))[0]) for k in range(20))
    assert np.median([relation._drift.block for relation in stable]) >= 8
    assert sum(relation.change.rejected for relation in stable) <= 3
    assert sum(relation.change.rejected for relation in moving) >= 10


def test_the_report_says_that_it_is_no_evidence():
    relation = cr.kalman_relation(gaussian_walks(np.random.default_rng(5)))
    assert "makes any two series look tied" in str(relation)
    assert relation.warnings[0].code == "no-relation"
    assert "swings at every horizon" in relation.notes[0]


def test_the_version_6_file_still_opens():
    relation = cr.load(HERE / "saved/version6_drift.json")
    expected = json.loads((HERE / "saved/version6_results.json").read_text())
    assert relation.to_frame().iloc[[45, -1]].to_numpy() == pytest.approx(
        np.array(expected["drift"])
    )


def test_appending_and_saving(tmp_path):
    data = drifting(np.random.default_rng(6))[0]
    data.iloc[280, 1] = np.nan
    early = one_by_one = cr.kalman_relation(data[:250], gaps="fill")
    for row in range(250, 300):
        one_by_one = one_by_one.append(data[row : row + 1])
    at_once = early.append(data)
    assert len(one_by_one._pieces) < 8
    loaded = reloaded(early.append(data[250:290]), tmp_path).append(data[290:])
    for other in (one_by_one, loaded):
        pd.testing.assert_frame_equal(
            other.to_frame(), at_once.to_frame(), rtol=1e-9, check_freq=False
        )
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 6

    revised = data.copy()
    revised.iloc[290, 0] += 5
    later = at_once.append(revised[285:])
    assert "revised 1 earlier row" in later.notes[0]
    pd.testing.assert_frame_equal(
        later.to_frame(), early.append(revised).to_frame(), rtol=1e-9, check_freq=False
    )


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (29, {}, "needs at least 30"),
        (99, {"prior": 1}, "prior goes with variances"),
        (99, {"variances": {"x": 1, "noise": 1}}, "must map each of 'constant', 'x' and 'noise'"),
        (99, {"variances": GIVEN | {"noise": 0}}, "'noise' must be a number above zero"),
        (99, {"variances": GIVEN | {"x": np.nan}}, "'x' must be a number"),
    ],
)
def test_bad_input(rows, options, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.kalman_relation(drifting(np.random.default_rng(0), rows)[0], **options)
