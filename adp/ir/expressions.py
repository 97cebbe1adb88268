"""Typed expressions: what guards, indexes and algebra functions become once names are resolved.

An operator or a function is a `Call` of an entry in `adp.ir.operations`. The other nodes read a
value, or bind a variable.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from operator import is_
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar

from adp.language.diagnostics import Location

if TYPE_CHECKING:
    from adp.ir.operations import Operation

# A tuple's type is the tuple of its members' types. A region of numbers or tokens is "int[]".
Type: TypeAlias = str | tuple["Type", ...]
INT, FLOAT, BOOL, TEXT, TOKEN = "int", "float", "bool", "text", "token"
NUMERIC = (BOOL, INT, FLOAT)

_NO_VARIABLES = frozenset[str]()
_Node = TypeVar("_Node", bound="Expr")


class Expr:
    """An immutable node. A subclass passes its own attributes as `fields`.

    Equality ignores `location`, which serves messages, and `helper`, which names the helper of the
    grammar file whose body this is.
    """

    op: Operation | None = None
    helper = ""

    def __init__(
        self,
        type: Type,
        args: Iterable[Expr] = (),
        location: Location | None = None,
        fields: tuple[Hashable, ...] = (),
    ) -> None:
        self.location, self.fields = location, fields
        self._complete(type, tuple(args))

    def _complete(self, type: Type, args: tuple[Expr, ...]) -> None:
        self.type, self.args = type, args
        self.size: int = 1 + sum([arg.size for arg in args])
        self.depth: int = 1 + max([arg.depth for arg in args], default=0)
        self.variables = self._free_variables()
        self._hash = hash((self.label, type, args, self.fields))

    def _free_variables(self) -> frozenset[str]:
        """The positions and indexes that the expression depends on."""
        return _NO_VARIABLES.union(*[arg.variables for arg in self.args])

    @property
    def label(self) -> str:
        """What kind of node this is, for display."""
        return self.op.name if self.op else type(self).__name__.lower()

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            type(other) is type(self)
            and self._hash == other._hash
            and (self.op, self.type, self.fields) == (other.op, other.type, other.fields)
            and self.args == other.args
        )

    def __repr__(self) -> str:
        return f"{self.label}({', '.join(map(repr, (*self.fields, *self.args)))})"

    def with_args(self, args: Iterable[Expr], type: Type | None = None) -> Self:
        copy = object.__new__(self.__class__)
        vars(copy).update(vars(self))
        copy._complete(type or self.type, tuple(args))
        return copy

    def as_body_of(self, helper: str) -> Self:
        copy = self.with_args(self.args)
        copy.helper = helper
        return copy


class Const(Expr):
    """An int that `is_letter` is a letter's code, and is written as the letter."""

    def __init__(self, value: bool | int | float | str, is_letter: bool = False) -> None:
        self.value: Any = value
        self.is_letter = is_letter
        super().__init__(TEXT if isinstance(value, str) else type(value).__name__, fields=(value,))


class Var(Expr):
    """A position, an index, or the variable of a loop."""

    def __init__(self, name: str) -> None:
        self.name = name
        super().__init__(INT, fields=(name,))

    def _free_variables(self) -> frozenset[str]:
        return frozenset([self.name])


class Child(Expr):
    """The value of one of a rule's nonterminals. They are numbered from the left."""

    def __init__(self, number: int, type: Type) -> None:
        self.number = number
        super().__init__(type, fields=(number,))


class Final(Expr):
    """The score of the whole solution, which only a `where` clause can read."""


class Read(Expr):
    """The base of the nodes that read the track or the parameter `name`."""

    def __init__(
        self, name: str, type: Type, args: Iterable[Expr] = (), location: Location | None = None
    ) -> None:
        self.name = name
        super().__init__(type, args, location, (name,))

    def renamed(self, name: str) -> Self:
        return self.__class__(name, self.type, self.args, self.location)


class Param(Read):
    """A parameter that is one number, or a text."""


class Element(Read):
    """An entry of an array, or a symbol of a track in the form that comparisons see.

    On a track of vectors, one index gives a whole vector and two give one of its entries.
    """


class Region(Read):
    """The symbols of a track from a start to an end."""


class Lookup(Read):
    """A matrix's score for two symbols."""


class Find(Expr):
    """The place of a key among those of a dict, or some greater number if it is none of them.

    `keys` names a parameter, or lists the keys of a dict that is written out. `kind` says how they
    are compared: as ints, as tokens, or as letters on a track of that kind.
    """

    def __init__(self, keys: str | tuple[Hashable, ...], kind: str, key: Expr) -> None:
        self.keys, self.kind = keys, kind
        super().__init__(INT, (key,), fields=(keys, kind))

    @property
    def table(self) -> str:
        """The name under which the keys are bound."""
        if isinstance(self.keys, str):
            return f"{self.keys}.{self.kind}_keys"
        return f"dict.{hashlib.sha256(ascii(self.fields).encode()).hexdigest()[:16]}"


