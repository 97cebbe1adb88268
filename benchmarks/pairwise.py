"""The hand-written distances against RapidFuzz and edlib, and the alignments against Biopython."""

import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from string import ascii_lowercase

import edlib
import numpy as np
from Bio.Align import PairwiseAligner
from rapidfuzz.distance import DamerauLevenshtein, Indel, LCSseq, Levenshtein
from rapidfuzz.process import cdist

from adp import Batch, grammars, pairwise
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
    yield from _word_rows(rng)
    for rate in (0.01, 0.1):
        yield from _edit_script_rows(hg38[:50_000], rate, rng)


def _word_rows(rng: random.Random) -> Iterator[Row]:
    words = ["".join(rng.choices(ascii_lowercase, k=rng.randint(3, 14))) for _ in range(2000)]
    for name, peer in (("edit_distance", Levenshtein), ("indel_distance", Indel)):
        solver = getattr(grammars, name).using(threads=1)
        runners = (
            lambda solver=solver: solver.all_against_all(Batch(words)),
            partial(cdist, words, words, scorer=peer.distance, workers=1),
        )
        assert np.array_equal(runners[0](), runners[1]())
        ours, theirs = race(*runners, rounds=3)
        yield speed_row(f"All against all, 2,000 words, {name}", ours, "RapidFuzz", theirs, 1)


def _edit_script_rows(x: str, rate: float, rng: random.Random) -> Iterator[Row]:
    def edited(base: str) -> str:
        return rng.choice(["", base + rng.choice("ACGT"), rng.choice("ACGT".replace(base, ""))])

    y = "".join(edited(base) if rng.random() < rate else base for base in x)
    ours = {
        "edit_distance": lambda: grammars.edit_distance(x, y).best.cigar,
        "greedy_alignment": lambda: pairwise.greedy_alignment(x, y).cigar,
    }
    if rate > 0.02:
        del ours["greedy_alignment"]
    # With a hint, RapidFuzz starts from a narrow band, which is its fastest way here.
    peers = {
        "edlib": partial(edlib.align, x, y, task="path"),
        "RapidFuzz": partial(Levenshtein.editops, x, y, score_hint=1),
    }
    assert grammars.edit_distance(x, y).best.score == len(peers["RapidFuzz"]())
    times = race(*ours.values(), *peers.values(), rounds=3)
    theirs, peer = min(zip(times[len(ours) :], peers, strict=True))
    for name, time in zip(ours, times, strict=False):
        yield speed_row(f"Edit script, 50 kb at {rate:.0%}, {name}", time, peer, theirs, target=1)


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
