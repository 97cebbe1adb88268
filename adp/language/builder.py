"""Turns Lark's parse tree into syntax nodes. Each method is named after a rule of adp.lark."""

import codecs
import re
from typing import Any

from lark import Token, Transformer, v_args
from lark.tree import Meta

from adp.language import limits, syntax
from adp.language.diagnostics import Location, Source
from adp.language.mistakes import likely_mistake
from adp.language.syntax import Name, Node

_ESCAPE = re.compile(r"""\\(x..|u....|U.{8}|N\{[ -|]*\}|[0-3]?[0-7]{1,2}|[abfnrtvxuUN\\"'])""")


@v_args(meta=True, inline=True)
class Builder(Transformer[Token, Any]):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source

    def __default_token__(self, token: Token) -> Name:
        return Name(token.value, Location(self._source, token.start_pos or 0, token.end_pos or 0))

    def __default__(self, data: str, children: list[Any], meta: Meta) -> Any:
        return Node(data.rstrip("_"), tuple(children), None, self._at(meta))

    def _at(self, meta: Meta) -> Location:
        return Location(self._source, meta.start_pos, meta.end_pos)

    def start(self, _: Meta, *groups: list[syntax.Declaration]) -> list[syntax.Declaration]:
        return [declaration for group in groups for declaration in group]

    def input(self, _: Meta, *parts: Any) -> list[syntax.Input]:
        *names, kind, rank = parts
        return [syntax.Input(name, kind, rank or 0) for name in names]

    def param(
        self, _: Meta, name: Name, kind: Name, brackets: Any, default: Node | None
    ) -> list[syntax.Param]:
        if isinstance(brackets, tuple):
            return [syntax.Param(name, kind, 0, default, brackets)]
        return [syntax.Param(name, kind, brackets or 0, default)]

    def rank(self, _: Meta, *marks: Name) -> int:
        return len(marks) - 1

    def helper(self, _: Meta, *parts: Any) -> list[syntax.Function]:
        return [syntax.Function(*parts)]

    def use(self, _: Meta, *names: Name) -> list[syntax.Use]:
        return [syntax.Use(name) for name in names]

    def require(self, meta: Meta, condition: Node, message: Name) -> list[syntax.Require]:
        return [syntax.Require(condition, self.string(meta, message).value)]

    def names(self, _: Meta, *parts: Any) -> tuple[Any, ...]:
        return parts

    grammar = ranges = comma = entry_types = targets = index_names = names

    def block(self, _: Meta, *statements: Node) -> Node:
        return Node("block", statements, None, statements[-1].location)

    def assignment(self, meta: Meta, targets: tuple[Name, ...], value: Node) -> Node:
        return Node("assignment", (value,), targets, self._at(meta))

    def update(self, meta: Meta, name: Name, operator: Name, value: Node, _: Name) -> Node:
        operands = (self.name(meta, name), value)
        changed = Node("binary", operands, operator.text[:-1], self._at(meta))
        return self.assignment(meta, (name,), changed)

    def extension(
        self, _: Meta, name: Name, indexes: tuple[Name, ...], *alternatives: syntax.Alternative
    ) -> syntax.Extension:
        return syntax.Extension(name, indexes, alternatives)

    def production(
        self, _: Meta, name: Name, indexes: tuple[syntax.Range], *alternatives: syntax.Alternative
    ) -> syntax.Production:
        return syntax.Production(name, indexes, alternatives)

    def range(self, _: Meta, name: Name, low: Node, high: Node) -> syntax.Range:
        return syntax.Range(name, low, high)

    def repeat(
        self, meta: Meta, names: tuple[Name, ...], first: Node, last: Node | None
    ) -> syntax.Loop:
        source = Node("interval", (first, last), None, self._at(meta)) if last else first
        return syntax.Loop(names[0], source, names[1:])

    def alternative(self, meta: Meta, body: Any, *clauses: Any) -> syntax.Alternative:
        repeats = tuple(clause for clause in clauses if isinstance(clause, syntax.Loop))
        guards = tuple(clause.children[0] for clause in clauses if isinstance(clause, Node))
        return syntax.Alternative(body[0], body[1], repeats, guards, self._at(meta))

    def application(self, _: Meta, function: Name, *arguments: syntax.Argument) -> Any:
        return function, arguments

    def reference(self, meta: Meta, name: Name, *indexes: Node) -> Any:
        node = Node("name", (), name.text, name.location)
        if indexes:
            node = Node("index", (node, *indexes), None, self._at(meta))
        return None, (syntax.Argument(None, node, None),)

    def labelled(self, _: Meta, label: Name, reference: Any) -> Any:
        return None, (reference[1][0]._replace(label=label),)

    def argument(self, _: Meta, label: Name | None, value: Any) -> syntax.Argument:
        if isinstance(value, syntax.Argument):
            return value._replace(label=label)
        return syntax.Argument(label, value, None)

    def region(
        self, meta: Meta, track: Name, low: Node | None, rest: tuple[Node | None] | None
    ) -> syntax.Argument:
        if low is None and rest is None:
            raise self._at(meta).error("this region has no length", "write x{3}, x{1,} or x{0,30}")
        high = low if rest is None else rest[0]
        shortest, longest = _bound(low) or 0, _bound(high)
        if longest is not None and longest < shortest:
            problem = f"no region is at least {shortest} and at most {longest} long"
            raise self._at(meta).error(problem, "write the smaller bound first")
        node = Node("name", (), track.text, track.location)
        computed = (low if _bound(low) is None else None, high if longest is None else None)
        return syntax.Argument(None, node, (shortest, longest), computed)

    def algebra(self, _: Meta, *parts: Any) -> list[syntax.Algebra]:
        name, parent, choice, value_type, given, *functions = parts
        return [syntax.Algebra(name, parent, choice, value_type, tuple(functions), given or ())]

    def given(self, _: Meta, word: Name, parameters: tuple[Name, ...]) -> tuple[Name, ...]:
        if word.text != "given":
            hint = "'if given(matrix)' makes this algebra the default where 'matrix' is set"
            raise word.location.error(f"syntax error: unexpected {word.text!r}", hint)
        return parameters

    def function(self, _: Meta, *parts: Any) -> syntax.Function:
        return syntax.Function(*parts)

    def name(self, _: Meta, name: Name) -> Node:
        return Node("name", (), name.text, name.location)

    type = name

    def group(self, _: Meta, inner: Node) -> Node:
        return inner

    def compare(self, meta: Meta, *parts: Any) -> Node:
        return Node("compare", parts[::2], parts[1::2], self._at(meta))

    def comparator(self, _: Meta, *words: Name) -> str:
        return " ".join(word.text for word in words)

    def binary(self, meta: Meta, left: Node, operator: Name, right: Node) -> Node:
        return Node("binary", (left, right), operator.text, self._at(meta))

    def unary(self, meta: Meta, operator: Name, operand: Node) -> Node:
        return Node("unary", (operand,), operator.text, self._at(meta))

    def slice(self, meta: Meta, whole: Node, start: Node | None, end: Node | None) -> Node:
        given = tuple(part for part in (whole, start, end) if part)
        return Node("slice", given, (start is not None, end is not None), self._at(meta))

    def call(self, meta: Meta, function: Name, *arguments: Node) -> Node:
        return Node("call", arguments, function, self._at(meta))

    def method(self, meta: Meta, owner: Node, dot: Name, name: Name, *arguments: Node) -> Node:
        if name.text != "get":
            hint = likely_mistake(self._source.text, dot.location.start)
            raise dot.location.error("syntax error: unexpected '.'", hint)
        return Node("get", (owner, *arguments), None, self._at(meta))

    def over(
        self, meta: Meta, function: Name, body: Node, loop: syntax.Loop, guard: Node | None
    ) -> Node:
        parts = (body, loop.source, *(guard.children if guard else ()))
        return Node("over", parts, (function, loop.name, *loop.more), self._at(meta))

    def number(self, _: Meta, number: Name) -> Node:
        digits = number.text.replace("_", "")
        value = int(digits) if digits.isdecimal() and len(digits) < 30 else float(digits)
        if value >= (1 << 63 if digits.isdecimal() else float("inf")):
            raise number.location.error("this number is too large", "integers have 64 bits")
        return Node("constant", (), value, number.location)

    def string(self, _: Meta, string: Name) -> Node:
        def unescape(found: re.Match[str]) -> str:
            try:
                return codecs.decode(found[0], "unicode_escape")
            except UnicodeError:
                hint = "a backslash itself is written twice"
                raise string.location.error(f"{found[0]} is no valid escape", hint) from None

        text = _ESCAPE.sub(unescape, string.text[1:-1])
        return Node("constant", (), text, string.location)


def _bound(node: Node | None) -> int | None:
    """A region's bound, if it is given as a plain number."""
    plain = node.children[0] if node and node.kind == "unary" else node
    if node is None or plain is None or plain.kind != "constant":
        return None
    if not isinstance(node.value, int):
        hint = "write x{3}, x{1,}, x{0,30} or x{1,longest}"
        raise node.location.error("the bounds of a region are whole numbers from 0 up", hint)
    if node.value > limits.REGION_BOUND:
        problem = f"this bound is above the limit of {limits.REGION_BOUND:,}"
        raise node.location.error(problem, "leave it out, as in x{1,}")
    return node.value
