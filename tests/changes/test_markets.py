"""Price discovery, and the permanent and transitory parts."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space

import cointrank as cr
from cointrank._common_trends.discovery import shares_of
from cointrank._estimation.parameters import Parameters
from cointrank._regression.estimates import Estimates
from designs.change_designs import intraday, markets
from fixtures import outside_file, published, us_macro
from oracles import plain_changes


@pytest.mark.parametrize("name", ["ifrogs", "fixed_beta"])
def test_the_stored_shares(name):
    folder = outside_file("reference/methods/price_discovery")
    prices = cr.read_table(folder / "reliance.csv")
    for lags, rows in pd.read_csv(folder / f"{name}.csv").groupby("lags"):
        trend = "restricted-constant" if name == "ifrogs" else "constant"
        model = cr.fit(prices, rank=1, lags=lags, trend=trend, log=True)
        if name == "fixed_beta":
            model = model.restrict(beta={"spot": 1, "futures": 1}).model
        expected = rows[["component_share", "is_last", "is_first"]].to_numpy()
        assert model.price_discovery(bootstrap=0).shares.to_numpy() == pytest.approx(expected, 1e-6)


def test_baillies_table():
    for row in published("baillie_shares").itertuples():
        alpha, none = np.array([[row.alpha1], [row.alpha2]]), np.empty(0)
        sigma = np.array([[1, row.correlation], [row.correlation, 1]])
        shares = shares_of(Parameters(1, 0, Estimates(none, alpha, none, none, none), sigma))
        assert shares[0] == pytest.approx([row.component_share, row.is_lower, row.is_upper])


def test_the_bounds_cover_every_order_of_four_markets():
    rng = np.random.default_rng(0)
    noise = rng.standard_normal((800, 4)) @ rng.uniform(-1, 2, (4, 4))
    model = cr.fit(rng.standard_normal((800, 1)).cumsum(axis=0) + noise, rank=3, lags=2)
    weights, shares = null_space(model.alpha.T)[:, 0], model.price_discovery(bootstrap=0).shares
    bounds = plain_changes.information_bounds(weights, model.sigma.to_numpy())
    assert pytest.approx(np.array([weights / weights.sum(), *bounds])) == shares.to_numpy().T


def test_intervals_cover():
    def covers(seed):
        prices = markets(np.random.default_rng(seed).standard_t(5, (500, 2)))
        model = cr.fit(prices, rank=1, lags=1, trend="restricted-constant")
        found = model.price_discovery(bootstrap=39, coverage=0.8)
        return found.lower["component"].iloc[0] < 0.75 < found.upper["component"].iloc[0]

    assert 38 <= sum(map(covers, range(60))) <= 56


def test_nights_are_left_out_unless_they_are_asked_for():
    prices = intraday(np.random.default_rng(1), days=60)
    across, apart = (cr.fit(prices, rank=1, lags=2, sessions=own) for own in (False, True))
    found = across.price_discovery(bootstrap=39)
    assert found.to_frame().to_numpy() == pytest.approx(
        apart.price_discovery(bootstrap=39).to_frame().to_numpy()
    )
    assert "fitted again" in found.notes[0]
    assert str(found).startswith("spot leads")
    assert found.shares.loc["spot"].tolist() == pytest.approx([0.75, 0.9, 0.9], abs=0.1)
    muddled = across.price_discovery(bootstrap=0, sessions=False)
    assert muddled.shares.loc["spot", "information_min"] < 0.6


def test_what_would_mislead_is_refused_or_flagged():
    prices = markets(np.random.default_rng(2).standard_normal((500, 2)))
    with pytest.raises(cr.InputError, match="is rank 1, and the model has rank 0"):
        cr.fit(prices, rank=0).price_discovery()
    with pytest.raises(cr.InputError, match="none of them exogenous"):
        cr.fit(prices[:, 0], exog=prices[:, 1], rank=1).price_discovery()
    in_cents = cr.fit(prices * [1, 100], rank=1).price_discovery(bootstrap=0)
    assert [warning.code for warning in in_cents.warnings] == ["uneven-prices"]


@pytest.mark.parametrize("rank", [0, 1, 2, 3])
def test_the_parts_are_gonzalo_and_grangers(rank):
    data = us_macro()
    model = cr.fit(data[:-5], rank=rank, lags=2, trend="constant").append(data[-5:])
    parts, alpha, beta = model.common_trends(), model.alpha.to_numpy(), model.beta.to_numpy()
    expected = data.to_numpy() @ (alpha @ np.linalg.solve(beta.T @ alpha, beta.T)).T
    assert parts.transitory.to_numpy() == pytest.approx(expected - expected[:-5].mean(axis=0))
    assert (parts.permanent + parts.transitory).to_numpy() == pytest.approx(data.to_numpy())
    assert parts.weights.T.to_numpy() @ alpha == pytest.approx(np.zeros((3 - rank, rank)))
    assert parts.trends.shape == (203, 3 - rank)
    assert f"3 series with {3 - rank} common trend" in str(parts)


def test_a_partial_system_with_a_break_has_its_relation_at_equilibrium():
    data = us_macro()
    model = cr.fit(data.iloc[:, 1:], exog=data.iloc[:, :1], rank=1, lags=2, breaks="1984Q1")
    transitory = model.common_trends().transitory
    spread = transitory.to_numpy() @ model.beta.to_numpy()[:2]
    assert spread == pytest.approx(model.spreads().to_numpy())
