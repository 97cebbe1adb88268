"""Batches that the strips do not take: one member to a lane, against one call a member."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import adp
from adp import grammars
from benchmarks.harness import Row, race, speed_row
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
