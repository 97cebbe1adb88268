"""Rewrites expressions on text and tokens as expressions on their codes, for the kernels.

A letter's code is its code point. So is that of a token that is a single character; other tokens
are numbered past the end of Unicode, beginning with those that the grammar spells out.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import reduce
from typing import NamedTuple

from adp.analysis.resolution import type_rules
from adp.ir.expressions import (
    BOOL,
    FALSE,
    INT,
    NUMERIC,
    ONE,
    TEXT,
    TOKEN,
    ZERO,
    Expr,
    add,
    all_of,
    any_of,
    choose,
    compare,
    const,
    extent,
    substitute,
    subtract,
    var,
    walk,
)
from adp.ir.linear import linear
from adp.ir.recurrence import Recurrence, Rule, Track
from adp.sequences import alphabets

_FIRST_TOKEN = 0x110000
_LONGEST_UNROLLED = 64


class NotCompilable(Exception):
    """An expression needs Python's own values. The message says which."""


class TokenCodes:
    def __init__(self, literals: Iterable[Hashable]) -> None:
        self._codes: dict[Hashable, int] = {}
        for literal in literals:
            self.code(literal)

    def code(self, token: Hashable) -> int:
        if isinstance(token, str) and len(token) == 1:
            return ord(token)
        return self._codes.setdefault(token, _FIRST_TOKEN + len(self._codes))


def token_literals(recurrence: Recurrence) -> list[Hashable]:
    """The constants that a token may be compared with."""
    if all(track.kind != TOKEN for track in recurrence.tracks):
        return []
    return [
        literal
        for expr in recurrence.expressions(*recurrence.algebras.values())
        for node in walk(expr)
        if node.op in ("eq", "ne")
        for side in node.args
        for literal in _constant_cases(side)
    ]


def _constant_cases(expr: Expr) -> Iterator[Hashable]:
    if expr.op == "const":
        yield expr.value
    for case in expr.args[1:] if expr.op == "if" else ():
        yield from _constant_cases(case)


class _Word(NamedTuple):
    """A text or a region: its length, and the code at a position that lies within it."""

    length: Expr
    at: Callable[[Expr], Expr]


