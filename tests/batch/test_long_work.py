"""Long jobs among other things: signals, forks, threads and clusters."""

import functools
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pandas as pd
import pytest

import cointrank as cr
from cointrank._base import effort_from
from cointrank._base.workers import map_chunks
from cointrank._batch import slices
from designs.fleet_designs import stores

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")
WIDE = cr.simulate(150, series=30)
GENERATE = functools.partial(cr.simulate, 80)


@on_posix
@pytest.mark.parametrize(
    "job",
    [
        "cr.rank_test_many(np.broadcast_to(y, (10**6, *y.shape)), progress=True)",
        "cr.screen(np.hstack(cr.simulate(500, systems=1000)), progress=True)",
        "cr.monte_carlo(functools.partial(cr.simulate, 500), replications=10**7, progress=True)",
        "cr.rank_test(y, bootstrap=10**6, progress=True)",
        "cr.break_test(y, rank=1, lags=2, bootstrap=10**6, progress=True)",
    ],
)
def test_ctrl_c_stops_long_work(job):
    # Each job takes minutes, so the generous wait tells stopping from finishing on any machine.
    script = (
        "import functools, signal, numpy as np, cointrank as cr\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"y = cr.simulate(500)\n{job}"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
        try:
            assert process.stderr.read(1) == b"\r"
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()


@on_posix
@pytest.mark.parametrize(
    ("shape", "work"),
    [
        ((10_000, 50), functools.partial(cr.johansen, lags=30)),
        ((10_000, 50), functools.partial(cr.johansen, lags=30, robust=True)),
        ((10_000, 50), functools.partial(cr.fit, rank=2, lags=30)),
        ((2000, 100), cr.rank_test),
        ((2000, 40), functools.partial(cr.break_test, rank=5, lags=4)),
    ],
)
def test_signals_are_heard_within_one_call_of_the_core(shape, work):
    # Signals that go unheard merge into one, so several at one instruction show that it listens.
    y, heard = np.random.default_rng(0).standard_normal(shape).cumsum(axis=0), Counter()

    def handler(_, frame):
        place = frame.f_code.co_name, frame.f_lasti
        heard[place] += "_core" in frame.f_code.co_names and place[0] != "draw_in_chunks"
        if heard[place] == 4:
            raise InterruptedError

    previous = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        with pytest.raises(InterruptedError):
            work(y)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def test_python_can_exit_while_a_thread_is_in_the_core():
    script = """
import threading, cointrank as cr
stack, started = cr.simulate(200, systems=50), threading.Event()
def work():
    while True:
        cr.rank_test_many(stack, n_jobs=1)
        started.set()
threading.Thread(target=work, daemon=True).start()
started.wait()
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0


def test_joblib_sets_the_default_number_of_threads():
    with joblib.parallel_config(n_jobs=1):
        assert effort_from(None, None, None).threads == 1
        tasks = [()] * 8
        used = set(map_chunks(threading.get_ident, tasks, effort_from(None, None, None)))
    assert used == {threading.get_ident()}


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_the_multiprocessing_backend_gives_the_same_results(monkeypatch):
    monkeypatch.setattr(slices, "TASK_VALUES", 20_000)
    with joblib.parallel_config(backend="multiprocessing", n_jobs=2):
        table = cr.screen(WIDE)
    pd.testing.assert_frame_equal(table, cr.screen(WIDE), check_exact=True)


def test_progress_is_shown_only_on_request(capsys):
    cr.screen(WIDE[:, :4])
    assert capsys.readouterr() == ("", "")
    cr.screen(WIDE[:, :4], progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_threads_respect_the_affinity():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert [effort_from(None, n_jobs, None).threads for n_jobs in (None, -1, 64)] == [1, 1, 1]
    finally:
        os.sched_setaffinity(0, allowed)


def pretend_processors(monkeypatch, count):
    monkeypatch.setattr(joblib, "cpu_count", lambda: count)
    # The count is remembered until this setting changes.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", str(count))


def test_threads_respect_joblibs_count_of_processors(monkeypatch):
    pretend_processors(monkeypatch, 3)
    assert [effort_from(None, n_jobs, None).threads for n_jobs in (None, -1, 64, 2)] == [3, 3, 3, 2]


def test_threads_in_a_worker_keep_to_its_share(monkeypatch):
    pretend_processors(monkeypatch, 8)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    threads = joblib.delayed(lambda n_jobs: effort_from(None, n_jobs, None).threads)
    assert joblib.Parallel(2, "threading")(map(threads, (None, 4))) == [2, 4]
    assert effort_from(None, None, None).threads == 8


def test_a_small_test_does_not_load_joblib():
    script = """
import sys, cointrank as cr
cr.johansen(cr.simulate(99))
sys.exit("joblib" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0


def test_work_needs_no_terminal_to_ask(monkeypatch):
    monkeypatch.setattr(sys, "stderr", object())
    assert len(cr.screen(WIDE[:, :3])) == 3


@on_posix
def test_safe_after_fork():
    script = """
import os, signal, cointrank as cr
def work():
    y = cr.simulate(100, series=5)
    return cr.screen(y, n_jobs=2).to_csv(), cr.rank_test(y, bootstrap=19, n_jobs=2).to_dict()
expected = work()
if not os.fork():
    signal.alarm(60)
    os._exit(work() != expected)
raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0


def test_safe_from_several_threads():
    def work(seed):
        stack = cr.simulate(100, systems=30, seed=seed)
        single = cr.rank_test(stack[0], bootstrap=19)
        return cr.rank_test_many(stack).to_dict(), single.to_dict(), single.fit().to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(12))) == list(map(work, range(12)))


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Dask's own, on starting and on losing a worker.
        with (
            distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
            distributed.Client(cluster) as connected,
        ):
            yield connected


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_same_results(client, monkeypatch):
    monkeypatch.setattr(slices, "TASK_VALUES", 40_000)
    with joblib.parallel_config(backend="dask"):
        table, study = cr.screen(WIDE), cr.monte_carlo(GENERATE, replications=900)
    assert tasks_run(client) >= 10
    pd.testing.assert_frame_equal(table, cr.screen(WIDE), check_exact=True)
    assert study.to_dict() == cr.monte_carlo(GENERATE, replications=900).to_dict()


@on_posix
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("job", ["screen", "monte_carlo", "backtest", "fleet"])
def test_a_killed_worker_changes_nothing(client, monkeypatch, job):
    monkeypatch.setattr(slices, "TASK_VALUES", 4000)

    def work():
        if job == "screen":
            return cr.screen(WIDE).to_csv()
        if job == "fleet":
            return cr.auto_vecm_many(stores(48, rows=60), by="store").forecast(2).to_csv()
        if job == "backtest":
            return cr.backtest(WIDE[:, :4], steps=4, origins=40).to_dict()
        return cr.monte_carlo(GENERATE, replications=10_000).to_dict()

    client.wait_for_workers(2, timeout=60)
    victim, before = min(client.run(os.getpid).values()), tasks_run(client)
    finished, killed_mid_run = threading.Event(), []

    def kill():
        while not finished.is_set() and tasks_run(client) < before + 5:
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        killed_mid_run.append(not finished.is_set())

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        with joblib.parallel_config(backend="dask"):
            result = work()
    finally:
        finished.set()
        killer.join()
    assert killed_mid_run == [True]
    assert result == work()
