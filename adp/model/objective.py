"""An algebra together with the values of the parameters that it and the grammar read."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from adp.analysis import decimals
from adp.analysis.encoding import TokenCodes
from adp.errors import InputError, OutOfRange
from adp.ir import operations as ops
from adp.ir.expressions import INT, Element, Expr, Lookup, Param, inputs_of, walk
from adp.ir.recurrence import Algebra, Parameter, Recurrence
from adp.model import dicts
from adp.model.inputs import Encoded
from adp.model.numbers import number_array
from adp.sequences import alphabets
from adp.sequences.scaling import LARGEST_SCALED, to_integers
from adp.suggestions import unknown

_Answer = TypeVar("_Answer")


@dataclass(frozen=True, eq=False)
class Objective:
    """`algebra` is what the engines run: the declared one, or the same in units of `1 / scale`.

    `values` holds numbers and arrays by the names that its expressions use. `matrices` pairs each
    matrix with the tracks that index it. `unscaled` takes over where scaled integers overflow.
    """

    declared: Algebra
    algebra: Algebra
    scale: int
    values: Mapping[str, Any]
    matrices: Sequence[tuple[Any, Sequence[int]]]
    unscaled: "Objective | None" = None

    @property
    def is_int(self) -> bool:
        """Whether it is an algebra of the type `number` whose scores are ints."""
        return self.declared.is_number and self.algebra is not self.declared and self.scale == 1

    def present(self, value: Any) -> Any:
        """A value or an array of the engines, in the declared algebra's own units."""
        if value is None or self.algebra is self.declared or self.is_int:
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


def widening(objective: Objective, work: Callable[[Objective], _Answer]) -> _Answer:
    """Does the work on scaled integers if they can hold it, and else on floats."""
    if objective.unscaled is not None:
        try:
            return work(objective)
        except OutOfRange:
            objective = objective.unscaled
    return work(objective)


def check_names(recurrence: Recurrence, given: Mapping[str, Any]) -> None:
    for name in given.keys() - recurrence.parameters.keys():
        known = [each for each in recurrence.parameters if each.isidentifier()]
        advice = " (it is an input: pass it by position)" * any(
            t.name == name for t in recurrence.tracks
        )
        raise InputError(unknown("parameter", name, known) + advice)


def checked_parameters(recurrence: Recurrence, given: Mapping[str, Any]) -> dict[str, Any]:
    """Parameters as Python numbers, texts, NumPy arrays, and `Matrix` and `Dictionary` objects."""
    check_names(recurrence, given)
    return {name: checked(recurrence.parameters[name], value) for name, value in given.items()}


def checked(parameter: Parameter, value: Any) -> Any:
    if parameter.kind == "dict":
        return dicts.checked_dict(parameter, value)
    if parameter.kind == "text":
        return dicts.checked_text(parameter, value)
    if parameter.kind == "matrix":
        from adp.io import load_matrix

        return load_matrix(value)
    if type(value) is int and parameter.kind != "bool" and not parameter.rank:
        if parameter.kind == "number" and abs(value) >= LARGEST_SCALED:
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
        self.scaled = decimals.in_scaled_ints(algebra, recurrence)
        self._scaled_names = decimals.scaled_names(self.scaled) if self.scaled else []
        exprs = list(recurrence.expressions(algebra))
        read = {name for expr in exprs for name in inputs_of(expr)}
        self._parameters = [each for each in recurrence.parameters.values() if each.name in read]
        self._has_keys = any(each.kind in ("dict", "text") for each in self._parameters)
        self._defaults: dict[str, Any] = {}
        nodes = [node for expr in exprs for node in walk(expr)]
        self._key_readers = list(dict.fromkeys(filter(dicts.reads_keys, nodes)))
        self._read_as_int = {
            node.name
            for node in nodes
            if isinstance(node, Param | Element | Lookup) and node.type == INT
        }
        self._indexing: dict[str, set[str]] = {}
        for node in nodes:
            if isinstance(node, Lookup):
                self._indexing.setdefault(node.name, set()).update(_letter_tracks(node.args))

    def bind(self, given: Mapping[str, Any], tokens: TokenCodes) -> Objective:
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
        if self._key_readers or self._has_keys:
            values = dicts.as_arrays(values) | dicts.derived_values(
                self._key_readers, values, tokens
            )
        declared = Objective(self._algebra, self._algebra, 1, values, matrices)
        names = self._scaled_names
        if not (self.scaled and (scaled := to_integers([_amount(name, values) for name in names]))):
            return declared
        scale, amounts = scaled[0], dict(zip(names, scaled[1], strict=True))
        unscaled = None if self._algebra.is_number and scale == 1 else declared
        return Objective(self._algebra, self.scaled, scale, values | amounts, matrices, unscaled)

    def _default(self, parameter: Parameter) -> Any:
        if parameter.default is None:
            name = parameter.name
            raise InputError(
                f"the parameter {name!r} is missing: it has no default, so pass {name}=..."
            )
        if parameter.name not in self._defaults:
            self._defaults[parameter.name] = checked(parameter, parameter.default)
        return self._defaults[parameter.name]

    def _index(self, name: str, matrix: Any) -> tuple[Any, list[int]]:
        from adp.model.matrices import index_matrix

        tracks = self._recurrence.tracks
        users = [k for k, track in enumerate(tracks) if track.name in self._indexing[name]]
        return index_matrix(matrix, any(t.kind in alphabets.CASELESS for t in tracks)), users


def _letter_tracks(symbols: Iterable[Expr]) -> Iterable[str]:
    for symbol in symbols:
        if isinstance(symbol, Element):
            yield symbol.name
        elif symbol.op is ops.IF:
            yield from _letter_tracks(symbol.args[1:])


def _amount(name: str, values: Mapping[str, Any]) -> Any:
    """What a scaled name stands for: a parameter, or else the literal that it spells."""
    plain = name.removesuffix("*")
    return values[plain] if plain.isidentifier() and plain in values else float(plain)
