"""What a grammar file says, before any name in it is resolved."""

from __future__ import annotations

from typing import Any, NamedTuple

from adp.language.diagnostics import Location, Source


class Name(NamedTuple):
    text: str
    location: Location


class Node(NamedTuple):
    """An expression. `kind` is the name of its rule in adp.lark."""

    kind: str
    children: tuple[Node, ...]
    value: Any
    location: Location


class Input(NamedTuple):
    name: Name
    kind: Name
    rank: int = 0


class Param(NamedTuple):
    """For a dict, `entry_types` holds the type of its keys and that of its values."""

    name: Name
    kind: Name
    rank: int
    default: Node | None
    entry_types: tuple[Name, ...] = ()


class Function(NamedTuple):
    """A helper, or one function of an algebra."""

    name: Name
    arguments: tuple[Name, ...]
    body: Node
    where: Node | None = None


class Use(NamedTuple):
    name: Name


class Require(NamedTuple):
    """A condition on the parameters and inputs of a call, and what to say where it fails."""

    condition: Node
    message: str


class Range(NamedTuple):
    """An index of a nonterminal. Both ends are included."""

    name: Name
    low: Node
    high: Node


class Loop(NamedTuple):
    """`for name in source`. A source written `low..high` is a node of the kind `interval`.

    `more` holds the names after the first, in a loop that unpacks tuples.
    """

    name: Name
    source: Node
    more: tuple[Name, ...] = ()


class Argument(NamedTuple):
    """An argument in a rule. It is a region if it has `bounds`, where None means no upper bound.

    `computed` holds the lower and the upper bound where they are expressions, not plain numbers.
    """

    label: Name | None
    node: Node
    bounds: tuple[int, int | None] | None
    computed: tuple[Node | None, Node | None] = (None, None)


class Alternative(NamedTuple):
    """A function applied to arguments or, with no function, a bare nonterminal."""

    function: Name | None
    arguments: tuple[Argument, ...]
    repeats: tuple[Loop, ...]
    guards: tuple[Node, ...]
    location: Location


class Production(NamedTuple):
    name: Name
    indexes: tuple[Range, ...]
    alternatives: tuple[Alternative, ...]


class Extension(NamedTuple):
    """`name += ...`. It may repeat the names of the nonterminal's indexes."""

    name: Name
    indexes: tuple[Name, ...]
    alternatives: tuple[Alternative, ...]


class Algebra(NamedTuple):
    """An algebra. It becomes the default one when a parameter named in `given` is set."""

    name: Name
    parent: Name | None
    choice: Name | None
    type: Node | None
    functions: tuple[Function, ...]
    given: tuple[Name, ...] = ()


Declaration = Input | Param | Function | Use | Require | Production | Extension | Algebra


class Module(NamedTuple):
    """A file with all that it uses. `algebras` is in reading order, and may repeat a name."""

    source: Source
    inputs: tuple[Input, ...]
    params: tuple[Param, ...]
    helpers: tuple[Function, ...]
    productions: tuple[Production, ...]
    algebras: tuple[Algebra, ...]
    requirements: tuple[Require, ...] = ()
