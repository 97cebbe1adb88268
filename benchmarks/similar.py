"""Similar sequences, beside WFA2 without its heuristics."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pywfa import WavefrontAligner

import adp
from adp.io import read_sequences
from benchmarks.harness import Row, added_megabytes, letters, race, speed_row, time_row

PENALTIES = adp.grammars.global_affine.bind(match=0, mismatch=-4, gap_open=-8, gap_extend=-2)
TWO_PIECES = Path(__file__).with_name("models") / "two_piece_gaps.adp"


def measure(data: Path) -> Iterator[Row]:
    genomes = data / "genomes"
    slices = [letters(each).upper() for each in sorted(genomes.glob("H_pylori*"))]
    # The data hold no single genome of 1 Mb, so two slices are followed by their mirror images.
    genome = re.sub("[^ACGT]", "A", "".join([*slices, *(each[::-1] for each in slices)]))
    sizes = {"1 kb": 1000, "10 kb": 10_000, "100 kb": 100_000, "1 Mb": 1_000_000}
    pairs = {
        f"{size} at {percent}%": (genome[: sizes[size]], mutated(genome[: sizes[size]], percent))
        for size, percents in {
            "1 kb": [2],
            "10 kb": [1, 5, 15],
            "100 kb": [1, 5],
            "1 Mb": [1],
        }.items()
        for percent in percents
    }
    pairs["Two mitochondria"] = tuple(
        letters(genomes / f"MT-{e}.fa").upper() for e in ("human", "orang")
    )
    pairs["hg38 and CHM13, 51 kb"] = tuple(
        e.sequence.upper() for e in read_sequences(genomes / "hg38_chm13_51kb.fasta")
    )
    for name, pair in pairs.items():
        target = 2.7 if "15%" in name or "mito" in name else 1.5 if name.startswith("10") else 1
        yield from compared(
            name, PENALTIES, pair, target, mismatch=4, gap_opening=6, gap_extension=2
        )
    added = added_megabytes(lambda: PENALTIES(*pairs["1 Mb at 1%"]).best.cigar)
    yield Row("1 Mb at 1%, memory of the CIGAR", f"{added:.0f} MB", "", "", "500 MB", added <= 500)
    pair, default = pairs["100 kb at 1%"], adp.grammars.global_affine
    yield from compared(
        "The default scores, 100 kb at 1%",
        default,
        pair,
        1,
        mismatch=5,
        gap_opening=3,
        gap_extension=3,
    )
    gaps = {"gap_opening": 6, "gap_extension": 2, "gap_opening2": 24, "gap_extension2": 1}
    yield from compared(
        "Two-piece gaps, 100 kb at 1%",
        adp.load(TWO_PIECES),
        pair,
        1,
        mismatch=4,
        distance="affine2p",
        **gaps,
    )
    for size in (700, 10_000):
        pair, full = (genome[:size], genome[size : 2 * size]), PENALTIES.using(schedule="strips")
        times = race(
            lambda pair=pair: PENALTIES(*pair).score, lambda pair=pair, full=full: full(*pair).score
        )
        yield time_row(f"Unrelated, {size:,} letters", times[0], "the full table", times[1], 1.15)


def mutated(text: str, percent: int) -> str:
    """Substitutions, insertions and deletions of single letters, in equal parts."""
    rng, symbols = np.random.default_rng(percent), list(text)
    for k in np.flatnonzero(rng.random(len(text)) < percent / 100):
        other = rng.choice([each for each in "ACGT" if each != text[k]])
        symbols[k] = (other, text[k] + other, "")[rng.integers(3)]
    return "".join(symbols)


def compared(
    name: str, solver: adp.Solver, pair: tuple[str, ...], target: float, **costs: object
) -> Iterator[Row]:
    x, y = pair
    rounds, memory = (1, "biwfa") if len(x) > 500_000 else (3, "high")
    scoring = WavefrontAligner(span="end-to-end", scope="score", **costs)
    tracing = WavefrontAligner(span="end-to-end", memory_mode=memory, **costs)
    gain = len(x) + len(y) if solver is adp.grammars.global_affine else 0
    assert solver(x, y).score - gain == scoring.wavefront_align(y, x)

    def their_cigar() -> str:
        tracing.wavefront_align(y, x)
        return tracing.cigarstring

    times = race(lambda: solver(x, y).score, lambda: scoring.wavefront_align(y, x), rounds=rounds)
    yield speed_row(f"{name}, score", times[0], "WFA2", times[1], target)
    cigar, theirs, count = race(
        lambda: solver(x, y).best.cigar, their_cigar, lambda: solver(x, y).count, rounds=rounds
    )
    yield speed_row(f"{name}, CIGAR", cigar, "WFA2", theirs, target)
    yield time_row(f"{name}, count", count, "our CIGAR", cigar, 2)
