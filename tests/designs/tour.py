"""A call of every public function, method and command, and what makes an answer sane.

`tests/test_awkward.py` and `bench/catalogue.py` take the catalogue of awkward data through it.
"""

import contextlib
import functools
import io
import json
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

import cointrank as cr
from cointrank._cli import main
from designs import awkward
from designs.gap_designs import as_it_arrives

STEPS = 6
# What a refusal may blame, whatever the kind of data.
USUAL_CAUSES = (
    "[Tt]oo few|too little overlap|"
    "too short|needs (at least|more than)|With \\d+ rows|log needs positive"
)
# And what it may blame in a model that was given its rank.
MODEL_CAUSES = (
    "explosive|no long-run solution|overflow|could not be fitted|huge outlier|not identified"
    "|all but determine|does not converge"
)


class Visit:
    """One frame, with the options that a user might choose for it and the models that follow."""

    def __init__(self, kind, seed, folder):
        rng = np.random.default_rng([seed, list(awkward.KINDS).index(kind)])
        self.kind, self.folder, self.data = kind, folder, awkward.draw(kind, rng)
        self.robust, self.log = bool(rng.random() < 0.5), bool(rng.random() < 0.3)
        self.lags = int(rng.integers(1, 4))
        self.complete = self.data.dropna()
        self.middle = self.complete.index[len(self.complete) // 2]
        self.names = list(self.data.columns)
        self.shared = {"robust": self.robust, "lags": self.lags}
        # Many series are slow only where their limits are simulated, which other tests cover.
        self.few = self.data.iloc[:, :20]

    @functools.cached_property
    def test(self):
        return cr.rank_test(self.few, robust=self.robust)

    @functools.cached_property
    def model(self):
        return cr.fit(self.data, rank=1, log=self.log, **self.shared)

    @functools.cached_property
    def early_model(self):
        return cr.fit(self.complete.iloc[:-2], rank=1, log=self.log, **self.shared)

    @functools.cached_property
    def average(self):
        return cr.auto_vecm(self.data, log=self.log)

    @functools.cached_property
    def early_average(self):
        return cr.auto_vecm(self.complete.iloc[:-2], log=self.log)

    @functools.cached_property
    def regimes(self):
        return cr.regime_rank_test(self.few.iloc[:, :4], breaks=self.middle, **self.shared)

    @functools.cached_property
    def shift(self):
        return cr.gregory_hansen(self.data.iloc[:, :4], log=self.log, bootstrap=19, **self.shared)

    @functools.cached_property
    def drift(self):
        return cr.kalman_relation(self.complete.iloc[:-2, :2], log=self.log)

    @functools.cached_property
    def intraday(self):
        """The same rows, as bars of an hour in sessions of twelve."""
        few = self.complete.iloc[:, :3]
        hours = 24 * (np.arange(len(few)) // 12) + np.arange(len(few)) % 12
        return few.set_axis(pd.Timestamp("2024-03-04 08:00") + pd.to_timedelta(hours, "h"))

    @functools.cached_property
    def structural(self):
        return self.model.structural(short_run=np.where(np.tri(len(self.names)), np.nan, 0))

    @functools.cached_property
    def screen(self):
        return cr.screen(self.data.iloc[:, :6], robust=self.robust)

    @functools.cached_property
    def windows(self):
        window = max(3 * len(self.complete) // 4, 2)
        return cr.rolling(self.few.iloc[:, :4], window=window, step=window // 6 + 1, **self.shared)

    @functools.cached_property
    def file(self):
        path = self.folder / "data.csv"
        self.data.astype(float).to_csv(path)
        return path

    @functools.cached_property
    def gapped(self):
        return as_it_arrives(np.random.default_rng(self.lags), self.data.iloc[:, :4])

    @functools.cached_property
    def gapped_model(self):
        return cr.fit(self.gapped, rank=1, log=self.log, gaps="fill", **self.shared)

    @functools.cached_property
    def gapped_average(self):
        return cr.auto_vecm(self.gapped, log=self.log, gaps="fill")

    def groups(self, stop=None):
        frames = {"whole": self.data.iloc[:stop, :4], "gapped": self.gapped.iloc[:stop]}
        return pd.concat(frames, names=["group", "date"])

    @functools.cached_property
    def fleet(self):
        return cr.auto_vecm_many(self.groups(-2), by="group", log=self.log, n_jobs=1)

    @functools.cached_property
    def ardl(self):
        data, options = self.data.iloc[:, :3], {"robust": self.robust, "log": self.log}
        model = cr.ardl(
            data, max_lags=self.lags, asymmetric=self.names[1 : self.lags // 2 + 1], **options
        )
        return replace(model, _test=model.bounds_test(bootstrap=19))  # Its report would draw more.

    @functools.cached_property
    def panel(self):
        """Three units that overlap. One has gaps."""
        few, third = self.data.iloc[:, :3], len(self.data) // 8
        frames = {"a": few[third:], "b": few[: len(few) - third], "c": self.gapped.iloc[:, :3]}
        options = {"by": "unit", "robust": self.robust, "log": self.log, "gaps": "fill"}
        return {"frame": pd.concat(frames, names=["unit", "date"]), **options}

    @property
    def stack(self):
        return np.array([self.complete.iloc[:, :4]] * 2)

    @property
    def law(self):
        return cr.null_distribution(self.few.shape[1])

    def saved(self, model, data=True):
        model.save(self.folder / "model.json", **({} if data else {"data": False}))
        return cr.load(self.folder / "model.json")

    def with_given(self, model):
        """A forecast in which the last series stays where it is."""
        held = {self.names[-1]: [float(self.complete.iloc[-1, -1])] * 2}
        return model.forecast(STEPS, given=held)


def _partial_system(visit, call, **options):
    return call(visit.few.iloc[:, 1:], exog=visit.few.iloc[:, :1], **options)


def _loaded(visit, model):
    loaded = visit.saved(model).forecast(STEPS)
    assert loaded.to_dict() == model.forecast(STEPS).to_dict()
    return loaded


def _without_surprise(fleet):
    assert not [reason for reason in fleet.failures.values() if "The work failed" in reason]
    return fleet


CALLS = {
    "rank_test": lambda v: v.test,
    "rank_test with exog": lambda v: _partial_system(v, cr.rank_test, **v.shared),
    "rank_test with a narrower trend": lambda v: cr.rank_test(
        v.data.iloc[:, :4], trend="restricted-constant", detrend="gls", **v.shared
    ),
    "RankResult.date_sets": lambda v: v.test.date_sets(),
    "RankResult.rank_table": lambda v: v.test.rank_table(),
    "RankResult.fit": lambda v: v.test.fit(),
    "johansen": lambda v: cr.johansen(v.data, trend="constant", lags=v.lags),
    "johansen with a break": lambda v: cr.johansen(v.few, breaks=v.middle, **v.shared),
    "regime_rank_test": lambda v: v.regimes,
    "RegimeResult.test": lambda v: v.regimes.test(ranks=(0, 1)),
    "regime_rank_test with a search": lambda v: cr.regime_rank_test(
        v.gapped.iloc[:, :2] if v.log else v.data.iloc[:, :3], gaps="fill", bootstrap=19, **v.shared
    ),
    "gregory_hansen": lambda v: v.shift,
    "ShiftTest.date_set": lambda v: v.shift.date_set(coverage=0.9),
    "gregory_hansen with gaps": lambda v: cr.gregory_hansen(
        v.gapped.iloc[:, :2], shift="trend", gaps="fill", robust=v.robust, bootstrap=19
    ),
    "screen by shifts": lambda v: cr.screen(
        v.data.iloc[:, :3], method="gregory-hansen", bootstrap=19, holdout=0.1, **v.shared
    ),
    "kalman_relation": lambda v: cr.kalman_relation(v.gapped.iloc[:, :3], gaps="fill").smoothed,
    "KalmanRelation.append": lambda v: v.drift.append(v.complete.iloc[:, :2]),
    "KalmanRelation.save": lambda v: v.saved(v.drift).to_frame().iloc[-1:],
    "VECM.price_discovery": lambda v: cr.fit(
        v.intraday.iloc[:, :2], rank=1, log=v.log, **v.shared
    ).price_discovery(bootstrap=39),
    "VECM.common_trends": lambda v: v.model.common_trends(),
    "rank_test with sessions": lambda v: cr.rank_test(
        v.intraday, sessions=True, bootstrap=19, **v.shared
    ),
    "VECM.monitor with sessions": lambda v: cr.fit(
        v.intraday[:-2], rank=1, sessions=True, **v.shared
    ).monitor(v.intraday),
    "unit_root_test": lambda v: cr.unit_root_test(v.data.iloc[:, 1], **v.shared),
    "break_test": lambda v: cr.break_test(v.data.iloc[:, :4], rank=1, bootstrap=19, **v.shared),
    "intervention_terms": lambda v: cr.intervention_terms(v.data, lags=1, breaks=v.middle),
    "null_distribution": lambda v: [v.law.mean(), v.law.var()],
    "simulate": lambda v: cr.simulate(len(v.data), series=len(v.names)),
    "fit": lambda v: v.model,
    "VECM.forecast": lambda v: v.model.forecast(STEPS, bootstrap=9 * v.robust),
    "VECM.forecast with given": lambda v: v.with_given(v.model),
    "Forecast.quantiles": lambda v: v.model.forecast(STEPS).quantiles([0.1, 0.9]),
    "VECM.simulate": lambda v: v.model.simulate(STEPS, paths=5, resample="iid"),
    "VECM.append": lambda v: v.early_model.append(v.complete).forecast(STEPS),
    "VECM.refit": lambda v: v.early_model.append(v.complete).refit(),
    "VECM.save": lambda v: _loaded(v, v.model),
    "VECM.spreads": lambda v: v.early_model.spreads(v.complete, standardize=True),
    "VECM.monitor": lambda v: v.early_model.monitor(v.complete.iloc[:-1]),
    "Monitor.update": lambda v: v.early_model.monitor().update(v.complete.iloc[-2:]),
    "VECM.restrict": lambda v: v.model.restrict(alpha=v.names[0]),
    "VECM.restrict with a bootstrap": lambda v: (
        v.model.restrict(alpha=v.names[0], bootstrap=19) if len(v.names) < 9 else v.model
    ),
    "VECM.series_tests": lambda v: v.model.series_tests(),
    "VECM.coefficients": lambda v: v.model.coefficients(),
    "VECM.equations": lambda v: v.model.equations(),
    "VECM.causality": lambda v: v.model.causality(v.names[0]),
    "VECM.diagnostics": lambda v: v.model.diagnostics(),
    "VECM.recursive_eigenvalues": lambda v: v.model.recursive_eigenvalues(),
    "VECM.stability": lambda v: v.model.stability(bootstrap=19),
    "VECM.impulse_responses": lambda v: v.model.impulse_responses(STEPS, bootstrap=39 * v.robust),
    "VECM.variance_decomposition": lambda v: v.model.variance_decomposition(STEPS),
    "VECM.structural": lambda v: v.structural,
    "VECM.structural with one shock": lambda v: v.model.structural(
        short_run=np.where(np.eye(len(v.names))[0][:, None] * np.arange(len(v.names)), 0, np.nan)
    ),
    "StructuralVECM.impulse_responses": lambda v: v.structural.impulse_responses(STEPS),
    "StructuralVECM.variance_decomposition": lambda v: v.structural.variance_decomposition(STEPS),
    "StructuralVECM.historical_decomposition": lambda v: v.structural.historical_decomposition(),
    "unit_roots": lambda v: cr.unit_roots(
        v.data.iloc[:, :3], robust=v.robust, log=v.log, bootstrap=19
    ),
    "unit_roots with gaps": lambda v: cr.unit_roots(
        v.gapped.iloc[:, :2], gaps="fill", bootstrap=19
    ),
    "engle_granger": lambda v: cr.engle_granger(v.few, log=v.log, bootstrap=19, **v.shared),
    "engle_granger with gaps": lambda v: cr.engle_granger(
        v.gapped, statistic="phillips-ouliaris", gaps="fill", robust=v.robust, bootstrap=19
    ),
    "long_run": lambda v: cr.long_run(v.data.iloc[:, :4], robust=True, log=v.log),
    "LongRun.coefficients": lambda v: cr.long_run(
        v.gapped, method="fm-ols", gaps="fill", robust=v.robust
    ).coefficients(),
    "ardl": lambda v: v.ardl,
    "ARDL.bounds_test": lambda v: cr.ardl(v.gapped, gaps="fill", **v.shared).bounds_test(
        bootstrap=19
    ),
    "ARDL.coefficients": lambda v: v.ardl.coefficients(form="levels"),
    "ARDL.diagnostics": lambda v: v.ardl.diagnostics(),
    "ARDL.multipliers": lambda v: v.ardl.multipliers(STEPS),
    "ARDL.forecast": lambda v: v.ardl.forecast(1, exog=v.complete.iloc[-1:, 1:3].to_numpy()),
    "panel_rank_test": lambda v: cr.panel_rank_test(**v.panel, lags=v.lags, bootstrap=19),
    "westerlund": lambda v: cr.westerlund(**v.panel, bootstrap=19),
    "panel_long_run": lambda v: cr.panel_long_run(**v.panel, lags=v.lags),
    "PanelLongRun.coefficients": lambda v: cr.panel_long_run(
        **v.panel, method="mean-group"
    ).coefficients(),
    "screen by residuals": lambda v: cr.screen(
        v.data.iloc[:, :3], method="engle-granger", bootstrap=19, holdout=0.1, **v.shared
    ),
    "to_latex": lambda v: cr.to_latex(v.model.beta),
    "to_latex side by side": lambda v: cr.to_latex([v.model, v.ardl], digits=3),
    "auto_vecm": lambda v: v.average,
    "auto_vecm with exog": lambda v: _partial_system(v, cr.auto_vecm).forecast(
        1, exog=v.complete.iloc[-1:, :1].to_numpy()
    ),
    "AutoVECM.forecast": lambda v: v.average.forecast(STEPS),
    "AutoVECM.forecast with given": lambda v: v.with_given(v.average),
    "AutoVECM.simulate": lambda v: v.average.simulate(STEPS, paths=5, resample="iid"),
    "AutoVECM.append": lambda v: v.early_average.append(v.complete).forecast(STEPS),
    "AutoVECM.refit": lambda v: v.early_average.append(v.complete).refit(),
    "AutoVECM.save": lambda v: _loaded(v, v.average),
    "load": lambda v: v.saved(v.early_average.append(v.complete)),
    "rank_test with gaps": lambda v: cr.rank_test(v.gapped, gaps="fill", log=v.log, **v.shared),
    "fit with gaps": lambda v: v.gapped_model,
    "VECM.filled_cells": lambda v: v.gapped_model.filled_cells(),
    "VECM.forecast with gaps": lambda v: _loaded(v, v.gapped_model),
    "VECM.monitor of a small file": lambda v: v.saved(v.early_model, False).monitor(v.complete),
    "AutoVECM.filled_cells": lambda v: v.gapped_average.filled_cells(),
    "AutoVECM.forecast with gaps": lambda v: _loaded(v, v.gapped_average),
    "AutoVECM.append to a small file": lambda v: (
        v.saved(v.early_average, False).append(v.data, gaps="fill").forecast(STEPS)
    ),
    "auto_vecm_many": lambda v: _without_surprise(v.fleet),
    "Fleet.forecast": lambda v: v.fleet.forecast(STEPS),
    "Fleet.append": lambda v: _without_surprise(v.fleet.append(v.groups())).forecast(STEPS),
    "Fleet.refit": lambda v: _without_surprise(v.fleet.refit()),
    "Fleet.save": lambda v: v.saved(v.fleet, v.robust).forecast(STEPS),
    "backtest": lambda v: cr.backtest(v.data, steps=2, origins=2, n_jobs=1),
    "rank_test_many": lambda v: cr.rank_test_many(v.stack, **v.shared),
    "johansen_many": lambda v: cr.johansen_many(v.stack),
    "monte_carlo": lambda v: cr.monte_carlo(
        lambda systems, seed: v.stack[:systems], replications=2
    ),
    "screen": lambda v: v.screen,
    "plot_screen": lambda v: v.screen["discovery"].any() and cr.plot_screen(v.screen, v.data),
    "rolling": lambda v: v.windows,
    "plot_rolling": lambda v: cr.plot_rolling(v.windows),
    "read_table": lambda v: cr.read_table(v.file).dropna(),
}
# These frames have NaN, as documented, where a row has no result.
WITH_GAPS = (
    "screen",
    "rolling",
    "screen by residuals",
    "screen by shifts",
    "ARDL.diagnostics",
    "VECM.diagnostics",
    "VECM.coefficients",
    "VECM.series_tests",
    "VECM.recursive_eigenvalues",
)


def sane_answer(name, visit, charts=False):
    """Makes the call and reads all that it gives. It is None after a refusal that names a cause."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            answer = CALLS[name](visit)
            _read(answer, name in WITH_GAPS, charts)
        except cr.InputError as error:
            refusal = str(error)
        else:
            return answer
    causes = (USUAL_CAUSES, MODEL_CAUSES, awkward.KINDS[visit.kind].causes)
    assert re.search("|".join(filter(None, causes)), refusal), f"No cause in: {refusal}"
    return None


def _read(answer, may_have_gaps, charts):
    if isinstance(answer, pd.DataFrame):
        # A relation that does not revert has an infinite half-life.
        answer = answer.select_dtypes(float).filter(regex="^(?!.*half_life)")
        answer = answer.to_numpy(float, na_value=np.nan)
    if isinstance(answer, np.ndarray | list):
        assert not (np.isinf(answer) if may_have_gaps else ~np.isfinite(answer)).any()
    elif hasattr(answer, "to_dict"):
        unsound = "nan" if isinstance(answer, cr.Monitor) else "nan|inf"
        assert not re.search(rf"\b({unsound})\b", str(answer)), str(answer)
        _check_fields(json.loads(json.dumps(answer.to_dict(), allow_nan=False)))
        answer.to_frame()
        if isinstance(answer, cr.Forecast):
            assert ((answer.lower <= answer.mean) & (answer.mean <= answer.upper)).all(axis=None)
        if charts and hasattr(answer, "plot"):
            answer.plot()
    if charts or hasattr(answer, "savefig"):
        from matplotlib import pyplot

        pyplot.close("all")


def _check_fields(value, key=""):
    if isinstance(value, Mapping):
        for name, part in value.items():
            _check_fields(part, name)
    elif isinstance(value, list):
        for part in value:
            _check_fields(part, key)
    elif isinstance(value, float) and key.endswith("pvalue"):
        assert 0 <= value <= 1, (key, value)


def reach(visit):
    """How far the average's forecast moves, in a random walk's 95% bands, and whether it warns."""
    rows = np.log(visit.complete) if visit.log else visit.complete
    forecast, rows = visit.average.forecast(24), rows.to_numpy(float)
    with np.errstate(divide="ignore"):
        mean = np.log(forecast.mean.to_numpy()) if visit.log else forecast.mean.to_numpy()
    sizes = np.sqrt((np.diff(rows, axis=0) ** 2).mean(axis=0)) + 1e-9 * np.abs(rows[-1]) + 1e-300
    bands = 1.96 * sizes * np.sqrt(np.arange(1, 25))[:, None]
    return (np.abs(mean - rows[-1]) / bands).max(), bool(forecast.warnings)


def _monitor(visit, data):
    cr.fit(data.dropna().iloc[:-2], rank=1, lags=1).save(visit.folder / "early.json")
    return cr.load(visit.folder / "early.json").monitor(data.dropna())


def _two_units(visit, data):
    panel = pd.concat(
        {"a": data.iloc[2:, :2], "b": data.iloc[:-2, -2:].set_axis(data.columns[:2], axis=1)},
        names=["unit"],
    )
    panel.to_csv(visit.folder / "panel.csv")
    return panel


# For each command, its flags and the Python call that it must agree with.
COMMANDS = {
    "test {file} --robust": lambda v, data: cr.rank_test(data, robust=True),
    "breaks {file} --rank 1 --lags 1 --bootstrap 19": lambda v, data: cr.break_test(
        data, rank=1, lags=1, bootstrap=19
    ),
    "forecast {file} --auto --log": lambda v, data: cr.auto_vecm(data, log=True).forecast(8),
    "forecast {file} --auto": lambda v, data: cr.auto_vecm(data).forecast(8),
    "forecast {file} --lags 2": lambda v, data: cr.rank_test(data, lags=2).fit().forecast(8),
    "backtest {file} --steps 2 --origins 2": lambda v, data: cr.backtest(data, steps=2, origins=2),
    "screen {file}": lambda v, data: cr.screen(data),
    "unit-roots {file} --lags 1 --bootstrap 19": lambda v, data: cr.unit_roots(
        data, lags=1, bootstrap=19
    ),
    "engle-granger {file} --robust --bootstrap 19": lambda v, data: cr.engle_granger(
        data, robust=True, bootstrap=19
    ),
    "gregory-hansen {file} --shift level --bootstrap 19": lambda v, data: cr.gregory_hansen(
        data, shift="level", bootstrap=19
    ),
    "regime-rank-test {file} --lags 1 --bootstrap 19": lambda v, data: cr.regime_rank_test(
        data, lags=1, bootstrap=19
    ),
    "kalman-relation {file}": lambda v, data: cr.kalman_relation(data),
    "long-run {file} --method fm-ols --robust": lambda v, data: cr.long_run(
        data, method="fm-ols", robust=True
    ),
    "ardl {file} --lags 1 --robust": lambda v, data: cr.ardl(data, lags=1, robust=True),
    "panel-rank-test {folder}/panel.csv --by unit --lags 1 --bootstrap 19": lambda v, data: (
        cr.panel_rank_test(_two_units(v, data), by="unit", lags=1, bootstrap=19)
    ),
    "westerlund {folder}/panel.csv --by unit --bootstrap 19": lambda v, data: cr.westerlund(
        _two_units(v, data), by="unit", bootstrap=19
    ),
    "panel-long-run {folder}/panel.csv --by unit --lags 1": lambda v, data: cr.panel_long_run(
        _two_units(v, data), by="unit", lags=1
    ),
    "monitor {folder}/early.json {file}": _monitor,
}


def compare_command(line, visit):
    """The command prints what the call returns, or both refuse."""
    path = visit.folder / "few.csv"
    visit.data.iloc[:, :5].astype(float).to_csv(path)
    try:
        expected = COMMANDS[line](visit, cr.read_table(path))
    except cr.InputError:
        expected = None
        (visit.folder / "early.json").unlink(missing_ok=True)
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        status = main([*line.format(file=path, folder=visit.folder).split(), "--json"])
    assert status in ((2,) if expected is None else (0, 3)), printed.getvalue()
    if expected is None:
        return
    found = json.loads(printed.getvalue())
    if isinstance(expected, pd.DataFrame):
        pvalues = [group["pvalue"] for group in found["groups"]]
        np.testing.assert_array_equal(np.array(pvalues, float), expected["pvalue"])
        assert found["warnings"] == expected.attrs["warnings"]
        return
    for field, value in json.loads(json.dumps(expected.to_dict())).items():
        if field == "warnings":  # A command that tests and then forecasts has those of both.
            assert {one["code"] for one in value} <= {one["code"] for one in found[field]}
        elif field != "notes":
            assert found[field] == value, field
