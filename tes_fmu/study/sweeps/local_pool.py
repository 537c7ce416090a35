"""A process pool that stops at once when its user is interrupted."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

_MOST_ON_WINDOWS = 61


@contextmanager
def local_pool(processes: int | None, tasks: int) -> Iterator[ProcessPoolExecutor]:
    """By default a process for each core that this one may use, but none that would stay idle."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if sys.platform == "win32":
        cores = min(cores, _MOST_ON_WINDOWS)
    processes = min(processes or cores, tasks)
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(processes, initializer=_leave_signals_to_the_parent) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _leave_signals_to_the_parent() -> None:
    """Ctrl-C reaches every process of a terminal. A worker that it hits inside the queue hangs the pool."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
