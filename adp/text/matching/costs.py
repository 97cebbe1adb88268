"""The costs of edit operations, and a pattern prepared with them for the kernels."""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.io.matrices import load_substitutions
from adp.lazy import cached_property
from adp.sequences.scaling import LARGEST_SCALED, MOST_DECIMALS
from adp.text.corpus import Ints, Text, code_points, distinct_codes
from adp.text.matching import _scan

# Costs that cannot be scaled to integers may pass the limit by this relative rounding error.
TOLERANCE = 1e-12

_LONGEST_CACHED = 10_000


@dataclass(frozen=True)
class Costs:
    """What each edit costs: zero or more, or `math.inf` to forbid it.

    `substitute` is a number for any mismatch, a function of the pattern's letter and the text's, or
    a matrix or mapping of such pairs. `insert` is for a letter that only the text has and `delete`
    for one that only the pattern has. Each is a number, a function of the letter or a mapping.
    """

    substitute: Any = 1
    insert: Any = 1
    delete: Any = 1


@dataclass(frozen=True)
class Query:
    """A pattern prepared for the kernels. Its costs and its limit are multiplied by `scale`.

    Letters that compare equal share a class. `classes` maps code points to class numbers, and
    `letters` is the pattern as class numbers.
    """

    pattern: Text
    ignore_case: bool
    letters: Ints
    classes: Ints
    substitution: float | NDArray[Any]
    insertion: NDArray[Any]
    deletion: NDArray[Any]
    limit: float
    scale: float
    integer_costs: bool

    @cached_property
    def kernel(self) -> _scan.Pattern:
        costs = self.substitution, self.insertion, self.deletion
        return _scan.Pattern(self.letters, self.classes, *costs)

    @property
    def errors(self) -> int:
        """The most errors that a match can have, if every edit costs 1."""
        return int(min(self.limit, len(self.pattern)))

    @cached_property
    def unit_gap(self) -> float | None:
        """The cost of a gap if all gaps cost the same and every mismatch costs 1, else None."""
        gaps = {*self.insertion.tolist(), *self.deletion.tolist()}
        unit = isinstance(self.substitution, float) and self.substitution == 1
        return gaps.pop() if unit and len(gaps) == 1 else None

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in self.__dict__.items() if name != "kernel"}

    def __setstate__(self, state: dict[str, object]) -> None:
        # Release 0.1.0 called the last field `whole`.
        self.__dict__.update({"integer_costs": state.pop("whole", None), **state})


def prepare(
    pattern: Text,
    text: Text,
    costs: Costs,
    limit: float,
    ignore_case: bool = False,
    complements: dict[str, str] | None = None,
) -> Query:
    """Builds a Query. For the reverse strand, costs are looked up by the letters' `complements`."""
    if not all(isinstance(cost, Real) for cost in (costs.substitute, costs.insert, costs.delete)):
        return _query(pattern, costs, limit, ignore_case, sorted(distinct_codes(text)), complements)
    # Without a cache, a caller that searches many short texts would spend most of its time here.
    make = _cached_query if len(pattern) <= _LONGEST_CACHED else _query
    # The key holds checked floats, since 1, 1.0 and True are equal but not all of them are costs.
    checked = Costs(
        checked_cost("substitute", costs.substitute),
        checked_cost("insert", costs.insert),
        checked_cost("delete", costs.delete),
    )
    return make(pattern, checked, float(limit), bool(ignore_case))


