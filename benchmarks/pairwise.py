"""The hand-written distances against RapidFuzz and edlib, and the alignments against Biopython."""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import edlib
from Bio.Align import PairwiseAligner
from rapidfuzz.distance import DamerauLevenshtein, LCSseq, Levenshtein

from adp import pairwise
from adp.io import read_sequences
from benchmarks.harness import Row, race, speed_row


def measure(data: Path) -> Iterator[Row]:
    human, orangutan, hg38, chm13 = (
        record.sequence.upper()
        for name in ("MT-human.fa", "MT-orang.fa", "hg38_chm13_51kb.fasta")
        for record in read_sequences(data / "genomes" / name)
    )
    far, near = (human, orangutan), (hg38, chm13)
    starts = human[:3000], orangutan[:3000]
    rng = random.Random(1)
    tokens = [rng.choices(range(20_000), k=20_000) for _ in range(2)]

    def by_edlib(x: str, y: str) -> object:
        return edlib.align(x, y)["editDistance"]

    yield _row("Greedy distance, 51 kb, alike", near, pairwise.greedy_distance, "edlib", by_edlib)
    yield _row("Greedy distance, mitochondria", far, pairwise.greedy_distance, "edlib", by_edlib)
    ours = partial(pairwise.banded_distance, substitution=3, insertion=2, deletion=2)
    theirs = partial(Levenshtein.distance, weights=(2, 2, 3))
    yield _row("Banded weighted distance, mitochondria", far, ours, "RapidFuzz", theirs)
    for work, pair in (("mitochondria", far), ("100 letters", (human[:100], orangutan[:100]))):
        damerau = pairwise.damerau_distance
        yield _row(f"Damerau, {work}", pair, damerau, "RapidFuzz", DamerauLevenshtein.distance)
    sparse = pairwise.sparse_lcs_length
    yield _row("Sparse LCS, 20,000 tokens", tokens, sparse, "RapidFuzz", LCSseq.similarity)
    affine = PairwiseAligner(
        match_score=2, mismatch_score=-3, open_gap_score=-5, extend_gap_score=-2
    ).score
    yield _row("Running maxima, 3 kb", starts, pairwise.running_maxima_score, "Biopython", affine)
    yield _row("DAG alignment of two chains, 3 kb", starts, pairwise.dag_score, "Biopython", affine)


def _row(
    work: str,
    pair: Sequence[object],
    ours: Callable[..., object],
    peer: str,
    theirs: Callable[..., object],
) -> Row:
    runners = partial(ours, *pair), partial(theirs, *pair)
    assert runners[0]() == runners[1](), work
    our_time, their_time = race(*runners, rounds=3)
    return speed_row(work, our_time, peer, their_time, target=1)
