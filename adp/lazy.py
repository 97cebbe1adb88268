"""Values that are computed on first use, with no lock.

A lock would outlive its thread in a child of `fork`. Instead, a value is published in one step once
it is complete, so that other threads and Ctrl-C see all of it or none of it.
"""

import functools
from collections.abc import Callable, Hashable, Iterator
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

    def __init__(self) -> None:
        self._idle: dict[Hashable, _Value] = {}

    def peek(self, key: Hashable) -> _Value | None:
        """The idle object, if there is one. Only its constant attributes may be read."""
        return self._idle.get(key)

    @contextmanager
    def borrow(self, key: Hashable, make: Callable[[], _Value]) -> Iterator[_Value]:
        found = self._idle.pop(key, None)
        value = make() if found is None else found
        yield value
        self._idle[key] = value
