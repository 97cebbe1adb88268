"""Batches: one member to a lane against one call a member, and Dask against one thread."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import adp
from adp import grammars
from adp.io import read_sequences
from benchmarks.harness import Row, race, speed_row, time_row
from benchmarks.simulation import random_dna

_EXAMPLES = Path(__file__).parents[1] / "examples"


def measure(data: Path) -> Iterator[Row]:
    random = np.random.default_rng(1)

    def reads(count: int, shortest: int, longest: int) -> list[str]:
        lengths = random.integers(shortest, longest + 1, count).tolist()
        return [random_dna(length, int(random.integers(2**32))) for length in lengths]

    for shortest, longest, target in ((30, 30, 10), (76, 76, 4), (150, 150, 1.5), (60, 120, 3)):
        size = f"{shortest} to {longest}" if shortest < longest else longest
        rnas = reads(5000, shortest, longest)
        yield against_calls(f"Nussinov, 5,000 RNAs of {size} nt", grammars.nussinov, [rnas], target)
    triples = [reads(2000, 15, 25) for _ in range(3)]
    yield against_calls("LCS of three, 2,000 of 15 to 25 nt", grammars.lcs3, triples, 10)
    pairs = [reads(2000, 30, 60) for _ in range(2)]
    yield against_calls("General gaps, 2,000 of 30 to 60 nt", grammars.global_general, pairs, 4)
    model = adp.load(_EXAMPLES / "hidden_markov.adp").bind(
        initial=random.dirichlet(np.ones(8)),
        transition=random.dirichlet(np.ones(8), 8),
        emission=random.dirichlet(np.ones(4), 8),
    )
    symbols = [random.integers(4, size=length) for length in random.integers(100, 201, 2000)]
    for algebra, target in (("viterbi", 8), ("forward", 2)):
        work = f"HMM with 8 states, {algebra}, 2,000 of 100 to 200 symbols"
        yield against_calls(work, model.using(algebra=algebra), [symbols], target)
    yield from on_dask(data)


def on_dask(data: Path) -> Iterator[Row]:
    """Warm means that the workers have their kernels, and their parts of the Batch."""
    from dask.distributed import Client, LocalCluster

    file = data / "proteins" / "ecoli_k12_swissprot.fasta"
    proteins = [record.sequence.replace("U", "X") for record in read_sequences(file)]
    query = next(each for each in proteins if 300 <= len(each) <= 350)
    local = adp.aligner("local", matrix="BLOSUM62", gap_open=-11, gap_extend=-1).using(threads=1)
    shape = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **shape) as cluster, Client(cluster) as client:
        for copies, most in ((5, 1.5), (50, 1)):
            batch = adp.Batch(proteins * copies)
            there = partial(local.using(executor=client).scores, query, batch)
            here = partial(local.scores, query, batch)
            np.testing.assert_array_equal(there(), here())
            ours, other = race(there, here)
            work = f"Two Dask workers, warm, {len(query)} aa against {len(batch):,} proteins"
            yield time_row(work, ours, "one local thread", other, most)


def against_calls(
    work: str, solver: adp.Solver, columns: Sequence[Sequence[Any]], target: float
) -> Row:
    def together() -> Any:
        return solver.scores(*map(adp.Batch, columns))

    def apart() -> Any:
        return [solver(*member).score for member in zip(*columns, strict=True)]

    np.testing.assert_allclose(together(), apart(), rtol=1e-12)
    ours, peer = race(together, apart, rounds=3)
    return speed_row(work, ours, "one call a member", peer, target)
