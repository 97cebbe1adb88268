"""`adp search` against blastp and `adp genome` against nucmer, as whole commands.

The peers are Debian's `ncbi-blast+` and `mummer`. blastp's database is built before it is timed.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

from adp.io import format_fasta, read_sequences
from benchmarks.harness import Row, duration, peak_megabytes, race, speed_row
from benchmarks.simulation import diverged, inverted, random_dna

ADP = (sys.executable, "-m", "adp")
# As shares of the genome.
INVERSIONS = ((0.1, 0.1004), (0.2, 0.202), (0.3, 0.32), (0.5, 0.7), (0.85, 0.86))


def measure(data: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name, patch.dict(os.environ):
        # An installed package has its bytecode compiled, which a checkout may not.
        os.environ.update(PYTHONDONTWRITEBYTECODE="", PYTHONPYCACHEPREFIX=f"{name}/bytecode")
        yield from _proteins(data / "proteins/ecoli_k12_swissprot.fasta", Path(name))
        yield from _pylori(data / "genomes", Path(name))
        yield from _simulated(Path(name))


def _proteins(database: Path, folder: Path) -> Iterator[Row]:
    queries, chosen = folder / "queries.fa", list(read_sequences(database))[::44][:100]
    queries.write_text("".join(format_fasta(each.name, each.sequence) for each in chosen))
    _run("makeblastdb", "-in", database, "-dbtype", "prot", "-out", folder / "db")
    for evalue in (10, 1e-5):
        ours = partial(_run, *ADP, "search", queries, database, "--evalue", evalue)
        blastp = ("blastp", "-query", queries, "-db", folder / "db", "-outfmt", 6)
        theirs = partial(_run, *blastp, "-evalue", evalue)
        rows = [_table(ours()), [row for row in _table(theirs()) if float(row[10]) <= 1e-5]]
        found, wanted = ({(row[0], row[1]) for row in table} for table in rows)
        work, share = (
            f"100 proteins against 4,401, E <= {evalue:g}",
            len(found & wanted) / len(wanted),
        )
        counts = f"{len(found & wanted)}", f"blastp, {len(wanted)}"
        yield Row(f"{work}: blastp's pairs at 1e-5", *counts, f"{share:.1%}", "98%", share >= 0.98)
        our_time, their_time = race(ours, theirs, rounds=2)
        yield speed_row(work, our_time, "blastp", their_time, target=1)


def _pylori(genomes: Path, folder: Path) -> Iterator[Row]:
    pair = genomes / "H_pylori26695_Eslice.fasta", genomes / "H_pyloriJ99_Eslice.fasta"
    ours = partial(_run, *ADP, "genome", *pair)
    theirs = partial(_run, "nucmer", "-p", folder / "pylori", *pair)
    paf = _table(ours())
    theirs()
    _run("dnadiff", "-d", folder / "pylori.delta", "-p", folder / "diff")
    report = (folder / "diff.report").read_text()
    their_share = float(re.findall(r"AlignedBases\s+\d+\((.+?)%", report)[0]) / 100
    their_identity = float(re.findall(r"AvgIdentity\s+(\S+)", report)[0]) / 100
    share = sum(int(row[8]) - int(row[7]) for row in paf) / int(paf[0][6])
    identity = sum(int(row[9]) for row in paf) / sum(int(row[10]) for row in paf)
    for what, value, peer, slack in (
        ("share of 26695 aligned", share, their_share, 0),
        ("identity", identity, their_identity, 0.005),
    ):
        cells = f"{value:.1%}", f"nucmer, {peer:.1%}", f"{100 * (value - peer):+.1f} points"
        yield Row(f"H. pylori: {what}", *cells, f"{peer - slack:.1%}", value >= peer - slack)
    coordinates = _table(_run("show-coords", "-HT", "-L", 1000, folder / "pylori.delta"))
    spans = [(int(a), int(b)) for a, b, start, end, *_ in coordinates if int(start) > int(end)]
    # nucmer also aligns the second copy of a repeat, which may take up part of an inversion.
    yield _inversion_row("H. pylori: nucmer's reversed alignments of 1 kb", paf, spans, 0.5)
    our_time, their_time = race(ours, theirs, rounds=3)
    yield speed_row("H. pylori: time", our_time, "nucmer", their_time, target=0.5)


def _simulated(folder: Path) -> Iterator[Row]:
    times = []
    for length in (1_250_000, 5_000_000):
        spans = [(round(start * length), round(end * length)) for start, end in INVERSIONS]
        first = random_dna(length, seed=1)
        paths = folder / "a.fa", folder / "b.fa"
        paths[0].write_text(format_fasta("a", first))
        paths[1].write_text(format_fasta("b", diverged(inverted(first, spans), 0.02, seed=2)))
        command = (*ADP, "genome", *map(str, paths))
        times += race(partial(_run, *command), rounds=1)
    yield _inversion_row(
        "Two 5 Mb genomes, 2% apart: inversions", _table(_run(*command)), spans, 0.99
    )
    peak = peak_megabytes(command)
    yield Row("The same: memory", f"{peak:.0f} MB", "", "", "500 MB", peak < 500)
    growth, cells = times[1] / times[0], (duration(times[1]), f"1.25 Mb, {duration(times[0])}")
    yield Row(
        "The same: time for four times the length", *cells, f"{growth:.1f}x", "5x", growth <= 5
    )


def _inversion_row(
    work: str, paf: list[list[str]], spans: list[tuple[int, int]], least: float
) -> Row:
    """A span is found if reversed blocks cover this share of it."""
    blocks = [(int(row[7]), int(row[8])) for row in paf if row[4] == "-"]
    found = sum(
        sum(max(0, min(end, high) - max(start, low)) for low, high in blocks)
        >= least * (end - start)
        for start, end in spans
    )
    return Row(work, f"{found} found", "", f"{found} of {len(spans)}", "all", found == len(spans))


def _run(*command: object) -> str:
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True
    ).stdout


def _table(text: str) -> list[list[str]]:
    return [line.split("\t") for line in text.splitlines()]
