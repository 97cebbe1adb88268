"""An algebra together with the values of the parameters that it and the grammar read."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from adp.analysis import alphabets, decimals
from adp.analysis.expressions import INT, Expr, inputs_of, walk
from adp.analysis.recurrence import Algebra, Parameter, Recurrence
from adp.errors import InputError, OutOfRange
from adp.solving.inputs import Encoded
from adp.solving.numbers import number_array
from adp.suggestions import unknown

_MOST_DECIMALS = 6
_LARGEST_SCALED = 2**40


@dataclass(frozen=True, eq=False)
class Objective:
    """`algebra` is what the engines run: the declared one, or the same in units of `1 / scale`.

    `values` holds numbers and arrays by the names that its expressions use. `matrices` pairs each
    matrix with the tracks that index it. `unscaled` takes over where scaled integers overflow.
    `kernels` is the compiled engine's own store.
    """

    declared: Algebra
    algebra: Algebra
    scale: int
    values: Mapping[str, Any]
    matrices: Sequence[tuple[Any, Sequence[int]]]
    unscaled: "Objective | None" = None
    kernels: dict[Any, Any] = field(default_factory=dict)

    @property
    def is_whole(self) -> bool:
        """Whether it is an algebra of the type `number` whose scores are ints."""
        return self.declared.whole_numbers and self.algebra is not self.declared and self.scale == 1

    def present(self, value: Any) -> Any:
        """A value or an array of the engines, in the declared algebra's own units."""
        if value is None or self.algebra is self.declared or self.is_whole:
            return value
        try:
            return value / self.scale
        except OverflowError:
            raise OutOfRange from None

    def is_impossible(self, value: Any) -> bool:
        """Whether a value is the infinity that the choice avoids, and so no solution's score."""
        worst = {"max": -math.inf, "min": math.inf}.get(self.algebra.choice or "")
        return isinstance(value, float) and value == worst

    def check_letters(self, inputs: Sequence[Encoded]) -> None:
        for index, tracks in self.matrices:
            index.check(inputs[track].codes for track in tracks)


def checked_parameters(recurrence: Recurrence, given: Mapping[str, Any]) -> dict[str, Any]:
    """Parameters as Python numbers, NumPy arrays and `Matrix` objects."""
    for name in given.keys() - recurrence.parameters.keys():
        known = [each for each in recurrence.parameters if each.isidentifier()]
        advice = " (it is an input: pass it by position)" * any(
            t.name == name for t in recurrence.tracks
        )
        raise InputError(unknown("parameter", name, known) + advice)
    return {name: _checked(recurrence.parameters[name], value) for name, value in given.items()}


def _checked(parameter: Parameter, value: Any) -> Any:
    if parameter.kind == "matrix":
        from adp.io import load_matrix

        return load_matrix(value)
    if type(value) is int and parameter.kind != "bool" and not parameter.rank:
        if parameter.kind == "number" and abs(value) >= _LARGEST_SCALED:
            # It stays an int, so that sums of it are exact or else overflow aloud.
            return number_array(value, "int", 0, f"the parameter {parameter.name!r}").item()
        if abs(value) < 2**53:
            return value if parameter.kind == "int" else float(value)
    array = number_array(value, parameter.kind, parameter.rank, f"the parameter {parameter.name!r}")
    return array if parameter.rank else array.item()


