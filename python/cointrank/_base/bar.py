"""The progress bar. It is imported only when one is shown."""

import threading

from tqdm import tqdm


class Bar(tqdm):  # type: ignore[type-arg]
    # Nothing may outlive a call, so tqdm gets neither its thread nor its lock between processes.
    monitor_interval = 0
    _lock = threading.RLock()
