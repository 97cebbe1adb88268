"""One alignment of two sequences, and the ways to write it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Self

from adp.errors import InputError
from adp.sequences import sam
from adp.sequences.fields import format_fasta, plain_field
from adp.sequences.sam import sam_header as sam_header  # Programs import it from here.

Span = tuple[int, int]

_MARKS = str.maketrans("=XID", "|.  ")
_FLATTENED = dict.fromkeys((*range(32), 0x7F), "\N{MIDDLE DOT}")


@dataclass(frozen=True)
class Alignment:
    """Two rows with `-` for gaps, the 0-based half-open span of each, and the score.

    `cigar` uses SAM's `=XID` with the first sequence as the reference. It, not the rows, says where
    the gaps are, since a text may hold `-` itself.
    """

    score: int | float
    rows: tuple[str, str]
    spans: tuple[Span, Span]
    cigar: str

    @classmethod
    def from_cigar(
        cls, score: int | float, x: str, y: str, cigar: str, starts: tuple[int, int] = (0, 0)
    ) -> Self:
        """The alignment that `cigar` spells out from `starts` in the whole sequences."""
        if not re.fullmatch(r"(?:\d+[=XID])*", cigar):
            raise InputError(f"a CIGAR string is counts of =, X, I and D, not {cigar[:40]!r}")
        i, j = starts
        top, bottom = [], []
        for length, operation in _runs(cigar):
            down, across = length * (operation != "I"), length * (operation != "D")
            if i + down > len(x) or j + across > len(y):
                raise InputError("the CIGAR string runs past the end of a sequence")
            top.append(x[i : i + down] or "-" * length)
            bottom.append(y[j : j + across] or "-" * length)
            i, j = i + down, j + across
        return cls(score, ("".join(top), "".join(bottom)), ((starts[0], i), (starts[1], j)), cigar)

    @classmethod
    def from_operations(
        cls, score: int | float, x: str, y: str, operations: str, starts: tuple[int, int] = (0, 0)
    ) -> Self:
        """Like `from_cigar`, from a string with one of `=XID` for each column."""
        cigar = "".join(f"{len(list(run))}{operation}" for operation, run in groupby(operations))
        return cls.from_cigar(score, x, y, cigar, starts)

    @property
    def operations(self) -> str:
        """One of `=XID` for each column."""
        return "".join(operation * length for length, operation in _runs(self.cigar))

    @property
    def identity(self) -> float:
        """The share of columns that are matches."""
        return self._count("=") / max(1, self._count("=XID"))

    def __str__(self) -> str:
        return self.to_text()

    def to_text(self, names: tuple[str, str] = ("x", "y"), width: int = 60) -> str:
        """Blocks of `width` columns. Each row stands between its 0-based start and its end."""
        if width < 1:
            raise InputError(f"width must be 1 or more, not {width}")
        labels = [name.translate(_FLATTENED) for name in names]
        margin = max(map(len, labels))
        digits = len(str(max(end for _, end in self.spans)))
        positions = [start for start, _ in self.spans]
        operations = self.operations
        blocks = []
        for column in range(0, len(operations), width):
            part = operations[column : column + width]
            lines = []
            for side, gap in enumerate("ID"):
                start = positions[side]
                positions[side] += len(part) - part.count(gap)
                row = self.rows[side][column : column + width].translate(_FLATTENED)
                lines.append(f"{labels[side]:<{margin}} {start:>{digits}} {row} {positions[side]}")
            lines.insert(1, (" " * (margin + digits + 2) + part.translate(_MARKS)).rstrip())
            blocks.append("\n".join(lines))
        return "\n\n".join(blocks) or "(empty alignment)"

    def to_fasta(self, names: tuple[str, str] = ("x", "y")) -> str:
        """The two gapped rows as FASTA."""
        return "".join(map(format_fasta, names, self.rows))

    def to_sam(
        self,
        names: tuple[str, str] = ("x", "y"),
        query: str | None = None,
        reverse: bool = False,
        secondary: bool = False,
        *,
        qualities: str | None = None,
    ) -> str:
        """One SAM line, to go under `sam_header`.

        Given the whole `query`, its unaligned ends are soft-clipped; else the line holds what is
        aligned. `reverse` says that the second row is the reverse complement of the read, and
        `secondary` that the read has a better line. `qualities` are those of the line's letters,
        in the order in which they were read, so they are reversed with the read.
        """
        (start, _), (query_start, query_end) = self.spans
        letters = self._letters(1) if query is None else query
        letters = sam.bases(letters, names[1])
        sam.bases(self._letters(0), names[0])
        quality = sam.quality_field(qualities, len(letters), names[1])[:: -1 if reverse else 1]
        runs = sam.compared_bases(self.rows, self.cigar)
        # SAM places a read by its first aligned base, so deletions at the ends are left out.
        if runs and runs[0][1] == "D":
            start += runs.pop(0)[0]
        if runs and runs[-1][1] == "D":
            runs.pop()
        read = sam.read_name(names[1])
        if not self._count("=X"):
            return sam.line(read, 4, "*", 0, 0, "*", "*", 0, 0, letters or "*", quality)
        edits = sum(length for length, operation in runs if operation != "=")
        if query is not None:
            runs = [(query_start, "S"), *runs, (len(query) - query_end, "S")]
        cigar = "".join(f"{length}{operation}" for length, operation in runs if length)
        flag = 16 * reverse + 256 * secondary
        place = (read, flag, sam.reference_name(names[0]), start + 1, 255, cigar)
        tags = f"NM:i:{edits}", sam.score_tag(self.score)
        return sam.line(*place, "*", 0, 0, letters, quality, *tags)

    def to_paf(
        self,
        names: tuple[str, str] = ("x", "y"),
        lengths: tuple[int, int] | None = None,
        reverse: bool = False,
        *,
        nucleotides: bool | None = None,
    ) -> str:
        """One PAF line. `lengths` are those of the whole sequences; by default, the spans' ends.

        `reverse` says that the second row and its span are on the query's reverse complement.
        Among `nucleotides`, N and other ambiguity codes match nothing. By default the rows tell.
        """
        (start, end), (query_start, query_end) = self.spans
        length, query_length = lengths or (end, query_end)
        if reverse:
            query_start, query_end = query_length - query_end, query_length - query_start
        if nucleotides is None:
            nucleotides = sam.are_nucleotides(*self.rows)
        runs = sam.compared_bases(self.rows, self.cigar) if nucleotides else [*_runs(self.cigar)]
        matches = sum(count for count, operation in runs if operation == "=")
        columns = self._count("=XID")
        target, query = (plain_field(name) or "*" for name in names)
        return sam.line(
            *(query, query_length, query_start, query_end, "-" if reverse else "+"),
            *(target, length, start, end, matches, columns, 255),
            *(f"NM:i:{columns - matches}", sam.score_tag(self.score)),
            "cg:Z:" + "".join(f"{count}{operation}" for count, operation in runs),
        )

    def to_biopython(self, sequences: tuple[Any, Any] | None = None) -> Any:
        """A `Bio.Align.Alignment`, over the whole `sequences` if they are given.

        Without them, the letters before each span are undefined and the positions still hold.
        """
        import numpy as np
        from Bio import Align
        from Bio.Seq import Seq

        corners = [(self.spans[0][0], self.spans[1][0])]
        for (down, across), runs in groupby(_runs(self.cigar), _direction):
            length = sum(length for length, _ in runs)
            corners.append((corners[-1][0] + down * length, corners[-1][1] + across * length))
        whole: list[Any] = list(sequences or map(self._letters, (0, 1)))
        for side, (start, end) in enumerate(self.spans):
            if start and not sequences:
                known = whole[side]
                if not known.isascii():
                    raise InputError("Biopython needs the whole sequences for text beyond ASCII")
                whole[side] = Seq({start: known} if known else None, length=end)
        result = Align.Alignment(whole, np.array(corners).T)
        result.score = self.score
        return result

    def _letters(self, side: int) -> str:
        columns = zip(self.rows[side], self.operations, strict=True)
        return "".join(letter for letter, operation in columns if operation != "ID"[side])

    def _count(self, operations: str) -> int:
        return sum(length for length, operation in _runs(self.cigar) if operation in operations)


def _runs(cigar: str) -> Iterator[tuple[int, str]]:
    return ((int(length), operation) for length, operation in re.findall(r"(\d+)(\D)", cigar))


def _direction(run: tuple[int, str]) -> tuple[bool, bool]:
    return run[1] != "I", run[1] != "D"
