"""SC-VECM by other means, for `speed.py`. Neither peer spends any time on p-values."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
ORDERS = np.arange(1, 5)


def candidate_dates(rows: int) -> NDArray[np.intp]:
    return np.arange(int(0.2 * rows + 1e-9), int(0.8 * rows + 1e-9) + 1)


def statistics(plain: Array, broken: Array, rows: int) -> Array:
    """From log determinants by (system, order, rank) and by (system, order, date, rank)."""
    n, systems = plain.shape[-1] - 1, np.arange(len(plain))
    nobs, log_rows = rows - ORDERS, np.log(rows)

    def schwarz(fit: Array) -> Array:
        return nobs * (fit - plain[:, -1:, n]) + n * n * ORDERS * log_rows

    found = []
    for r in range(n):
        dated = np.take_along_axis(broken, broken[..., r].argmin(axis=2)[..., None, None], 2)
        values, criteria = [], []
        for fit, penalty in ((dated[:, :, 0], (n + r + 2) * log_rows), (plain, 0)):
            order = schwarz(fit[..., n]).argmin(axis=1)
            criteria.append(schwarz(fit[..., r])[systems, order] + penalty)
            values.append((nobs * (fit[..., r] - fit[..., n]))[systems, order])
        found.append(np.where(criteria[0] <= criteria[1], *values))
    return np.column_stack(found)


def batched_numpy(stack: Array) -> Array:
    """Every date of every system at once, with the moments from running sums."""
    _, rows, n = stack.shape
    dates, time = candidate_dates(rows), np.linspace(-1, 1, rows)
    basis = np.linalg.qr(np.vander(time, 2))[0]
    levels = stack - basis @ (basis.T @ stack)
    changes = np.diff(levels, axis=1, prepend=0)
    terms = np.broadcast_to(basis, (len(stack), rows, 2))
    plain, broken = [], []
    for p in ORDERS:
        lagged = [changes[:, p - j : rows - j] for j in range(1, p)]
        blocks = [terms[:, p:, 1:], *lagged, levels[:, p - 1 : -1], terms[:, p:, :1]]
        z = np.concatenate([*blocks, changes[:, p:]], axis=2)
        free, width = 1 + n * (p - 1), z.shape[2]
        moments = z.swapaxes(1, 2) @ z
        plain.append(_log_determinants(moments, free, n, rows - p))

        dropped = z[:, dates[:, None] - p + np.arange(p)]
        sums = z[:, ::-1].cumsum(axis=1)
        step, slope = sums[:, ::-1][:, dates], sums.cumsum(axis=1)[:, ::-1][:, dates]
        m = (rows - p - dates)[:, None].astype(float)
        step, slope = step / m**0.5, (slope - (m + 1) / 2 * step) / (m * (m * m - 1) / 12) ** 0.5
        # The step is partialled out, and the slope joins the restricted block.
        removed = np.concatenate([dropped, step[:, :, None]], axis=2)
        bordered = np.ones((len(stack), len(dates), width + 1, width + 1))
        bordered[..., :-1, :-1] = moments[:, None] - removed.swapaxes(2, 3) @ removed
        bordered[..., -1, :-1] = bordered[..., :-1, -1] = slope
        order = np.insert(np.arange(width), free, width)
        broken.append(_log_determinants(bordered[..., order[:, None], order], free, n, rows - p))
    return statistics(np.stack(plain, axis=1), np.stack(broken, axis=1), rows)


def _log_determinants(moments: Array, free: int, n: int, nobs: int) -> Array:
    lower = np.linalg.cholesky(moments)
    errors = lower[..., -n:, -n:]
    explained = np.linalg.solve(errors, lower[..., -n:, free:-n])
    odds = np.linalg.eigvalsh(explained @ explained.swapaxes(-1, -2))
    full = 2 * np.log(errors.diagonal(axis1=-2, axis2=-1)).sum(axis=-1, keepdims=True)
    steps = np.concatenate([full - n * np.log(nobs), np.log1p(odds)], axis=-1)
    return steps.cumsum(axis=-1)[..., ::-1]


def gretl(y: Array) -> tuple[Array, float]:
    """The statistics, and the seconds that gretl's loop took by its own clock."""
    rows, n = y.shape
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        header = ",".join(f"y{j}" for j in range(n))
        np.savetxt(folder / "series.csv", y, "%.17g", ",", header=header, comments="")
        (folder / "scan.inp").write_text(Path(__file__).with_name("gretl_scan.inp").read_text())
        subprocess.run(["gretlcli", "-b", "scan.inp"], cwd=folder, check=True, capture_output=True)
        fits = np.loadtxt(folder / "fits.txt", skiprows=1)
        seconds = float(np.loadtxt(folder / "seconds.txt", skiprows=1))
    full = -2 * fits[:, 2:3] / (rows - fits[:, :1]) - n * np.log(2 * np.pi * np.e)
    log_dets = np.hstack([full, -np.log1p(-fits[:, :2:-1])]).cumsum(axis=1)[:, ::-1]
    broken = log_dets[4:].reshape(-1, 4, n + 1).swapaxes(0, 1)
    return statistics(log_dets[None, :4], broken[None], rows)[0], seconds
