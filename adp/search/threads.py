"""An ordered map on threads that reads its input only a little ahead."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def ordered_map(
    function: Callable[[Item], Answer], items: Iterable[Item], threads: int
) -> Iterator[Answer]:
    if threads == 1:
        yield from map(function, items)
        return
    # Unlike an executor's threads, this pool's do not hold up the exit after Ctrl-C.
    from multiprocessing.pool import AsyncResult, ThreadPool

    with ThreadPool(threads) as pool:
        running: deque[AsyncResult[Answer]] = deque()
        for item in items:
            running.append(pool.apply_async(function, (item,)))
            if len(running) > 2 * threads:
                yield running.popleft().get()
        yield from (each.get() for each in running)