class Needs:
    """What an algebra and its grammar read. It is worked out once, and bound to values often."""

    def __init__(self, recurrence: Recurrence, algebra: Algebra) -> None:
        self._recurrence, self._algebra = recurrence, algebra
        self.whole = decimals.in_whole_units(algebra, recurrence)
        self._scaled_names = decimals.scaled_names(self.whole) if self.whole else []
        exprs = list(recurrence.expressions(algebra))
        read = {name for expr in exprs for name in inputs_of(expr)}
        self._parameters = [each for each in recurrence.parameters.values() if each.name in read]
        self._defaults: dict[str, Any] = {}
        nodes = [node for expr in exprs for node in walk(expr)]
        self._read_as_int = {
            node.value
            for node in nodes
            if node.op in ("param", "element", "lookup") and node.type == INT
        }
        self._indexing: dict[str, set[str]] = {}
        for node in nodes:
            if node.op == "lookup":
                self._indexing.setdefault(node.value, set()).update(_letter_tracks(node.args))

    def bind(self, given: Mapping[str, Any]) -> Objective:
        """`given` has passed `checked_parameters`."""
        values: dict[str, Any] = {}
        matrices = []
        for parameter in self._parameters:
            name = parameter.name
            value = given[name] if name in given else self._default(parameter)
            if parameter.kind == "matrix":
                matrices.append(self._index(name, value))
                values[f"{name}.rows"], value = matrices[-1][0].rows, value.values
            if name in self._read_as_int and parameter.kind in ("matrix", "number"):
                what = f"the parameter {name!r}, in an int algebra or an index,"
                value = number_array(value, "int", np.ndim(value), what)[()]
            values[name] = value.item() if isinstance(value, np.generic) else value
        declared = Objective(self._algebra, self._algebra, 1, values, matrices)
        if not (self.whole and (scaled := _in_whole_units(self._scaled_names, values))):
            return declared
        scale, amounts = scaled
        unscaled = None if self._algebra.whole_numbers and scale == 1 else declared
        return Objective(self._algebra, self.whole, scale, values | amounts, matrices, unscaled)

    def _default(self, parameter: Parameter) -> Any:
        if parameter.default is None:
            name = parameter.name
            raise InputError(
                f"the parameter {name!r} is missing: it has no default, so pass {name}=..."
            )
        if parameter.name not in self._defaults:
            self._defaults[parameter.name] = _checked(parameter, parameter.default)
        return self._defaults[parameter.name]

    def _index(self, name: str, matrix: Any) -> tuple[Any, list[int]]:
        from adp.solving.matrices import index_matrix

        tracks = self._recurrence.tracks
        users = [k for k, track in enumerate(tracks) if track.name in self._indexing[name]]
        return index_matrix(matrix, any(t.kind in alphabets.CASELESS for t in tracks)), users


def _letter_tracks(symbols: Iterable[Expr]) -> Iterable[str]:
    for symbol in symbols:
        if symbol.op == "element":
            yield symbol.value
        elif symbol.op == "if":
            yield from _letter_tracks(symbol.args[1:])


def _in_whole_units(
    names: list[str], values: Mapping[str, Any]
) -> tuple[int, dict[str, Any]] | None:
    """The least power of ten that makes these values whole, and the values times it."""
    amounts = {
        n: values[n[:-1]] if n[:-1].isidentifier() and n[:-1] in values else float(n[:-1])
        for n in names
    }
    firsts = (a.item(0) for a in amounts.values() if isinstance(a, np.ndarray) and a.size)
    if any(round(each, _MOST_DECIMALS) != each for each in firsts):
        return None
    for scale in (10**digits for digits in range(_MOST_DECIMALS + 1)):
        # A few entries turn down most scales, so that a large array is read only once or twice.
        if all(
            _whole(np.ravel(each)[:8], scale) is not None
            for each in amounts.values()
            if np.ndim(each)
        ):
            scaled = {name: _whole(each, scale) for name, each in amounts.items()}
            if all(each is not None for each in scaled.values()):
                return scale, scaled
    return None


def _whole(amount: Any, scale: int) -> Any:
    if type(amount) is int and scale == 1:
        return amount
    if not isinstance(amount, np.ndarray):
        fits = abs(amount) * scale < _LARGEST_SCALED and round(amount * scale) / scale == amount
        return round(amount * scale) if fits else None
    if amount.size and float(np.abs(amount).max()) * scale >= _LARGEST_SCALED:
        return None
    scaled = np.rint(amount * scale)
    return scaled.astype(np.int64) if (scaled / scale == amount).all() else None
