"""Rolls long runs of similar statements back into a loop, so that build time stays bounded.

A grammar with hundreds of nonterminals has thousands of statements in only a few shapes. They
differ in their numbers, and in the tables that they name. Each shape is written once. A constant
array has a row for each statement, with its shape and its numbers, and a loop runs through it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, islice

from adp.codegen.cython.constants import Constants
from adp.codegen.cython.lines import Line, flattened

# Fewer lines than this build quickly as they are, and run faster.
_FEWEST_LINES = 300
_LEAST_SAVING = 2
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?(?:LL)?|INFINITY"
_TOKEN = re.compile(rf"(\(-(?:{_NUMBER})\)|c'.'|\b(?:{_NUMBER})\b|\b[A-Za-z]\w*_\b)")


@dataclass
class _Row:
    """A few statements. If the row is a `test`, the next `skipped` rows run only where it holds."""

    lines: list[Line]
    test: bool = False
    skipped: int = 0

    def code(self) -> list[tuple[int, str]]:
        return [each for each in flattened(self.lines) if not each[1].startswith("#")]

    def comment(self) -> str:
        return next((text[2:] for _, text in flattened(self.lines) if text.startswith("#")), "")


class Roller:
    """`aliases` has the value of each local that never changes. `pointer` declares a new local."""

    def __init__(
        self, aliases: Mapping[str, str], constants: Constants, pointer: Callable[[str], str]
    ) -> None:
        self._aliases, self._constants, self._pointer = aliases, constants, pointer
        self._shapes: dict[str, str] = {}

    def rolled(self, lines: list[Line]) -> list[Line]:
        if not _is_long(lines):
            return lines

        def kind(line: Line) -> tuple[str | None, bool]:
            """A long loop is not like its neighbours, so only its own body is rolled."""
            return line.case and line.case[0], line.text.startswith("for ") and _is_long(line.body)

        found = []
        for (subject, is_long_loop), run in groupby(lines, key=kind):
            part = list(run)
            loop = [] if is_long_loop else self._loop(part, subject)
            found += loop or [Line(each.text, self.rolled(each.body)) for each in part]
        return found

    def _loop(self, lines: Sequence[Line], subject: str | None) -> list[Line]:
        """The loop that does what the lines do, or nothing if it would not be much shorter."""
        if subject:
            cases = {line.case[1]: list(_rows(line.body)) for line in lines if line.case}
            parts = [cases.get(k, []) for k in range(max(cases) + 1)]
        else:
            parts = [list(_rows(lines))]
        rows = [row for part in parts for row in part]
        alike: dict[object, list[int]] = {}
        for k, row in enumerate(rows):
            shape = tuple((depth, self._shape(text)) for depth, text in row.code())
            alike.setdefault((row.test, shape), []).append(k)
        before = sum(len(row.code()) for row in rows)
        after = sum(len(rows[members[0]].code()) + 2 for members in alike.values())
        if before < max(_FEWEST_LINES // 2, _LEAST_SAVING * after):
            return []
        name = self._constants.fresh_name("RULES")
        pointer, data, branches = self._pointer(name), [list[str]() for _ in rows], []
        for number, members in enumerate(alike.values()):
            body, columns = self._merged([rows[k] for k in members], pointer)
            branches.append(Line(f"{'elif' if number else 'if'} {pointer}[0] == {number}:", body))
            for place, k in enumerate(members):
                data[k] = [str(number), *(each[place] for each in columns), *"0" * rows[k].test]
        offsets = [0, *accumulate(map(len, data))]
        for k, row in enumerate(rows):
            if row.test:
                data[k][-1] = str(offsets[k + 1 + row.skipped] - offsets[k])
        self._constants.add(name, "int", zip(data, (row.comment() for row in rows), strict=True))
        first, end, guard = "0", str(offsets[-1]), ""
        if subject:
            starts = [str(offsets[k]) for k in accumulate(map(len, parts), initial=0)]
            self._constants.add(f"{name}_STARTS", "int", [(starts, "")])
            first, end = f"{name}_STARTS[{subject}]", f"{name}_STARTS[{subject} + 1]"
            guard = f"if {subject} < {len(parts)}:"
        loop = [
            Line(f"# Each row of {name} holds the number of a branch, and what that branch reads."),
            Line(f"{pointer} = {name} + {first}".removesuffix(" + 0")),
            Line(f"while {pointer} < {name} + {end}:", branches),
        ]
        return [Line(guard, loop)] if guard else loop

    def _shape(self, text: str) -> str:
        """The text without its numbers, and with each alias spelled out."""

        def blank(match: re.Match[str]) -> str:
            token = match[0]
            if token in self._aliases:
                return f"({self._shape(self._aliases[token])})"
            return token if token.endswith("_") else "?." if _is_float(token) else "?"

        if text not in self._shapes:
            self._shapes[text] = _TOKEN.sub(blank, text)
        return self._shapes[text]

    def _merged(self, rows: Sequence[_Row], pointer: str) -> tuple[list[Line], list[Sequence[str]]]:
        """The code for rows of one shape, and the columns of the numbers in which they differ."""
        columns: list[Sequence[str]] = []

        def column(values: Sequence[str]) -> str:
            if values not in columns:
                columns.append(values)
            return f"{pointer}[{1 + columns.index(values)}]"

        def merge(texts: Iterable[str]) -> str:
            return "".join(map(piece, zip(*map(_TOKEN.split, texts), strict=True)))

        def piece(tokens: Sequence[str]) -> str:
            if len(set(tokens)) == 1:
                return tokens[0]
            if tokens[0] in self._aliases:
                return f"({merge(self._aliases[each] for each in tokens)})"
            values = [each.strip("()").removeprefix("c") for each in tokens]
            if not _is_float(tokens[0]):
                return column(values)
            places = [str(self._constants.place("float", [each])) for each in values]
            return f"{Constants.pool('float')}[{column(places)}]"

        top = Line("")
        parents = [top]
        for variants in zip(*(row.code() for row in rows), strict=True):
            line = Line(merge(text for _, text in variants))
            parents[variants[0][0]].body.append(line)
            parents[variants[0][0] + 1 :] = [line]
        width = 1 + len(columns)
        if rows[0].test:
            step = f"{width + 1} if ({top.body.pop().text[3:-1]}) else {pointer}[{width}]"
            return [*top.body, Line(f"{pointer} += {step}")], columns
        return [*top.body, Line(f"{pointer} += {width}")], columns


def _is_long(lines: Sequence[Line]) -> bool:
    return next(islice(flattened(lines), _FEWEST_LINES, None), None) is not None


def _is_float(token: str) -> bool:
    return "'" not in token and any(mark in token for mark in ".eI")


def _rows(lines: Sequence[Line]) -> Iterator[_Row]:
    """A row ends after a block, or before a comment. An `if` around several rows becomes a test."""
    pending: list[Line] = []
    for k, line in enumerate(lines):
        has_else = k + 1 < len(lines) and lines[k + 1].text.startswith(("elif ", "else:"))
        if line.is_comment and not all(each.is_comment for each in pending):
            yield _Row(pending)
            pending = []
        inner = list(_rows(line.body)) if line.text.startswith("if ") and not has_else else []
        if len(inner) > 1:
            yield from (_Row([*pending, Line(line.text)], True, len(inner)), *inner)
            pending = []
            continue
        pending.append(line)
        if line.body and not has_else:
            yield _Row(pending)
            pending = []
    if not all(each.is_comment for each in pending):
        yield _Row(pending)
