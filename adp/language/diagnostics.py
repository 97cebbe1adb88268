"""Places in a grammar file, and messages that point at them."""

from dataclasses import dataclass

from adp.errors import GrammarError

_WIDEST_EXCERPT = 160


@dataclass(frozen=True)
class Source:
    """The text of a grammar file, and the name that messages call it by."""

    name: str
    text: str


@dataclass(frozen=True)
class Location:
    """A half-open range of characters in a source."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        """What the range holds, on one line."""
        return " ".join(self.source.text[self.start : self.end].split())

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    def describe(self, problem: str, hint: str = "") -> str:
        """`file:line:column: problem`, then the line with carets below the range, then the hint."""
        text = self.source.text
        line_start = text.rfind("\n", 0, self.start) + 1
        line = text[line_start:].partition("\n")[0]
        column = self.start - line_start
        skipped = max(0, column - _WIDEST_EXCERPT // 2) if len(line) > _WIDEST_EXCERPT else 0
        shown = "".join(c if c.isprintable() else " " for c in line[skipped:][:_WIDEST_EXCERPT])
        width = max(1, min(self.end - self.start, len(shown) - column + skipped))
        lines = [
            f"{self.source.name}:{self.line}:{column + 1}: {problem}",
            f"{self.line:>5} | {shown}",
            f"      | {' ' * (column - skipped)}{'^' * width}",
        ]
        return "\n".join([*lines, f"hint: {hint}"] if hint else lines)

    def error(self, problem: str, hint: str = "") -> GrammarError:
        return GrammarError(self.describe(problem, hint))