class Encoder:
    """Rewrites the expressions of one rule, whose fixed-size regions have known lengths."""

    def __init__(self, tracks: Iterable[Track], rule: Rule | None, tokens: TokenCodes) -> None:
        self._keeping_u = {track.name for track in tracks if track.keeps_u}
        self._tokens = tokens
        self._loops = 0
        self._ends = {
            argument.cuts[track][1]: add(var(argument.cuts[track][0]), const(size.low))
            for argument in (rule.arguments if rule else ())
            for track, size in argument.sizes.items()
            if size.fixed
        }

    def number(self, expr: Expr) -> Expr:
        """A number or a truth value, with no text left inside it."""
        if expr.type not in NUMERIC or expr.op in ("member", "getitem"):
            raise NotCompilable(f"it computes with {expr.op!r} on text or tuples")
        if all(arg.type in NUMERIC for arg in expr.args):
            return expr.with_args(map(self.number, expr.args))
        if expr.op == "lookup":
            return self._lookup(expr)
        if expr.op == "ord":
            return self._symbol(expr.args[0])
        if expr.op == "len":
            return self._word(expr.args[0]).length
        if expr.op == "contains":
            return self._contains(*map(self._word, expr.args))
        if expr.op in ("eq", "ne"):
            same = self._same(*expr.args)
            return same if expr.op == "eq" else Expr("not", BOOL, (same,))
        if expr.op in ("lt", "le", "gt", "ge") and expr.args[0].type == TEXT:
            return self._ordered(expr, *map(self._word, expr.args))
        raise NotCompilable(f"it computes with {expr.op!r} on text or tuples")

    def _lookup(self, expr: Expr) -> Expr:
        """`name.rows` maps a code to its row in the matrix, and its last entry all later codes."""
        rows = f"{expr.value.removesuffix('*')}.rows"
        last = subtract(extent(rows), ONE)
        indexes = []
        for symbol in expr.args:
            row = Expr("element", INT, (Expr("min", INT, (self._symbol(symbol), last)),), rows)
            indexes.append(Expr("checked", INT, (row, extent(expr.value)), None, expr.location))
        return Expr("element", expr.type, indexes, expr.value)

    def _symbol(self, expr: Expr) -> Expr:
        if expr.op == "if":
            return choose(self.number(expr.args[0]), *map(self._symbol, expr.args[1:]))
        if expr.op == "const" and (expr.type != TEXT or len(expr.value) != 1):
            return const(self._tokens.code(expr.value))
        if expr.op == "element" and expr.type in (TEXT, TOKEN):
            return self._letter(expr.value, self.number(expr.args[0]), "T")
        word = self._word(expr)
        if self._known(word.length) != 1:
            raise NotCompilable("it uses a text of several letters as one symbol")
        return word.at(ZERO)

    def _letter(self, track: str, position: Expr, u_as: str) -> Expr:
        """The code at a position. `u_as` is the letter that stands for a U that equals T."""
        code = Expr("element", INT, (position,), track)
        if track not in self._keeping_u:
            return code
        return choose(compare("eq", code, const(ord(alphabets.KEPT_U))), const(ord(u_as)), code)

    def _same(self, left: Expr, right: Expr) -> Expr:
        if TOKEN in (left.type, right.type):
            return compare("eq", self._symbol(left), self._symbol(right))
        first, second = self._word(left), self._word(right)
        sizes = self._known(first.length), self._known(second.length)
        if None not in sizes:
            return self._agree(first, second, ZERO) if sizes[0] == sizes[1] else FALSE
        shorter, longer = (first, second) if sizes[0] is not None else (second, first)
        equally_long = compare("eq", first.length, second.length)
        return all_of([equally_long, self._agree(shorter, longer, ZERO)])

    def _ordered(self, expr: Expr, left: _Word, right: _Word) -> Expr:
        """The first letters that differ decide, and else the lengths."""
        first, second = self._known(left.length), self._known(right.length)
        if first is None or second is None or min(first, second) > _LONGEST_UNROLLED:
            raise NotCompilable("it orders texts whose lengths are not fixed")
        pairs = [(left.at(const(k)), right.at(const(k))) for k in range(min(first, second))]
        pairs += [(const(first), const(second))] * (first != second or not pairs)
        result = expr.with_args(pairs.pop())
        for pair in reversed(pairs):
            result = choose(compare("eq", *pair), result, expr.with_args(pair))
        return result

    def _contains(self, whole: _Word, part: _Word) -> Expr:
        places = add(subtract(whole.length, part.length), ONE)
        return self._quantify("max", places, lambda offset: self._agree(part, whole, offset))

    def _agree(self, part: _Word, whole: _Word, offset: Expr) -> Expr:
        def same_at(position: Expr) -> Expr:
            return compare("eq", part.at(position), whole.at(_tidy(add(offset, position))))

        return self._quantify("min", part.length, same_at)

    def _quantify(self, function: str, count: Expr, test: Callable[[Expr], Expr]) -> Expr:
        """Whether a test holds at all (`min`) or at any (`max`) of the first `count` positions."""
        known = self._known(count)
        if known is not None and known <= _LONGEST_UNROLLED:
            return (all_of if function == "min" else any_of)(test(const(k)) for k in range(known))
        self._loops += 1
        name = f"k.letter{self._loops}"
        held = test(var(name))
        noted = choose(held, ZERO, ONE) if function == "min" else choose(held, ONE, ZERO)
        found = Expr("over", INT, (noted, ZERO, subtract(count, ONE)), ("sum", name))
        return compare("eq" if function == "min" else "ne", found, ZERO)

    def _known(self, length: Expr) -> int | None:
        for _ in self._ends:
            length = substitute(length, self._ends)
        form = linear(length)
        return None if form.atoms else form.constant

    def _word(self, expr: Expr) -> _Word:
        expr, u_as = (expr.args[0], "U") if expr.op == "shown" else (expr, "T")
        op, args = expr.op, expr.args
        if op == "const":
            codes = [const(ord(letter)) for letter in expr.value] or [ZERO]
            return _Word(const(len(expr.value)), lambda position: _pick(codes, position))
        if op == "element" and expr.type == TEXT:
            return _Word(ONE, lambda _: self._letter(expr.value, self.number(args[0]), u_as))
        if op == "chr":
            code = Expr(
                "checked", INT, (self.number(args[0]), const(_FIRST_TOKEN)), None, expr.location
            )
            return _Word(ONE, lambda _: code)
        if op == "region" and expr.type != "float[]":
            start, end = map(self.number, args)
            return _Word(
                subtract(end, start), lambda k: self._letter(expr.value, add(start, k), u_as)
            )
        if op == "concat":
            return reduce(self._joined, map(self._word, args))
        if op == "if":
            test, (then, otherwise) = self.number(args[0]), map(self._word, args[1:])
            same = then.length == otherwise.length
            length = then.length if same else choose(test, then.length, otherwise.length)
            return _Word(length, lambda k: choose(test, then.at(k), otherwise.at(k)))
        if op in ("getitem", "slice"):
            whole, start = self._word(args[0]), self.number(args[1])
            length = ONE if op == "getitem" else subtract(self.number(args[2]), start)
            return _Word(length, lambda k: whole.at(add(start, k)))
        if op == "fold":
            raise NotCompilable("it compares exact text with letters whose case is ignored")
        raise NotCompilable(f"it builds text with {op!r} in a guard or a score")

    def _joined(self, left: _Word, right: _Word) -> _Word:
        known = self._known(left.length)

        def at(position: Expr) -> Expr:
            if known is not None and position.op == "const":
                return (
                    left.at(position)
                    if position.value < known
                    else right.at(const(position.value - known))
                )
            beyond = right.at(subtract(position, left.length))
            return choose(compare("lt", position, left.length), left.at(position), beyond)

        return _Word(add(left.length, right.length), at)


def _tidy(position: Expr) -> Expr:
    return linear(position).expr()


def _pick(codes: list[Expr], position: Expr) -> Expr:
    if position.op == "const":
        return codes[min(position.value, len(codes) - 1)]
    return type_rules.select(codes, position)
