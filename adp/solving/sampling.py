"""Seeded draws of solutions."""

from collections.abc import Callable
from operator import index
from random import Random
from typing import Any

from adp.errors import InputError
from adp.solving.ranking import check_room
from adp.solving.solution import Solution


def checked_count(name: str, value: Any) -> int:
    if not hasattr(value, "__index__") or index(value) < 0:
        raise InputError(f"{name} must be a whole number of 0 or more, not {value!r}")
    return index(value)


def draws(n: int, seed: int | None, draw: Callable[[Random], Solution | None]) -> list[Solution]:
    """`n` results of `draw`, or none if there is nothing to draw."""
    n, generator = checked_count("n", n), Random(None if seed is None else _checked_seed(seed))
    drawn: list[Solution] = []
    while len(drawn) < n and (solution := draw(generator)):
        if not drawn and n > 1:
            check_room(solution._problem, n, solution)
        drawn.append(solution)
    return drawn


def _checked_seed(seed: Any) -> int:
    if not hasattr(seed, "__index__"):
        raise InputError(f"seed must be a whole number or None, not {seed!r}")
    return index(seed)
