"""Listing, ranking, drawing and counting solutions, for single inputs and for batches."""

import random
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import parasail
import RNA
from Bio.Align import PairwiseAligner

import adp
from adp.io import read_sequences
from benchmarks.harness import Row, added_megabytes, letters, race, speed_row, time_row
from benchmarks.models.turner2004 import parameters
from benchmarks.problems import hmm
from benchmarks.simulation import diverged

GLOBAL = adp.grammars.global_affine


def measure(data: Path) -> Iterator[Row]:
    genome = letters(data / "genomes" / "MT-human.fa").upper()
    yield from alignments(genome[1000:2000], diverged(genome[1000:2000], 0.35, 0))
    yield from structures(next(read_sequences(data / "rna" / "archiveII_5s.dbn")).sequence)
    yield from ties()
    yield from cigars(genome)
    yield from viterbi_path()


def alignments(x: str, y: str) -> Iterator[Row]:
    peer = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-5, extend_gap_score=-2)
    assert GLOBAL(x, y).count >= 2000 and GLOBAL(x, y).score == peer.score(x, y)
    ours, theirs = race(
        lambda: [each.rows for each in GLOBAL(x, y).optimal[:2000]],
        lambda: [(each[0], each[1]) for each in islice(peer.align(x, y), 2000)],
    )
    yield speed_row("Rows of 2,000 co-optimal 1 kb alignments", ours, "Biopython", theirs, 3)
    near = x[:400] + x[403:800] + "T" + x[801:]
    ours, best = race(lambda: list(GLOBAL(x, near).top(1000)), lambda: GLOBAL(x, near).best)
    yield time_row("`top(1000)` of a 1 kb pair", ours, "`best`", best, 20)


def structures(rna: str) -> Iterator[Row]:
    fold, thermal = turner(), (37 + RNA.K0) * RNA.GASCONST / 10

    def compound() -> RNA.fold_compound:
        return RNA.fold_compound(rna, RNA.md(uniq_ML=1, compute_bpp=0))

    def peer_draws() -> list[str]:
        (folded := compound()).pf()
        return list(folded.pbacktrack(5000))

    delta = next(d for d in range(100, 2000, 10) if fold(rna).within(d).size >= 30_000)
    listed = [each.structure for each in fold(rna).within(delta)]
    assert set(listed) == {each.structure for each in compound().subopt(delta, sorted=0)}
    ours, theirs = race(
        lambda: [each.structure for each in fold(rna).within(delta)],
        lambda: [each.structure for each in compound().subopt(delta, sorted=0)],
    )
    yield speed_row(f"{len(listed):,} near-optimal 5S structures", ours, "RNAsubopt", theirs, 1)
    ours, theirs = race(
        lambda: [each.structure for each in fold(rna).ensemble(thermal).sample(5000)], peer_draws
    )
    yield speed_row("5,000 Boltzmann draws as strings", ours, "ViennaRNA", theirs, 1)


def turner() -> adp.Solver:
    return adp.load(Path(__file__).with_name("models") / "turner.adp").bind(**parameters())


def ties() -> Iterator[Row]:
    solver, pair = (
        GLOBAL.bind(match=1, mismatch=0, gap_open=0, gap_extend=0),
        ("A" * 1000, "C" * 1000),
    )
    assert solver(*pair).count == solver(*pair).total
    ours, total = race(lambda: solver(*pair).count, lambda: solver(*pair).total, rounds=3)
    yield time_row("`count` of 1,000 A with 1,000 C at 1/0/0/0", ours, "`total`", total, 1.5)


def cigars(genome: str) -> Iterator[Row]:
    chance, matrix = random.Random(0), parasail.matrix_create("ACGT", 2, -3)
    xs = [genome[k : k + 150] for k in chance.choices(range(4000, 16000), k=2000)]
    ys = [diverged(each, 0.05, seed) for seed, each in enumerate(xs)]
    x, y = xs[0], ys[0]
    assert GLOBAL(x, y).score == parasail.nw_trace_scan_16(x, y, 5, 2, matrix).score
    ours, *peers = race(
        lambda: GLOBAL(x, y).best.cigar,
        *(
            lambda kernel=kernel: kernel(y, x, 5, 2, matrix).cigar.decode
            for kernel in (parasail.nw_trace_scan_16, parasail.nw_trace_striped_16)
        ),
    )
    yield speed_row("CIGAR of one 150 nt pair", ours, "parasail", min(peers), 1)
    ours, scores = race(
        lambda: [each.cigar for each in GLOBAL.map(adp.Batch(xs), adp.Batch(ys)).best],
        lambda: GLOBAL.scores(adp.Batch(xs), adp.Batch(ys)),
    )
    yield time_row("CIGARs of 2,000 such pairs by `map`", ours, "their scores", scores, 6)


def viterbi_path() -> Iterator[Row]:
    grammar = Path(hmm.__file__).with_suffix(".adp")
    ours, by_hand = hmm.case(8, 1_000_000, hmm.path, hmm.viterbi_path, adp.load(grammar))
    assert (ours() == by_hand()).all()
    times = race(ours, by_hand, rounds=3)
    yield speed_row("Viterbi path, 8 states x 1,000,000", times[0], "a numba loop", times[1], 1)
    added = added_megabytes(ours)
    yield Row("Its added memory", f"{added:.0f} MB", "", "", "50 MB", added <= 50)
