"""Outputs are all written or none is, and no job undoes another's update."""

import errno
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import cointrank as cr
from cointrank._base import writing
from cointrank._cli import forecast, main, monitor
from fixtures import quarterly

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links and flock")
DATA = quarterly(cr.simulate(70, series=3, rank=1))
FIT = partial(cr.fit, rank=1, lags=2)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    FIT(DATA[:60]).save("m.json")
    DATA[:65].to_csv("d.csv")
    Path("old.csv").write_text("old")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def rows_saved():
    return cr.load("m.json")._origin.position


@pytest.mark.parametrize(
    ("line", "piece"),
    [
        ("forecast m.json --save other.json --csv m.json", "an input"),
        ("monitor m.json d.csv --save other.json --report m.json", "an input"),
        ("forecast m.json --save m.json --csv m.json", "an input"),
        ("forecast m.json --given old.csv --save old.csv", "an input"),
        ("forecast d.csv --csv hard", "an input"),
        ("screen d.csv --csv soft", "an input"),
        ("test ~/d.csv --report d.csv", "an input"),
        ("backtest - --csv d.csv", "an input"),
        ("forecast m.json --csv hard --save soft", "the file of --csv"),
        ("forecast m.json --json --csv old.csv", "the printed output"),
        ("forecast m.json --save new.json --csv loop", "Cannot write"),
        ("forecast m.json --save new.json --csv " + "x" * 300, "Cannot write"),
    ],
)
def test_no_output_takes_the_place_of_another_file(line, piece, capsys, monkeypatch):
    Path("hard").hardlink_to("d.csv")
    Path("soft").symlink_to("d.csv")
    Path("loop").symlink_to("loop")
    before = contents()
    with (
        Path("d.csv").open() as source,
        Path("old.csv").open("a") as sink,
        monkeypatch.context() as patch,
    ):
        patch.setattr(sys, "stdin", source)
        patch.setattr(sys, "stdout", sink)
        assert main(line.split()) == 2
    assert piece in capsys.readouterr().err
    assert contents() == before


@pytest.mark.parametrize("table", ["old.csv", "new.csv"])
@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "replace")])
def test_a_failure_at_the_last_file_changes_none(monkeypatch, owner, step, table):
    real, calls, before = getattr(owner, step), [], contents()

    def fail_second(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(owner, step, fail_second)
    assert main(f"forecast m.json d.csv --csv {table} --save m.json".split()) == 2
    assert contents() == before


@pytest.mark.parametrize(("mode", "status", "rows"), [("closed", 141, 65), ("full", 2, 60)])
def test_files_are_written_unless_the_printout_is_lost(monkeypatch, mode, status, rows):
    def fail(_):
        raise OSError(errno.EPIPE if mode == "closed" else errno.ENOSPC, mode)

    with Path("out").open("w") as sink, monkeypatch.context() as patch:
        sink.write = fail
        patch.setattr(sys, "stdout", sink)
        assert main(["forecast", "m.json", "d.csv", "--csv", "-", "--save", "m.json"]) == status
    assert rows_saved() == rows


@pytest.mark.parametrize(
    ("command", "line"),
    [
        (forecast, "forecast m.json d.csv"),
        (forecast, "forecast m.json"),
        (monitor, "monitor m.json d.csv"),
    ],
)
def test_a_command_does_not_undo_another_update(monkeypatch, capsys, command, line):
    def overtaken(path):
        model = cr.load(path)
        cr.load(path).append(DATA).save(path)
        return model

    monkeypatch.setattr(command, "load_model", overtaken)
    assert main(f"{line} --csv old.csv --save m.json".split()) == 2
    assert "another job" in capsys.readouterr().err
    assert (rows_saved(), Path("old.csv").read_text()) == (70, "old")


@pytest.mark.parametrize("fit", [FIT, cr.auto_vecm])
def test_python_does_not_undo_another_update(fit):
    fit(DATA[:60]).save("m.json")
    slow, fast = cr.load("m.json"), cr.load("m.json")
    for stop in (62, 70):
        fast.append(DATA[:stop]).save("m.json")
    for stale in (slow.append(DATA[:60]), slow.append(DATA[:65]).refit()):
        with pytest.raises(cr.InputError, match="another job"):
            stale.save("m.json")
        stale.save("elsewhere.json")
    slow.append(DATA[:70]).save("m.json")  # The same model undoes nothing.
    assert rows_saved() == 70
    slow.save("m.json")  # This restores a backup.
    assert rows_saved() == 60


def test_one_of_several_simultaneous_updates_wins(monkeypatch):
    barrier, locked = threading.Barrier(4, timeout=60), writing._locked

    def together(target):
        barrier.wait()
        return locked(target)

    def update(stop):
        try:
            cr.load("m.json").append(DATA[:stop]).save("m.json")
        except cr.InputError:
            return None
        return stop

    monkeypatch.setattr(writing, "_locked", together)
    with ThreadPoolExecutor(4) as pool:
        winners = list(filter(None, pool.map(update, range(61, 65))))
    assert winners == [rows_saved()]
    assert not list(Path().glob(".*"))


def test_a_lock_file_left_by_a_crash_stops_no_one():
    with writing._locked(Path("m.json").resolve()):
        (lock,) = Path().glob(".*.lock")
    lock.touch()
    cr.load("m.json").append(DATA).save("m.json")
    assert (rows_saved(), lock.exists()) == (70, False)
