"""Shows that long work is under way, on a terminal and in a notebook, and nowhere else."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS, _REDRAW_SECONDS = 2.0, 0.25


def is_watched() -> bool:
    """Whether a person is likely to see standard error as it is written."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def shown(activity: str) -> Iterator[None]:
    """Names the work, with a running clock, from its third second until it ends."""
    if threading.current_thread() is not threading.main_thread() or not is_watched():
        yield
        return
    start, finished = time.monotonic(), threading.Event()

    def draw() -> None:
        line, pause = "", _QUIET_SECONDS
        while not finished.wait(pause):
            line, pause = f"adp: {activity} ({time.monotonic() - start:.0f} s)", _REDRAW_SECONDS
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)

    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        yield
    finally:
        finished.set()
        drawer.join()
