"""Keeps NumPy's matrix products on the thread that asks for them.

Left alone, the BLAS library starts a thread for each core, whatever `threads` says. The products
here are too small to gain from that, and on busy cores those threads mostly wait for each other.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import Any

_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _SharedLimit:
    """The limit holds for the whole process, so the first job sets it and the last one lifts it."""

    def __init__(self) -> None:
        self.lock, self.jobs, self.undo = threading.Lock(), 0, ExitStack()
        self.is_permanent = False


_limit = _SharedLimit()
os.register_at_fork(after_in_child=lambda: setattr(_limit, "lock", threading.Lock()))


def start_no_threads() -> None:
    """For the command line, which owns its process. It has no effect once NumPy is imported."""
    if "numpy" not in sys.modules:
        os.environ.update(dict.fromkeys(_VARIABLES, "1"))
        _limit.is_permanent = True


@contextmanager
def one_thread() -> Iterator[None]:
    """A context or a decorator. Afterwards, the caller's own setting holds again."""
    with _limit.lock:
        if not _limit.jobs and not _limit.is_permanent:
            # With no /proc, threadpoolctl may be unable to list the libraries.
            with suppress(OSError):
                _limit.undo.enter_context(_libraries().limit(limits=1))
        _limit.jobs += 1
    try:
        yield
    finally:
        with _limit.lock:
            _limit.jobs -= 1
            if not _limit.jobs:
                _limit.undo.close()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
