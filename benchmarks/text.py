"""Suffix arrays, suffix trees, MUMs and approximate matching, against the tools that people use."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import edlib
import numpy as np
import sassy
from pydivsufsort import divsufsort

import adp
from adp.io import format_fasta, read_sequences
from adp.text import SuffixArray, SuffixTree, mums
from benchmarks.harness import Row, duration, peak_megabytes, race, speed_row

LETTERS = 10_000_000

# Ten times the letters also leave the CPU's caches, so linear work takes more than ten times as
# long. Quadratic work would take a hundred.
MOST_GROWTH = 30


def measure(data: Path) -> Iterator[Row]:
    genome = random_dna(LETTERS, seed=1)
    yield suffix_array(genome)
    yield from suffix_tree(genome)
    yield unique_matches(*sorted((data / "genomes").glob("H_pylori*")))
    yield from approximate_matching(genome)
    yield from growth(genome)


def random_dna(length: int, seed: int) -> str:
    letters = np.frombuffer(b"ACGT", np.uint8)
    return np.random.default_rng(seed).choice(letters, length).tobytes().decode()


def fibonacci_word(length: int) -> str:
    shorter, word = "A", "AC"
    while len(word) < length:
        shorter, word = word, word + shorter
    return word[:length]


def suffix_array(genome: str) -> Row:
    encoded = genome.encode()
    assert np.array_equal(SuffixArray(genome).suffixes, divsufsort(encoded))
    ours, peer = race(lambda: SuffixArray(genome), lambda: divsufsort(encoded), rounds=3)
    return speed_row("Suffix array, 10 Mb", ours, "pydivsufsort", peer, 0.9)


def suffix_tree(genome: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        reference, query, plain = (Path(folder, name) for name in ("ref.fa", "query.fa", "plain"))
        reference.write_text(format_fasta("reference", genome))
        query.write_text(format_fasta("query", genome[1000:1100]))
        plain.write_text(genome)
        command = ["mummer", "-mum", str(reference), str(query)]
        reported = []

        def run_mummer() -> None:
            finished = subprocess.run(command, capture_output=True, text=True, check=True)
            assert finished.stdout.split()[-3:] == ["1001", "1", "100"]
            reported.append(float(re.findall(r"CONSTRUCTIONTIME .* (\S+)", finished.stderr)[0]))

        assert SuffixTree(genome).find(genome[1000:1100]) == [1000]
        ours, _ = race(lambda: SuffixTree(genome).root, run_mummer, rounds=1)
        yield speed_row("Suffix tree, 10 Mb", ours, "MUMmer 3's construction", min(reported), 1)

        start = f"import adp.text; text = open({str(plain)!r}).read()"
        before, after = (
            peak_megabytes([sys.executable, "-c", script])
            for script in ("import adp.text", f"{start}; adp.text.SuffixTree(text).root")
        )
        quiet = peak_megabytes(["sh", "-c", '"$@" 2>/dev/null', "sh", *command])
        ours, peer = (size * 1e6 / LETTERS for size in (after - before, quiet))
    work, theirs = "Suffix tree, peak bytes a letter with the text", f"MUMmer 3, {peer:.1f}"
    yield Row(work, f"{ours:.1f}", theirs, f"{ours:.1f}", "at most 24", ours <= 24)


def unique_matches(first: Path, second: Path) -> Row:
    def ours() -> list[tuple[int, ...]]:
        return list(mums(next(read_sequences(first)), next(read_sequences(second))))

    def peer() -> str:
        command = ["mummer", "-mum", str(first), str(second)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    rows = (map(int, line.split()) for line in peer().splitlines()[1:])
    assert ours() == sorted((a - 1, b - 1, length) for a, b, length in rows)
    our_time, peer_time = race(ours, peer)
    return speed_row("MUMs of the H. pylori slices, from FASTA", our_time, "mummer", peer_time, 1)


def approximate_matching(genome: str) -> Iterator[Row]:
    for length, errors in ((32, 3), (23, 5)):
        # A piece of the text with one letter dropped and one changed.
        piece = genome[LETTERS // 2 :][: length + 1]
        pattern = piece[:5] + piece[6:15] + ("A" if piece[15] != "A" else "C") + piece[16:]
        work = f"{length} letters with {errors} errors in 10 Mb"

        def ours(pattern: str = pattern, errors: int = errors) -> list[adp.text.Match]:
            return list(adp.find(pattern, genome, errors))

        word, text = pattern.encode(), genome.encode()
        peer = partial(edlib.align, word, text, mode="HW", task="locations", k=errors)
        best = peer()
        nearest = [(m.start, m.end - 1) for m in ours() if m.distance == best["editDistance"]]
        assert nearest == best["locations"]
        our_time, peer_time = race(ours, peer)
        yield speed_row(work, our_time, "edlib", peer_time, 5)
        peer = partial(sassy.Searcher("dna", rc=False).search_all, word, text, errors)
        assert sorted(m.text_end for m in peer()) == [m.end for m in ours()]
        our_time, peer_time = race(ours, peer)
        yield speed_row(work, our_time, "sassy-rs", peer_time, 1)


def growth(genome: str) -> Iterator[Row]:
    texts = {
        "random DNA": genome,
        "A repeated": "A" * LETTERS,
        "Fibonacci": fibonacci_word(LETTERS),
    }
    jobs: dict[str, Callable[[str], object]] = {
        "SA-IS and LCP": lambda text: SuffixArray(text).lcp,
        "Skew": partial(SuffixArray, method="skew"),
        "Ukkonen": lambda text: SuffixTree(text).root,
        "McCreight": partial(SuffixTree, method="mccreight"),
        "MUMs": lambda text: mums(text[: len(text) // 2], text[len(text) // 2 :]),
    }
    for job_name, job in jobs.items():
        for text_name, text in texts.items():
            small, large = race(partial(job, text[: LETTERS // 10]), partial(job, text), rounds=1)
            work, ratio = f"{job_name}, {text_name}, 10 Mb", large / small
            smaller, target = f"1 Mb, {duration(small)}", f"at most {MOST_GROWTH}x"
            yield Row(work, duration(large), smaller, f"{ratio:.1f}x", target, ratio <= MOST_GROWTH)
