"""One alignment that a search found, and the ways to write it."""

import re
from dataclasses import dataclass, field

from adp.sequences.alignment import Alignment, Span
from adp.sequences.fields import plain_field


@dataclass(frozen=True)
class Hit:
    """A local alignment of a query with a target of the database.

    `alignment` has the target as its first row. If `strand` is `"-"`, its second row and span are
    on the query's reverse complement. `query_span` and `target_span` are always on the sequences
    as given, 0-based and half-open.
    """

    query: str
    target: str
    strand: str
    bit_score: float
    evalue: float
    alignment: Alignment
    query_length: int
    target_length: int
    _nucleotides: bool | None = field(default=None, repr=False, compare=False)

    @property
    def score(self) -> int | float:
        return self.alignment.score

    @property
    def target_span(self) -> Span:
        return self.alignment.spans[0]

    @property
    def query_span(self) -> Span:
        start, end = self.alignment.spans[1]
        if self.strand == "+":
            return start, end
        return self.query_length - end, self.query_length - start

    def to_table(self) -> str:
        """One line of BLAST's 12-column table. Its positions are 1-based and include both ends."""
        cigar, columns = self.alignment.cigar, len(self.alignment.rows[0])
        matches, mismatches = (sum(map(int, re.findall(rf"(\d+){op}", cigar))) for op in "=X")
        (query_start, query_end), (start, end) = self.query_span, self.target_span
        fields = (
            *(plain_field(self.query), plain_field(self.target), f"{100 * matches / columns:.3f}"),
            *(columns, mismatches, cigar.count("I") + cigar.count("D")),
            *(query_start + 1, query_end),
            *((start + 1, end) if self.strand == "+" else (end, start + 1)),
            *(_evalue_text(self.evalue), f"{self.bit_score:.1f}"),
        )
        return "\t".join(map(str, fields)) + "\n"

    def to_paf(self) -> str:
        """One PAF line, with a CIGAR."""
        lengths = self.target_length, self.query_length
        names, reverse = (self.target, self.query), self.strand == "-"
        return self.alignment.to_paf(names, lengths, reverse, nucleotides=self._nucleotides)

    def to_text(self) -> str:
        """A heading and the two rows, for reading."""
        query = self.query + " (reversed)" * (self.strand == "-")
        return (
            f"score {self.score}, {self.bit_score:.1f} bits, E-value {_evalue_text(self.evalue)}, "
            f"{self.alignment.identity:.1%} identity\n"
            f"{self.alignment.to_text((self.target, query))}\n\n"
        )

    def to_dict(self) -> dict[str, object]:
        """The fields that `adp search --json` prints."""
        names = ["query", "target", "strand", "query_span", "target_span", "query_length"]
        names += ["target_length", "score", "bit_score", "evalue"]
        fields = {name: getattr(self, name) for name in names}
        return fields | {"identity": self.alignment.identity, "cigar": self.alignment.cigar}


def _evalue_text(evalue: float) -> str:
    if evalue < 1e-300:
        return "0.0"
    return f"{evalue:.2e}" if evalue < 1e-3 else f"{evalue:.3g}"
