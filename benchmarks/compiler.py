"""How long a user waits, and how little a score needs."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, duration, peak_megabytes
from benchmarks.large_grammars import automaton, covariance_model

_OWN_GRAMMAR = Path(__file__).parent / "grammars" / "from_the_front.adp"
_RUN = (sys.executable, "-m", "adp", "run")


def measure(data: Path) -> Iterator[Row]:
    pair = [str(data / "genomes" / f"MT-{name}.fa") for name in ("human", "orang")]
    command = [*_RUN, str(_OWN_GRAMMAR), "GATTACA" * 40, "GATACCA" * 40]
    cold, warm = [], []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            cold.append(_seconds(command, cache))
            warm += [_seconds(command, cache) for _ in range(3)]
            starts = [_seconds([sys.executable, "-c", "import adp"], cache) for _ in range(3)]
    yield _row("A new grammar, from file to first answer", min(cold), 5)
    yield _row("The same from the cache", min(warm), 0.5)
    yield _row("`import adp`, with Python's start", min(starts), 0.25)
    yield from _large_grammars()
    score = [*_RUN, "global_affine", *pair, "--score-only"]
    subprocess.run(score, check=True, stdout=subprocess.DEVNULL)
    peak = peak_megabytes(score)
    yield Row(
        "Memory for the score of the mitochondria", f"{peak:.0f} MB", "", "", "100 MB", peak < 100
    )


def _large_grammars() -> Iterator[Row]:
    def first_score(grammar: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            (file := Path(cache, "large.adp")).write_text(grammar)
            return _seconds([*_RUN, str(file), "GATTACA" * 14, "--score-only"], cache)

    small = min(first_score(automaton(2)) for _ in range(3))
    for work, grammar, most in (
        ("an automaton of 50 nonterminals", automaton(50), 2.5),
        ("an automaton of 400 nonterminals", automaton(400), 8),
        ("a covariance model of 226 nonterminals", covariance_model(44), 20),
    ):
        seconds = min(first_score(grammar) for _ in range(2))
        ratio, peer = seconds / small, f"2 nonterminals, {duration(small)}"
        result = f"{ratio:.1f}x the time"
        yield Row(
            f"First score of {work}", duration(seconds), peer, result, f"{most}x", ratio < most
        )


def _seconds(command: list[str], cache: str) -> float:
    start, environment = time.perf_counter(), {**os.environ, "ADP_CACHE": cache}
    subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def _row(work: str, seconds: float, most: float) -> Row:
    return Row(work, duration(seconds), "", "", duration(most), seconds < most)
