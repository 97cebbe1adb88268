"""A hidden Markov model as a grammar, beside hmmlearn."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from hmmlearn.hmm import CategoricalHMM

import adp
from benchmarks.harness import Row, race, speed_row

LETTERS = 20


def measure(data: Path) -> Iterator[Row]:
    solver = adp.load(Path(__file__).with_name("problems") / "hmm.adp")
    for states, steps in ((4, 200_000), (64, 5_000)):
        yield from questions(solver, states, steps)


def questions(solver: adp.Solver, states: int, steps: int) -> Iterator[Row]:
    """hmmlearn runs with scaling, which is the faster of its two implementations."""
    rng, peer = np.random.default_rng(states), CategoricalHMM(states, implementation="scaling")
    peer.startprob_ = rng.dirichlet(np.ones(states))
    peer.transmat_ = 0.9 * np.eye(states) + 0.1 * rng.dirichlet(np.ones(states), states)
    peer.emissionprob_ = rng.dirichlet(np.ones(LETTERS), states)
    model = solver.bind(
        initial=peer.startprob_, transition=peer.transmat_, emission=peer.emissionprob_
    )
    column, _ = peer.sample(steps, random_state=0)
    symbols = column[:, 0]
    cases = {
        "Viterbi path": (
            lambda: model(symbols).best.indexes("In")[:, 0],
            lambda: peer.predict(column),
        ),
        "Forward": (lambda: model(symbols).ensemble(1.0).log_z, lambda: peer.score(column)),
        "Posteriors": (
            lambda: model(symbols).ensemble(1.0).posterior("In")[1:],
            lambda: peer.predict_proba(column),
        ),
    }
    for name, (ours, theirs) in cases.items():
        # Two paths may tie, so a few states of the path may differ.
        assert np.isclose(ours(), theirs(), atol=1e-9).mean() > 0.999
        times = race(ours, theirs, rounds=3)
        yield speed_row(f"{name}, {states} states x {steps:,}", times[0], "hmmlearn", times[1], 2)
