"""Rewrites expressions on text and tokens as expressions on their codes, for the kernels.

A letter's code is its code point. So is that of a token that is a single character; other tokens
are numbered past the end of Unicode, beginning with those that the grammar spells out.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import add, all_of, any_of, choose, select, subtract
from adp.ir.expressions import (
    FALSE,
    INT,
    NUMERIC,
    ONE,
    TEXT,
    TOKEN,
    ZERO,
    Const,
    Element,
    Expr,
    Extent,
    Find,
    Fold,
    Follow,
    FollowRegion,
    Lookup,
    Member,
    Param,
    Reduce,
    Region,
    Shown,
    Var,
    substitute,
    walk,
)
from adp.ir.linear import linear
from adp.ir.recurrence import Recurrence, Rule, Track
from adp.sequences import alphabets

_FIRST_TOKEN = 0x110000
_LONGEST_UNROLLED = 64
_LARGEST_TABLE, _WIDEST_ALPHABET = 1024, 128
# Kernels read a track of vectors as an array with two axes, whose name has this ending.
ENTRIES = ".entries"


class TokenCodes:
    """Numbers tokens as they come, after those that are `known`, which it leaves unchanged."""

    def __init__(self, literals: Iterable[Hashable], known: "TokenCodes | None" = None) -> None:
        self._known: dict[Hashable, int] = known._codes if known else {}
        self._codes: dict[Hashable, int] = {}
        for literal in literals:
            self.code(literal)

    def code(self, token: Hashable) -> int:
        if isinstance(token, str) and len(token) == 1:
            return ord(token)
        if token in self._known:
            return self._known[token]
        return self._codes.setdefault(token, _FIRST_TOKEN + len(self._known) + len(self._codes))


def token_literals(recurrence: Recurrence) -> list[Hashable]:
    """The constants that a token may be compared with."""
    if all(track.kind != TOKEN for track in recurrence.tracks):
        return []
    return [
        literal
        for expr in recurrence.expressions(*recurrence.algebras.values())
        for node in walk(expr)
        for literal in _compared_constants(node)
    ]


def _compared_constants(node: Expr) -> Iterable[Hashable]:
    if isinstance(node, Find) and node.kind == TOKEN and isinstance(node.keys, tuple):
        return node.keys
    sides = node.args if node.op in (ops.EQ, ops.NE) else ()
    return [literal for side in sides for literal in _constant_cases(side)]


def _constant_cases(expr: Expr) -> Iterator[Hashable]:
    if isinstance(expr, Const):
        yield expr.value
    for case in expr.args[1:] if expr.op is ops.IF else ():
        yield from _constant_cases(case)


class _Word(NamedTuple):
    """A text or a region: its length, and the code at a position that lies within it."""

    length: Expr
    at: Callable[[Expr], Expr]


class Encoder:
    """Rewrites the expressions of one rule, whose fixed-size regions have known lengths."""

    def __init__(self, tracks: Sequence[Track], rule: Rule | None, tokens: TokenCodes) -> None:
        self._of_vectors = {track.name for track in tracks if track.has_vectors}
        self._keeping_u = {track.name for track in tracks if track.keeps_u}
        self._tokens = tokens
        self._loops = 0
        # By identity, since equal expressions may stand at different places in the file.
        self._done: dict[int, tuple[Expr, Expr]] = {}
        self._ends = {
            argument.cuts[track][1]: add(Var(argument.cuts[track][0]), Const(size.low))
            for argument in (rule.arguments if rule else ())
            for track, size in argument.sizes.items()
            if size.fixed
        }

    def number(self, expr: Expr) -> Expr:
        """A number or a truth value, with no text left inside it."""
        if id(expr) not in self._done:
            self._done[id(expr)] = expr, self._number(expr)
        return self._done[id(expr)][1]

    def _number(self, expr: Expr) -> Expr:
        if expr.type not in NUMERIC or (isinstance(expr, Member) or expr.op is ops.GETITEM):
            raise NotApplicable(f"it computes with {expr.op!r} on text or tuples")
        if not expr.args:
            return expr
        if isinstance(expr, Find):
            return self._find(expr)
        if isinstance(expr, Element) and expr.name in self._of_vectors:
            expr = expr.renamed(expr.name + ENTRIES)
        if all(arg.type in NUMERIC for arg in expr.args):
            return expr.with_args(map(self.number, expr.args))
        if isinstance(expr, Lookup):
            return self._lookup(expr)
        if expr.op is ops.ORD:
            return self._symbol(expr.args[0])
        if expr.op is ops.LEN:
            return self._word(expr.args[0]).length
        if expr.op is ops.CONTAINS:
            return self._contains(*map(self._word, expr.args))
        if expr.op in (ops.EQ, ops.NE):
            same = self._same(*expr.args)
            return same if expr.op is ops.EQ else ops.NOT(same)
        if expr.op in (ops.LT, ops.LE, ops.GT, ops.GE) and expr.args[0].type == TEXT:
            return self._ordered(expr, *map(self._word, expr.args))
        raise NotApplicable(f"it computes with {expr.op!r} on text or tuples")

    def _lookup(self, expr: Lookup) -> Expr:
        """`name.rows` maps a code to its row in the matrix, and its last entry all later codes."""
        rows = f"{expr.name.removesuffix('*')}.rows"
        last = subtract(Extent(rows), ONE)
        indexes = []
        for symbol in expr.args:
            row = Element(rows, INT, (ops.MIN(self._symbol(symbol), last),))
            indexes.append(ops.CHECKED(row, Extent(expr.name), at=expr.location))
        return Element(expr.name, expr.type, indexes)

    def _find(self, find: Find) -> Expr:
        """The keys are bound as a trie, in which the node where a key ends is that key's place."""
        key, trie = find.args[0], f"{find.table}.trie"
        root = Param(f"{find.table}.root", INT)
        if key.type != TEXT:
            code = self.number(key) if key.type == INT else self._symbol(key)
            node: Expr = Follow(trie, INT, (root, code))
        elif place := self._from_table(find):
            return place
        else:
            node = self._followed(trie, root, key)
        # The other nodes have numbers that would not fit into narrow lanes.
        size = Extent(find.keys) if isinstance(find.keys, str) else Const(len(find.keys))
        return ops.MIN(node, size)

    def _from_table(self, find: Find) -> Expr | None:
        """For a few letters and keys that are written out, a table over all their combinations."""
        word = self._word(find.args[0])
        if isinstance(find.keys, str) or (size := self._known(word.length)) is None:
            return None
        folded = [alphabets.fold(str(key), find.kind) for key in find.keys]
        letters = sorted({letter for key in folded if len(key) == size for letter in key})
        codes, base = list(map(ord, letters)), len(letters) + 1
        if not codes or codes[-1] - codes[0] > _WIDEST_ALPHABET or base**size > _LARGEST_TABLE:
            return None
        # All other letters have the last digit, and an index past either end of a table gives that.
        span = range(codes[0] - 1, codes[-1] + 2)
        digits = [codes.index(code) if code in codes else len(codes) for code in span]
        spelled = ("".join(each) for each in product([*letters, ""], repeat=size))
        places = [
            folded.index(each) if len(each) == size and each in folded else len(folded)
            for each in spelled
        ]

        def picked(k: int, entries: Iterable[int]) -> Expr:
            return ops.PICK(subtract(word.at(Const(k)), Const(span[0])), *map(Const, entries))

        if size == 1:
            return picked(0, (places[digit] for digit in digits))
        parts = (picked(k, (d * base ** (size - 1 - k) for d in digits)) for k in range(size))
        return ops.PICK(reduce(add, parts), *map(Const, places))

    def _followed(self, trie: str, node: Expr, text: Expr) -> Expr:
        """The node that a text leads to from another."""
        if text.op is ops.CONCAT:
            return self._followed(trie, self._followed(trie, node, text.args[0]), text.args[1])
        if text.op is ops.IF:
            cases = (self._followed(trie, node, each) for each in text.args[1:])
            return choose(self.number(text.args[0]), *cases)
        word = self._word(text)
        size = self._known(word.length)
        if isinstance(text, Region) and (size is None or size > _LONGEST_UNROLLED):
            start, end = map(self.number, text.args)
            return FollowRegion(trie, node, start, end, text.name)
        if size is None or size > _LONGEST_UNROLLED:
            raise NotApplicable("it looks up a piece of a text whose length is not fixed")
        for k in range(size):
            node = Follow(trie, INT, (node, word.at(Const(k))))
        return node

    def _symbol(self, expr: Expr) -> Expr:
        if expr.op is ops.IF:
            return choose(self.number(expr.args[0]), *map(self._symbol, expr.args[1:]))
        if isinstance(expr, Const) and (expr.type != TEXT or len(expr.value) != 1):
            code = self._tokens.code(expr.value)
            return Const(code, is_letter=code < _FIRST_TOKEN)
        if isinstance(expr, Element) and expr.type in (TEXT, TOKEN):
            return self._letter(expr.name, self.number(expr.args[0]), "T")
        word = self._word(expr)
        if self._known(word.length) != 1:
            raise NotApplicable("it uses a text of several letters as one symbol")
        return word.at(ZERO)

    def _letter(self, track: str, position: Expr, u_as: str) -> Expr:
        """The code at a position. `u_as` is the letter that stands for a U that equals T."""
        code = Element(track, INT, (position,))
        if track not in self._keeping_u:
            return code
        return choose(ops.EQ(code, _code_of(alphabets.KEPT_U)), _code_of(u_as), code)

    def _same(self, left: Expr, right: Expr) -> Expr:
        if TOKEN in (left.type, right.type):
            return ops.EQ(*map(self._token, (left, right)))
        first, second = self._word(left), self._word(right)
        sizes = self._known(first.length), self._known(second.length)
        if None not in sizes:
            return self._agree(first, second, ZERO) if sizes[0] == sizes[1] else FALSE
        shorter, longer = (first, second) if sizes[0] is not None else (second, first)
        equally_long = ops.EQ(first.length, second.length)
        return all_of([equally_long, self._agree(shorter, longer, ZERO)])

    def _token(self, expr: Expr) -> Expr:
        is_given = isinstance(expr, Param) and expr.type == TEXT
        return Param(f"{expr.fields[0]}.token", INT) if is_given else self._symbol(expr)

    def _ordered(self, expr: Expr, left: _Word, right: _Word) -> Expr:
        """The first letters that differ decide, and else the lengths."""
        first, second = self._known(left.length), self._known(right.length)
        if first is None or second is None or min(first, second) > _LONGEST_UNROLLED:
            raise NotApplicable("it orders texts whose lengths are not fixed")
        pairs = [(left.at(Const(k)), right.at(Const(k))) for k in range(min(first, second))]
        pairs += [(Const(first), Const(second))] * (first != second or not pairs)
        result = expr.with_args(pairs.pop())
        for pair in reversed(pairs):
            result = choose(ops.EQ(*pair), result, expr.with_args(pair))
        return result

    def _contains(self, whole: _Word, part: _Word) -> Expr:
        places = add(subtract(whole.length, part.length), ONE)
        return self._quantify("max", places, lambda offset: self._agree(part, whole, offset))

    def _agree(self, part: _Word, whole: _Word, offset: Expr) -> Expr:
        def same_at(position: Expr) -> Expr:
            return ops.EQ(part.at(position), whole.at(_tidy(add(offset, position))))

        return self._quantify("min", part.length, same_at)

    def _quantify(self, function: str, count: Expr, test: Callable[[Expr], Expr]) -> Expr:
        """Whether a test holds at all (`min`) or at any (`max`) of the first `count` positions."""
        known = self._known(count)
        if known is not None and known <= _LONGEST_UNROLLED:
            return (all_of if function == "min" else any_of)(test(Const(k)) for k in range(known))
        self._loops += 1
        name = f"k.letter{self._loops}"
        held = test(Var(name))
        noted = choose(held, ZERO, ONE) if function == "min" else choose(held, ONE, ZERO)
        found = Reduce("sum", name, noted, ZERO, subtract(count, ONE))
        return (ops.EQ if function == "min" else ops.NE)(found, ZERO)

    def _known(self, length: Expr) -> int | None:
        for _ in self._ends:
            length = substitute(length, self._ends)
        form = linear(length)
        return None if form.atoms else form.constant

    def _word(self, expr: Expr) -> _Word:
        expr, u_as = (expr.args[0], "U") if isinstance(expr, Shown) else (expr, "T")
        op, args = expr.op, expr.args
        if isinstance(expr, Const):
            codes = [_code_of(letter) for letter in expr.value] or [ZERO]
            return _Word(Const(len(expr.value)), lambda position: _pick(codes, position))
        if isinstance(expr, Element) and expr.type == TEXT:
            track = expr.name
            return _Word(ONE, lambda _: self._letter(track, self.number(args[0]), u_as))
        if op is ops.CHR:
            code = ops.CHECKED(self.number(args[0]), Const(_FIRST_TOKEN), at=expr.location)
            return _Word(ONE, lambda _: code)
        if isinstance(expr, Region) and expr.type in (TEXT, "int[]", "token[]"):
            name = expr.name
            start, end = map(self.number, args)
            return _Word(subtract(end, start), lambda k: self._letter(name, add(start, k), u_as))
        if op is ops.CONCAT:
            return reduce(self._joined, map(self._word, args))
        if op is ops.IF:
            test, (then, otherwise) = self.number(args[0]), map(self._word, args[1:])
            same = then.length == otherwise.length
            length = then.length if same else choose(test, then.length, otherwise.length)
            return _Word(length, lambda k: choose(test, then.at(k), otherwise.at(k)))
        if op in (ops.GETITEM, ops.SLICE):
            whole, start = self._word(args[0]), self.number(args[1])
            length = ONE if op is ops.GETITEM else subtract(self.number(args[2]), start)
            return _Word(length, lambda k: whole.at(add(start, k)))
        if isinstance(given := args[0] if isinstance(expr, Fold) else expr, Param):
            array = f"{given.name}.{expr.kind if isinstance(expr, Fold) else 'codes'}"
            return _Word(Extent(given.name), lambda k: _letter_of(array, Extent(given.name), k))
        if isinstance(expr, Fold):
            raise NotApplicable("it compares exact text with letters whose case is ignored")
        raise NotApplicable(f"it builds text with {op!r} in a guard or a score")

    def _joined(self, left: _Word, right: _Word) -> _Word:
        known = self._known(left.length)

        def at(position: Expr) -> Expr:
            if known is not None and isinstance(position, Const):
                return (
                    left.at(position)
                    if position.value < known
                    else right.at(Const(position.value - known))
                )
            beyond = right.at(subtract(position, left.length))
            return choose(ops.LT(position, left.length), left.at(position), beyond)

        return _Word(add(left.length, right.length), at)


def _code_of(letter: str) -> Expr:
    return Const(ord(letter), is_letter=True)


def _letter_of(array: str, size: Expr, position: Expr) -> Expr:
    """Vector code may test a letter of a text parameter before it tests the length."""
    if position.op is not ops.CHECKED:
        position = ops.MAX(ZERO, ops.MIN(position, subtract(size, ONE)))
    return Element(array, INT, (position,))


def _tidy(position: Expr) -> Expr:
    return linear(position).expr()


def _pick(codes: Sequence[Expr], position: Expr) -> Expr:
    if isinstance(position, Const):
        return codes[min(position.value, len(codes) - 1)]
    return select(codes, position)