def _query(
    pattern: Text,
    costs: Costs,
    limit: float,
    ignore_case: bool,
    present: Sequence[int] = (),
    complements: dict[str, str] | None = None,
) -> Query:
    binary, points = isinstance(pattern, bytes), code_points(pattern)
    distinct = np.unique(points).tolist()
    classes, names = _classes([*distinct, *present], ignore_case, binary)
    names = [(complements or {}).get(name, name) for name in names]
    letters = classes[points]
    in_pattern = {number: names[number] for number in classes[distinct].tolist()}
    in_text = {number: names[number] for number in classes[list(present)].tolist()}
    tables = [
        _substitution_costs(costs.substitute, in_pattern, in_text, len(names)),
        _gap_costs("insert", costs.insert, in_text, len(names)),
        _gap_costs("delete", costs.delete, in_pattern, len(names))[letters],
    ]
    scale = _common_denominator(np.unique(np.concatenate([table.ravel() for table in tables])))
    substitution, insertion, deletion = (np.rint(t * scale) if scale else t for t in tables)
    # A limit of infinity must still refuse what costs infinity.
    most = min(limit * (scale or 1) * (1 + TOLERANCE), sys.float_info.max)
    return Query(
        pattern,
        ignore_case,
        letters,
        classes,
        substitution if substitution.ndim else float(substitution),
        insertion,
        deletion,
        limit=most,
        scale=scale or 1,
        integer_costs=scale == 1,
    )


_cached_query = lru_cache(maxsize=128)(_query)


def checked_cost(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number of 0 or more, not {value!r}")
    return float(value)


def _classes(points: Iterable[int], ignore_case: bool, binary: bool) -> tuple[Ints, list[str]]:
    """The class of each code point, and the letter that stands for each class."""
    numbers: dict[int, int] = {}
    names = [""]
    for point in points:
        if point not in numbers:
            letter = chr(point)
            forms = {letter}
            if ignore_case and (letter.isascii() or not binary):
                forms |= {letter.lower(), letter.upper(), letter.upper().lower()}
            same = [ord(form) for form in forms if len(form) == 1]
            number = next((numbers[each] for each in same if each in numbers), len(names))
            if number == len(names):
                names.append(
                    letter.upper() if len(same) > 1 and len(letter.upper()) == 1 else letter
                )
            numbers.update(dict.fromkeys(same, number))
    classes = np.zeros(max([255, *numbers]) + 1, np.int32)
    classes[list(numbers)] = list(numbers.values())
    return classes, names


def _substitution_costs(
    given: Any, in_pattern: dict[int, str], in_text: dict[int, str], classes: int
) -> NDArray[Any]:
    if isinstance(given, Real):
        return np.array(checked_cost("substitute", given))
    pairs = given if callable(given) or isinstance(given, dict) else load_substitutions(given)
    table = np.zeros((classes, max(in_pattern, default=0) + 1))
    for row, b in in_text.items():
        for column, a in in_pattern.items():
            cost = pairs(a, b) if callable(pairs) else _look_up_pair(pairs, a, b)
            table[row, column] = checked_cost(f"the cost of {a!r} against {b!r}", cost)
    return table


def _look_up_pair(pairs: Any, a: str, b: str) -> object:
    """A pair given in one order costs the same in the other. A match left out is free."""
    if not isinstance(pairs, dict):
        return pairs[a, b]
    for first, second in ((a, b), (b, a)):
        for key in ((first, second), first + second):
            if key in pairs:
                return pairs[key]
        if second in pairs.get(first, ()):
            return pairs[first][second]
    if a != b:
        raise InputError(f"substitute gives no cost for {a!r} against {b!r}")
    return 0


def _gap_costs(name: str, given: Any, letters: dict[int, str], classes: int) -> NDArray[Any]:
    if not callable(given) and not hasattr(given, "keys"):
        return np.full(classes, checked_cost(name, given))
    costs = np.full(classes, math.inf)
    for number, letter in letters.items():
        try:
            cost = given(letter) if callable(given) else given[letter]
        except KeyError:
            raise InputError(f"{name} gives no cost for {letter!r}") from None
        costs[number] = checked_cost(f"the cost to {name} {letter!r}", cost)
    return costs


def _common_denominator(costs: NDArray[Any]) -> int | None:
    """The least factor that makes all costs integers, so that ties are exact, even of thirds."""
    scale, largest = 1, 10**MOST_DECIMALS
    for cost in costs[np.isfinite(costs)].tolist():
        if not cost.is_integer():
            fraction = Fraction(cost).limit_denominator(largest)
            scale = math.lcm(scale, fraction.denominator)
            if float(fraction) != cost or scale > largest:
                return None
        if cost * scale > LARGEST_SCALED:
            return None
    return scale
