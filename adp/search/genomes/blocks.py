"""The answer of a genome alignment, and the ways to write it."""

import re
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from adp.drawing import draw
from adp.errors import InputError
from adp.lazy import cached_property
from adp.search.packing import Ints
from adp.search.paths import DELETION, INSERTION, cigar_of
from adp.sequences.alignment import Alignment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GAP = ord("-")


@dataclass(frozen=True)
class Genome:
    """A genome's name, and the length of each of its contigs, in their order."""

    name: str
    contigs: dict[str, int]

    @property
    def length(self) -> int:
        return sum(self.contigs.values())


@dataclass(frozen=True)
class Segment:
    """One genome's part in a block. `genome` is its place among the genomes.

    `start` and `end` are on the contig's forward strand, 0-based and half-open. `row` holds the
    letters with `-` for gaps; if `strand` is `"-"`, they are those of the reverse complement.
    """

    genome: int
    contig: str
    start: int
    end: int
    strand: str
    row: str = field(repr=False)


@dataclass(frozen=True)
class Block:
    """An alignment of two or more genomes, in their order. The first segment is on strand `"+"`.

    Blocks with the same `collinear` number follow each other in every genome that they share, and
    so make one locally collinear block. `score` sums the scores of the first row with each other.
    """

    segments: tuple[Segment, ...]
    collinear: int
    score: int | float

    @property
    def identity(self) -> float:
        """The share of matches in the columns that pair the first row with another. Gaps count."""
        matches, columns = self._tally
        return matches / columns

    def cigar(self, row: int = 1) -> str:
        """That row against the first, in SAM's `=XID`."""
        kinds = self._kinds(row)
        starts = np.flatnonzero(np.diff(kinds, prepend=-1))
        return cigar_of(np.column_stack([kinds[starts], np.diff(starts, append=len(kinds))]))

    @cached_property
    def _tally(self) -> tuple[int, int]:
        kinds = np.concatenate([self._kinds(row) for row in range(1, len(self.segments))])
        return len(kinds) - int(np.count_nonzero(kinds)), len(kinds)

    def _kinds(self, row: int) -> Ints:
        x, y = (np.frombuffer(self.segments[k].row.encode(), np.uint8) for k in (0, row))
        kinds: Ints = (x != y).astype(np.int8)
        kinds[x == _GAP], kinds[y == _GAP] = INSERTION, DELETION
        paired: Ints = kinds[(x != _GAP) | (y != _GAP)]
        return paired


@dataclass(frozen=True)
class GenomeAlignment:
    """Blocks in the order of their first segments. No letter of any genome is in two blocks."""

    genomes: tuple[Genome, ...]
    blocks: tuple[Block, ...] = field(repr=False)

    @property
    def identity(self) -> float:
        """As `Block.identity`, over all blocks. It is 0 if there is none."""
        matches, columns = (sum(block._tally[k] for block in self.blocks) for k in (0, 1))
        return matches / max(columns, 1)

    @property
    def coverage(self) -> tuple[float, ...]:
        """For each genome, the share of its letters that are in a block."""
        aligned = [0] * len(self.genomes)
        for segment in (each for block in self.blocks for each in block.segments):
            aligned[segment.genome] += segment.end - segment.start
        return tuple(n / genome.length for n, genome in zip(aligned, self.genomes, strict=True))

    def to_paf(self) -> str:
        """A line for each block, with the first genome as the target."""
        if len(self.genomes) > 2:
            raise InputError("PAF holds two genomes; write more as MAF or JSON")
        return "".join(map(self._paf_line, self.blocks))

    def to_maf(self) -> str:
        """A paragraph for each block. Each row is named `genome.contig`."""
        return "##maf version=1\n\n" + "".join(map(self._maf_paragraph, self.blocks))

    def to_dict(self) -> dict[str, object]:
        """The fields that `adp genome --json` prints."""
        genomes = [
            {"name": genome.name, "contigs": genome.contigs, "coverage": coverage}
            for genome, coverage in zip(self.genomes, self.coverage, strict=True)
        ]
        names = [each.name for each in fields(Segment) if each.name != "row"]
        blocks = [
            {
                **{"collinear": block.collinear, "score": block.score, "identity": block.identity},
                "segments": [{name: getattr(s, name) for name in names} for s in block.segments],
                "cigars": [block.cigar(row) for row in range(1, len(block.segments))],
            }
            for block in self.blocks
        ]
        return {"genomes": genomes, "identity": self.identity, "blocks": blocks}

    def plot(self, **options: Any) -> "Figure":
        """The blocks as ribbons between the genomes, as `adp.plot.genomes` draws them."""
        return draw("genomes", self, **options)

    def _paf_line(self, block: Block) -> str:
        target, query = block.segments
        (length, start), (query_length, query_start) = map(self._on_strand, block.segments)
        spans = (start, target.end), (query_start, query_start + query.end - query.start)
        alignment = Alignment(block.score, (target.row, query.row), spans, block.cigar())
        names, lengths = (target.contig, query.contig), (length, query_length)
        line = alignment.to_paf(names, lengths, query.strand == "-", nucleotides=True)
        return line.replace("\tcg:Z:", f"\tlb:i:{block.collinear}\tcg:Z:")

    def _maf_paragraph(self, block: Block) -> str:
        lines = [f"a score={block.score}"]
        for each in block.segments:
            name = re.sub(r"\s", "_", f"{self.genomes[each.genome].name}.{each.contig}")
            length, start = self._on_strand(each)
            lines.append(
                f"s {name} {start} {each.end - each.start} {each.strand} {length} {each.row}"
            )
        return "\n".join(lines) + "\n\n"

    def _on_strand(self, segment: Segment) -> tuple[int, int]:
        """The contig's length, and the segment's start as counted along its own strand."""
        length = self.genomes[segment.genome].contigs[segment.contig]
        return length, segment.start if segment.strand == "+" else length - segment.end
