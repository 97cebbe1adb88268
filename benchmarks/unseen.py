"""Grammars unlike the built-ins, on the kernel that the compiler picks and on the scalar."""

import math
from collections.abc import Iterator
from pathlib import Path

import adp
from adp.io import read_sequences
from benchmarks.harness import Row, letters, race, speed_row, time_row


def cases(data: Path) -> dict[str, tuple[str, tuple[str, ...]]]:
    human, orang = (letters(data / "genomes" / f"MT-{name}.fa") for name in ("human", "orang"))
    proteins = (
        each.sequence for each in read_sequences(data / "proteins" / "ecoli_k12_swissprot.fasta")
    )
    protein = next(each for each in proteins if 500 <= len(each) < 550)
    rna = letters(data / "rna" / "archiveII_16s_full.dbn")[:1000]
    pair = human[1000:5000], orang[500:4500]
    return {
        "frameshifts": (f"Frameshifts, {len(protein)} aa x 16.6 kb", (protein, human)),
        "five_states": ("A pair HMM with five states, 4 kb", pair),
        "from_the_front": ("Two tracks from the front, 4 kb", pair),
        "stems": (f"RNA with five nonterminals, {len(rna)} nt", (rna,)),
        "median": ("Three tracks, 300 nt", (human[1000:1300], orang[430:730], human[1010:1310])),
    }


def measure(data: Path) -> Iterator[Row]:
    for name, (work, inputs) in cases(data).items():
        solver = adp.load(Path(__file__).parent / "grammars" / f"{name}.adp")
        yield against_scalar(work, solver, inputs)
    yield _skipped_splits(letters(data / "rna" / "archiveII_23s_full.dbn"))


def _skipped_splits(rna: str) -> Row:
    """Without skipping splits, the five tables take about 20 times as long as Nussinov's one."""
    solver = adp.load(Path(__file__).parent / "grammars" / "stems.adp")
    ours, other = race(lambda: solver(rna).score, lambda: adp.grammars.nussinov(rna).score)
    return time_row(f"RNA with five nonterminals, {len(rna):,} nt", ours, "`nussinov`", other, 10)


def against_scalar(work: str, solver: adp.Solver, inputs: tuple[str, ...]) -> Row:
    scalar = solver.using(schedule="scalar")
    assert math.isclose(solver(*inputs).score, scalar(*inputs).score, rel_tol=1e-9)
    ours, peer = race(lambda: solver(*inputs).score, lambda: scalar(*inputs).score)
    return speed_row(work, ours, "our scalar schedule", peer, 8)
