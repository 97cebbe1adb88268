"""Multiple alignment against MAFFT, and A* on five real proteins.

Both programs run as commands, one process a family, so that their start-up counts.
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from adp import msa
from adp.cli import PAST_LIMIT
from adp.io import format_fasta, read_sequences
from benchmarks.harness import Row, duration, peak_megabytes, speed_row

_OURS = (sys.executable, "-m", "adp", "msa")
_MAFFT = ("mafft", "--quiet", "--anysymbol", "--thread", "0")
_L_INS_I = (*_MAFFT, "--localpair", "--maxiterate", "1000")


def measure(data: Path) -> Iterator[Row]:
    yield from _balibase(data / "balibase")
    yield from _large_families(data / "families")
    yield from _exact(data / "balibase" / "in")


def _balibase(folder: Path) -> Iterator[Row]:
    ours, theirs = _race(folder, _L_INS_I)
    yield _accuracy_row("BAliBASE, mean SP", ours, "MAFFT L-INS-i", theirs, 0.79)
    # The parameters were fitted on the first, third, ... set.
    work, target = "The half that nothing was tuned on", round(theirs[1::2, 0].mean(), 3)
    yield _accuracy_row(work, ours[1::2], "MAFFT L-INS-i", theirs[1::2], target)
    yield speed_row("BAliBASE, time", ours[:, 2].sum(), "MAFFT L-INS-i", theirs[:, 2].sum(), 1)


def _large_families(folder: Path) -> Iterator[Row]:
    ours, theirs = _race(folder, _MAFFT)
    yield _accuracy_row("1,000 proteins, mean SP", ours, "MAFFT", theirs, 0.78)
    yield speed_row("1,000 proteins, time", ours[:, 2].sum(), "MAFFT", theirs[:, 2].sum(), 2)
    largest = max((folder / "in").iterdir(), key=lambda path: path.stat().st_size)
    peak = peak_megabytes([*_OURS, str(largest)])
    yield Row("1,000 proteins, memory", f"{peak:.0f} MB", "", "", "1000 MB", peak < 1000)


def _exact(folder: Path) -> Iterator[Row]:
    for name in ("BB12005", "BB12029"):
        records = list(read_sequences(folder / f"{name}.tfa"))[:5]
        lengths = sorted(len(record.sequence) for record in records)
        with tempfile.NamedTemporaryFile("w") as file:
            file.writelines(format_fasta(record.name, record.sequence) for record in records)
            file.flush()
            command = [*_OURS, file.name, "--method", "astar", "--memory", "2G"]
            start = time.perf_counter()
            try:
                peak = peak_megabytes(command)
            except subprocess.CalledProcessError as failure:
                if failure.returncode != PAST_LIMIT:
                    raise
                peak = None
            seconds = time.perf_counter() - start
        yield Row(
            f"A*, 5 proteins of {lengths[0]} to {lengths[-1]} letters ({name})",
            duration(seconds) + (f", {peak:.0f} MB" if peak else ""),
            f"the full table, {np.prod(lengths, dtype=float):.0e} cells",
            "proved" if peak else "stopped at its budget",
            "60 s, 2000 MB",
            peak is not None and seconds < 60 and peak < 2000,
        )


def _race(folder: Path, peer: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """For us and for the peer: the SP, TC and processor seconds of each family."""
    files = list(zip(*(sorted((folder / part).iterdir()) for part in ("in", "ref")), strict=True))
    _run(_OURS, *files[0])  # The first run builds the kernels.
    results = np.array([[_run(command, *each) for command in (_OURS, peer)] for each in files])
    return results[:, 0], results[:, 1]


def _run(command: Sequence[str], sequences: Path, reference: Path) -> tuple[float, float, float]:
    start = _seconds_of_children()
    output = subprocess.check_output([*command, str(sequences)], text=True)
    seconds = _seconds_of_children() - start
    accuracy = msa.compare(*map(msa.MultipleAlignment.read, (io.StringIO(output), reference)))
    return accuracy.sp, accuracy.tc, seconds


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _accuracy_row(work: str, ours: np.ndarray, peer: str, theirs: np.ndarray, target: float) -> Row:
    (sp, tc), (their_sp, their_tc) = ours[:, :2].mean(axis=0), theirs[:, :2].mean(axis=0)
    cells = f"{sp:.3f} (TC {tc:.3f})", f"{peer}, {their_sp:.3f} (TC {their_tc:.3f})"
    return Row(work, *cells, f"{sp - their_sp:+.3f}", f"{target:g}", sp >= target)
