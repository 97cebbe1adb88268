"""Counts, ranks, long tracebacks and ensembles, against the score alone and against ViennaRNA."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import RNA

import adp
from adp.io import read_sequences
from benchmarks.harness import Row, duration, letters, peak_megabytes, race, speed_row

QUESTIONS: dict[str, Callable[[adp.Result], object]] = {
    "best": lambda result: result.best,
    "count": lambda result: result.count,
    "optimal[10**20]": lambda result: result.optimal[10**20],
}


def measure(data: Path) -> Iterator[Row]:
    genomes = data / "genomes"
    yield from mitochondria(genomes / "MT-human.fa", genomes / "MT-orang.fa")
    yield from bacteria(*(genomes / f"H_pylori{name}_Eslice.fasta" for name in ("26695", "J99")))
    records = read_sequences(data / "rna" / "archiveII_16s_full.dbn")
    rnas = [each.sequence.upper() for each in records if not each.sequence.upper().strip("ACGU")]
    yield from ribosomal(min(rnas, key=lambda rna: abs(len(rna) - 1500)))


def mitochondria(*files: Path) -> Iterator[Row]:
    solve = partial(adp.grammars.global_affine.using(threads=1), *map(letters, files))
    assert (solve().score, solve().count) == (18357, 3478782215369005203456000)
    assert solve().optimal[10**20].evaluate("score") == 18357
    best, *others = race(*(lambda ask=ask: ask(solve()) for ask in QUESTIONS.values()), rounds=3)
    for name, ours, flag in zip(
        list(QUESTIONS)[1:], others, ("--count", "--index=1e20"), strict=True
    ):
        peak = peak_megabytes(command(files, flag))
        yield bounded(f"Mitochondria: `{name}`", ours, "`best`", best, 2, peak, 300)


def bacteria(*files: Path) -> Iterator[Row]:
    """One run of each, and the traceback's in a process of its own, which gives its memory too."""
    solver = adp.grammars.global_affine.using(threads=1)
    start = time.perf_counter()
    assert solver(*map(letters, files)).score is not None
    middle = time.perf_counter()
    peak = peak_megabytes(command(files))
    ours, score = time.perf_counter() - middle, middle - start
    yield bounded("H. pylori slices: one alignment", ours, "the score", score, 3, peak, 1000)


def ribosomal(rna: str) -> Iterator[Row]:
    fold, size = partial(adp.grammars.nussinov.using(threads=1), rna), f"16S rRNA, {len(rna)} nt"
    assert fold().score == RNA.maximum_matching(rna)
    # Where no pair scores, the partition function is the number of structures.
    flat = fold(gc=0, au=0, gu=0).ensemble().log_z
    assert math.isclose(math.log(fold().total), flat, rel_tol=1e-6)
    ours, peer = race(lambda: fold().total, lambda: RNA.maximum_matching(rna), rounds=1)
    yield speed_row(f"{size}: `total`", ours, "ViennaRNA `maximum_matching`", peer, 0.1)

    ensemble = fold().ensemble()
    pairs, unpaired = ensemble.marginals("pair"), ensemble.marginals("unpaired")
    assert abs(pairs.sum(0) + pairs.sum(1) + unpaired - 1).max() < 1e-6
    ours, peer = race(
        lambda: fold().ensemble().marginals("pair"), lambda: RNA.fold_compound(rna).pf(), rounds=1
    )
    yield speed_row(f"{size}: pair probabilities", ours, "ViennaRNA `pf()`", peer, 1)


def command(files: tuple[Path, ...], *flags: str) -> list[str]:
    run = [sys.executable, "-m", "adp", "run", "global_affine", "--threads=1"]
    return [*run, *map(str, files), *flags]


def bounded(
    work: str, ours: float, other: str, base: float, most: float, peak: float, megabytes: int
) -> Row:
    return Row(
        work,
        f"{duration(ours)}, {peak:.0f} MB",
        f"{other}, {duration(base)}",
        f"{ours / base:.2f}x the time",
        f"{most}x, {megabytes} MB",
        ours <= most * base and peak < megabytes,
    )