class Follow(Read):
    """The node of the trie `name` that one code leads to from another node. Only kernels see it."""


class FollowRegion(Expr):
    """The same for all the letters of a track from a start to an end."""

    def __init__(self, trie: str, node: Expr, start: Expr, end: Expr, track: str) -> None:
        self.trie, self.track = trie, track
        super().__init__(INT, (node, start, end, Extent(track)), fields=(trie, track))


class Extent(Expr):
    """The length of a track, or of one axis of an array."""

    def __init__(self, name: str, axis: int = 0) -> None:
        self.name, self.axis = name, axis
        super().__init__(INT, fields=(name, axis))


class Shown(Expr):
    """An `Element` or a `Region` whose case is ignored, with T and U as the user wrote them."""

    def __init__(self, letters: Read) -> None:
        super().__init__(TEXT, (letters,))

    @property
    def letters(self) -> Read:
        (letters,) = self.args
        assert isinstance(letters, Read)
        return letters


class Fold(Expr):
    """A text in the form that comparisons see on a track of this kind."""

    def __init__(self, text: Expr, kind: str) -> None:
        self.kind = kind
        super().__init__(TEXT, (text,), fields=(kind,))


class Member(Expr):
    """One member of a tuple."""

    def __init__(self, whole: Expr, position: int) -> None:
        self.position = position
        super().__init__(whole.type[position], (whole,), fields=(position,))


class Reduce(Expr):
    """The `sum`, `min` or `max` of a body, for a variable from `low` to `high`, both included."""

    def __init__(
        self,
        function: str,
        variable: str,
        body: Expr,
        low: Expr,
        high: Expr,
        location: Location | None = None,
    ) -> None:
        self.function, self.variable = function, variable
        super().__init__(body.type, (body, low, high), location, (function, variable))

    def _free_variables(self) -> frozenset[str]:
        return super()._free_variables() - {self.variable}


class Call(Expr):
    op: Operation

    def __init__(
        self, op: Operation, type: Type, args: Iterable[Expr], location: Location | None = None
    ) -> None:
        self.op = op
        super().__init__(type, args, location)


TRUE: Expr = Const(True)
FALSE: Expr = Const(False)
ZERO: Expr = Const(0)
ONE: Expr = Const(1)


def is_zero(expr: Expr) -> bool:
    return isinstance(expr, Const) and expr.value == 0


def is_vector(expr: Expr) -> bool:
    """Whether an expression is one symbol of a track of vectors."""
    return isinstance(expr, Element) and str(expr.type).endswith("[]")


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node, parents first. A node that several parents share comes only once."""
    pending, seen = [expr], set[int]()
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            pending += reversed(node.args)


def nodes(expr: Expr, kind: type[_Node]) -> Iterator[_Node]:
    """The nodes of one class, parents first."""
    return (node for node in walk(expr) if isinstance(node, kind))


def mentions(expr: Expr, *kinds: type[Expr]) -> bool:
    return any(isinstance(node, kinds) for node in walk(expr))


def variables(expr: Expr) -> frozenset[str]:
    return expr.variables


def inputs_of(expr: Expr) -> Iterator[str]:
    """The names of the tracks and parameters that an expression reads."""
    return (node.name for node in walk(expr) if isinstance(node, Read | Extent))


def rewrite(
    expr: Expr, change: Callable[[Expr], Expr], enters: Callable[[Expr], object] = bool
) -> Expr:
    """Applies `change` to every node that it `enters`, children first. Shared nodes stay shared."""
    done: dict[int, Expr] = {}

    def visit(node: Expr) -> Expr:
        if not enters(node):
            return node
        if id(node) not in done:
            args = [visit(arg) for arg in node.args]
            done[id(node)] = change(
                node if all(map(is_, args, node.args)) else node.with_args(args)
            )
        return done[id(node)]

    return visit(expr)


def substitute(expr: Expr, values: Mapping[str, Expr]) -> Expr:
    """Puts expressions in place of variables."""
    return rewrite(
        expr,
        lambda node: values[node.name] if isinstance(node, Var) else node,
        lambda node: not node.variables.isdisjoint(values),
    )


def can_fail(expr: Expr) -> bool:
    """Whether an input can make the expression an error, overflow aside."""
    return any(isinstance(n, Reduce) or (n.op is not None and n.op.can_fail(n)) for n in walk(expr))


def type_name(value_type: Type) -> str:
    if isinstance(value_type, tuple):
        return f"({', '.join(map(type_name, value_type))})"
    return value_type
