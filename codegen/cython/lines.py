"""Generated code as a tree of lines, and its layout on the page."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

WIDTH = 119


@dataclass
class Line:
    """A statement or a comment. The head of a block ends in a colon, and has a `body`.

    In a chain of `if` and `elif` that compares one subject with numbers, `case` holds both.
    """

    text: str
    body: list[Line] = field(default_factory=list)
    case: tuple[str, int] | None = None

    @property
    def is_comment(self) -> bool:
        return self.text.startswith("#")


def flattened(lines: Iterable[Line], depth: int = 0) -> Iterator[tuple[int, str]]:
    """Each text with its depth of indentation."""
    for line in lines:
        yield depth, line.text
        yield from flattened(line.body, depth + 1)


def laid_out(lines: Iterable[Line], depth: int = 0) -> Iterator[str]:
    for level, text in flattened(lines, depth):
        indent = "    " * level
        if text.startswith("#"):
            yield from textwrap.wrap(
                text, WIDTH, initial_indent=indent, subsequent_indent=f"{indent}#   "
            )
        else:
            yield from _wrapped(text, indent)


def _wrapped(text: str, indent: str) -> Iterator[str]:
    """Breaks a long statement at the spaces that lie inside the fewest brackets."""
    depths, depth = [], 0
    for letter in text:
        depth += (letter in "([") - (letter in ")]")
        depths.append(depth)
    start, continued = 0, indent + " " * 8
    while len(text) - start > (room := max(40, WIDTH - len(indent))):
        spaces = [k for k in range(start + room // 3, start + room - 2) if text[k] == " "]
        end = min(spaces, key=lambda k: (depths[k], -k), default=text.find(" ", start + room - 2))
        if end < 0:
            break
        yield indent + text[start:end] + ("" if depths[end] else " \\")
        start, indent = end + 1, continued
    yield indent + text[start:]
