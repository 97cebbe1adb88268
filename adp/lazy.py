"""Values that are computed on first use, with no lock.

A lock would outlive its thread in a child of `fork`. Instead, a value is published in one step once
it is complete, so that other threads and Ctrl-C see all of it or none of it.
"""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Generic, TypeVar

_Value = TypeVar("_Value")


if TYPE_CHECKING:
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        """Like `functools.cached_property`, which on Python 3.11 has one lock for all instances.

        Threads that ask at once may each compute the value, and all get the first one stored.
        """

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))


class Pool(Generic[_Value]):
    """Keeps objects that change while they are used, and lends each to one caller at a time.

    A caller that finds the object in use makes another. One that is interrupted never returns the
    object, which may be in an inconsistent state.
    """

    def __init__(self, *idle: _Value) -> None:
        self._idle = list(idle)

    @contextmanager
    def borrow(self, make: Callable[[], _Value]) -> Iterator[_Value]:
        try:
            value = self._idle.pop()
        except IndexError:
            value = None
        value = make() if value is None else value
        yield value
        self._idle.append(value)
