"""Interval arithmetic."""

from __future__ import annotations

import math
from typing import NamedTuple


class Interval(NamedTuple):
    """The numbers from `low` to `high`, both included."""

    low: float
    high: float

    @staticmethod
    def around(*numbers: float) -> Interval:
        if any(map(math.isnan, numbers)):
            return UNBOUNDED
        return Interval(min(numbers), max(numbers))

    @property
    def magnitude(self) -> float:
        return max(-self.low, self.high)

    def times(self, other: Interval) -> Interval:
        return Interval.around(*(x * y if x and y else 0 for x in self for y in other))

    def over(self, other: Interval) -> Interval:
        if other.low <= 0 <= other.high:
            return UNBOUNDED
        return self.times(Interval(1 / other.high, 1 / other.low))

    def absolute(self) -> Interval:
        return Interval(max(0, self.low, -self.high), self.magnitude)

    def power(self, exponent: Interval) -> Interval:
        is_even = exponent.low == exponent.high and exponent.low % 2 == 0
        if self.low >= 0:
            return Interval.around(*(math.pow(x, y) for x in self for y in exponent))
        positive = self.absolute().power(exponent)
        return positive if is_even else Interval(-positive.high, positive.high)

    def rounded(self) -> Interval:
        return Interval(self.low - (self.low != 0), self.high + (self.high != 0))


UNBOUNDED = Interval(-math.inf, math.inf)
