"""Time and memory at the usual size and at ten times that, against the orders of `explain`."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

import adp
from benchmarks.harness import Row, duration, letters, peak_megabytes, race

# The grammar, the usual length, and the exponents that `explain` gives for a score.
_CASES = (
    ("global_affine", 16_000, 2, 1),
    ("local_affine", 16_000, 2, 1),
    ("nussinov", 1_500, 3, 2),
)
# What caches and wider lanes may add to an exponent.
_SLACK = 0.35
_SCRIPT = """
import sys, adp, adp.io
name, length, *files = sys.argv[1:]
inputs = [next(adp.io.read_sequences(each)).sequence[: int(length)] for each in files]
getattr(adp.grammars, name)(*inputs).score
"""


def measure(data: Path) -> Iterator[Row]:
    genomes = [data / "genomes" / f"H_pylori{name}_Eslice.fasta" for name in ("26695", "J99")]
    for name, length, time_order, memory_order in _CASES:
        yield from _growth(
            name, genomes[: 1 if name == "nussinov" else 2], length, time_order, memory_order
        )


def _growth(
    name: str, files: list[Path], length: int, time_order: int, memory_order: int
) -> Iterator[Row]:
    solver, sizes = getattr(adp.grammars, name), (length, 10 * length)
    cases = [[letters(file)[:size] for file in files] for size in sizes]
    times = race(*(lambda own=own: solver(*own).score for own in cases), rounds=1)
    work = f"`{name}`, {sizes[0]:,} and {sizes[1]:,} letters"
    yield _row(f"{work}: time", " and ".join(map(duration, times)), times, time_order)
    idle, *peaks = (
        peak_megabytes([sys.executable, "-c", _SCRIPT, name, str(size), *map(str, files)])
        for size in (100, *sizes)
    )
    added = [max(1.0, each - idle) for each in peaks]
    shown = " and ".join(f"{each:.0f} MB" for each in added)
    yield _row(f"{work}: added memory", shown, added, memory_order)


def _row(work: str, shown: str, figures: list[float], order: int) -> Row:
    exponent = math.log10(figures[1] / figures[0])
    return Row(work, shown, "", f"n^{exponent:.2f}", f"n^{order}", exponent <= order + _SLACK)
