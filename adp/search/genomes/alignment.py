"""`align_genomes`: checks its arguments, and aligns the later genomes with each one in turn."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from adp.errors import InputError
from adp.io import guess_alphabet
from adp.search._kernels import STOP
from adp.search.alphabets import DNA
from adp.search.genomes.anchors import find_anchors
from adp.search.genomes.blocks import Block, Genome, GenomeAlignment
from adp.search.genomes.merging import Member, Merger
from adp.search.genomes.pair import PairAligner, Settings
from adp.search.packing import Packed, records_of
from adp.search.paths import GapCloser
from adp.search.scoring import Scoring
from adp.search.statistics.extreme_values import scaled_gumbel, ungapped_gumbel
from adp.search.threads import ordered_map
from adp.settings import thread_count
from adp.suggestions import unknown
from adp.text.corpus import length_option

_SHORTEST_ANCHOR = 8


def align_genomes(
    *genomes: object,
    names: Sequence[str] | None = None,
    anchors: str = "mum",
    min_length: int = 20,
    min_weight: int = 60,
    core: bool = False,
    drop: float = 60,
    scoring: Scoring | None = None,
    threads: int | None = None,
    progress: Callable[[int], None] | None = None,
) -> GenomeAlignment:
    """Align two or more genomes that may be rearranged.

    A genome is a `pathlib.Path`, a sequence, a mapping of contig names to sequences, or an iterable
    of sequences or records. `anchors` is `"mum"` or `"mem"`, of at least `min_length` letters. A
    locally collinear block must pair `min_weight` letters. A block ends where its score falls by
    `drop` bits. With `core`, the anchors and the blocks are those that all genomes share.
    `progress` is called with each number of letters aligned.
    """
    if anchors not in ("mum", "mem"):
        raise InputError(unknown("kind of anchor", anchors, ("mum", "mem")))
    if len(genomes) < 2:
        raise InputError(f"an alignment needs two or more genomes, and {len(genomes)} was given")
    if not isinstance(drop, int | float) or not 0 < drop <= 10_000:
        raise InputError(f"drop must be above 0 and at most 10,000 bits, not {drop!r}")
    if scoring is not None and scoring.alphabet != DNA:
        raise InputError("genomes need a scoring scheme for DNA")
    # The default gaps cost so much that they hardly change the law, which saves its simulation.
    scheme = scoring or Scoring("DNA")
    law = scaled_gumbel(scheme) if scoring else ungapped_gumbel(scheme)
    settings = Settings(
        closer=GapCloser(scheme),
        law=law,
        drop=law.drop_of(drop),
        min_length=length_option("min_length", min_length, _SHORTEST_ANCHOR),
        min_weight=length_option("min_weight", min_weight, 0),
        progress=progress or (lambda _: None),
    )
    read = [_read(*each) for each in zip(genomes, _names(genomes, names), strict=True)]
    described, packed = tuple(each for each, _ in read), [each for _, each in read]
    blocks = _blocks(described, packed, settings, anchors == "mum", core, thread_count(threads))
    return GenomeAlignment(described, tuple(blocks))


def name_of_file(path: str | os.PathLike[str]) -> str:
    """`strain` for `data/strain.fa.gz`."""
    return os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(path)))[0]


def _blocks(
    genomes: Sequence[Genome],
    packed: Sequence[Packed],
    settings: Settings,
    unique: bool,
    core: bool,
    threads: int,
) -> Iterator[Block]:
    merger = Merger(genomes, packed, settings.closer)
    unaligned = [replace(each, codes=each.codes.copy()) for each in packed]
    places = [
        dict(zip(g.contigs, p.starts, strict=True)) for g, p in zip(genomes, packed, strict=True)
    ]
    for reference in range(1 if core else len(genomes) - 1):
        members = list(_members(unaligned, reference, settings, unique, core, threads))
        least_rows = len(genomes) if core else 2
        for block in merger.blocks(reference, members, least_rows, settings.min_length):
            for segment in block.segments:
                origin = places[segment.genome][segment.contig]
                unaligned[segment.genome].codes[origin + segment.start : origin + segment.end] = (
                    STOP
                )
            yield block


def _members(
    packed: Sequence[Packed],
    reference: int,
    settings: Settings,
    unique: bool,
    core: bool,
    threads: int,
) -> Iterator[Member]:
    """The links of the reference with each later genome."""
    x, length = packed[reference], settings.min_length
    shared = find_anchors([each.codes for each in packed], length, unique) if core else None

    def with_reference(genome: int) -> list[Member]:
        y = packed[genome]
        anchors = (
            shared[genome - 1] if shared else find_anchors([x.codes, y.codes], length, unique)[0]
        )
        runs = PairAligner(x, y, settings).align(anchors, with_repeats=unique and not core)
        return [Member(genome, number, link) for number, run in enumerate(runs) for link in run]

    for members in ordered_map(with_reference, range(reference + 1, len(packed)), threads):
        yield from members


def _names(genomes: Sequence[object], given: Sequence[str] | None) -> list[str]:
    """Distinct names with no dot, since MAF's readers take the first dot to end a genome's name."""
    if given is None:
        given = [
            name_of_file(each) if isinstance(each, os.PathLike) else f"genome{number}"
            for number, each in enumerate(genomes, 1)
        ]
    if len(given) != len(genomes):
        raise InputError(f"there are {len(given)} names for {len(genomes)} genomes")
    names: list[str] = []
    for name in (re.sub(r"[.\s]", "_", str(each)) for each in given):
        while name in names:
            name += f"_{len(names) + 1}"
        names.append(name)
    return names


def _read(genome: object, name: str) -> tuple[Genome, Packed]:
    records = list(records_of(genome, "contig"))
    if not any(record.sequence for record in records):
        raise InputError(f"the genome {name!r} is empty")
    if (kind := guess_alphabet(records)) not in ("DNA", "RNA"):
        raise InputError(f"the genome {name!r} is {kind}, not DNA")
    (commonest, count), *_ = Counter(record.name for record in records).most_common(1)
    if count > 1:
        raise InputError(f"the genome {name!r} has {count} contigs named {commonest!r}")
    contigs = {record.name: len(record.sequence) for record in records}
    return Genome(name, contigs), Packed.of(records, DNA)
