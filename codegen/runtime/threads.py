"""Runs kernels on several threads, which all stop when one fails or the user presses Ctrl-C."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

_Task = TypeVar("_Task")
_own = threading.local()


class _Abandoned(Exception):
    """Another thread has failed."""


def check_stop() -> None:
    if getattr(_own, "failures", None):
        raise _Abandoned


def each(work: Callable[[_Task], object], tasks: Sequence[_Task], threads: int) -> None:
    """Does every task, starting them in order. The calling thread is one of the `threads`."""
    pending, failures = iter(tasks), list[BaseException]()

    def serve() -> None:
        outer, _own.failures = getattr(_own, "failures", None), failures
        try:
            for task in pending:
                check_stop()
                work(task)
        except BaseException as error:
            failures.append(error)
        finally:
            _own.failures = outer

    others = [threading.Thread(target=serve) for _ in range(min(threads, len(tasks)) - 1)]
    for thread in others:
        thread.start()
    serve()
    for thread in others:
        try:
            thread.join()
        except KeyboardInterrupt as error:
            failures.insert(0, error)
            thread.join()
    if failures:
        raise failures[0]


def pipeline(work: Callable[..., Any], tasks: Sequence[Any], threads: int) -> None:
    """`work(task, wait, announce)` may wait until the task before it has announced progress."""
    progress: list[float] = [float("inf"), *[0] * len(tasks)]
    changed = threading.Condition()

    def run(number: int) -> None:
        def wait(needed: int) -> None:
            with changed:
                while not changed.wait_for(lambda: progress[number] >= needed, timeout=0.05):
                    check_stop()

        def announce(reached: float) -> None:
            with changed:
                progress[number + 1] = reached
                changed.notify_all()

        work(tasks[number], wait, announce)
        wait(2**62)
        announce(float("inf"))

    each(run, range(len(tasks)), threads)
