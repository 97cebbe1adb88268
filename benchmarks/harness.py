"""What every benchmark shares: alternating runs, peak memory, and the rows of the report.

A benchmark is a module in this folder with a function `measure(data)` that yields `Row`s. It checks
that our answer and the peer's agree before it times them.
"""

import ctypes
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from adp.codegen.build.toolchain import supported_levels
from adp.io import read_sequences


@dataclass(frozen=True)
class Row:
    """One line of the report."""

    work: str
    ours: str
    peer: str
    result: str
    target: str
    met: bool

    def __str__(self) -> str:
        cells = (self.work, self.ours, self.peer, self.result, self.target)
        return f"| {' | '.join(cells)} | {'yes' if self.met else 'no'} |"


def race(*runners: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best time of each runner, in seconds. They take turns, so that noise hits them alike."""
    repeats = [max(1, int(0.02 / _time(runner, 1))) for runner in runners]
    times = [list(map(_time, runners, repeats)) for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def speed_row(work: str, ours: float, peer_name: str, peer: float, target: float) -> Row:
    """A row that says how many times faster than the peer we are."""
    ratio = peer / ours
    theirs = f"{peer_name}, {duration(peer)}"
    return Row(work, duration(ours), theirs, f"{ratio:.2f}x", f"{target:g}x", ratio >= target)


def time_row(work: str, ours: float, other_name: str, other: float, most: float) -> Row:
    """A row that says how many times as long as some other work ours takes."""
    result, theirs = f"{ours / other:.2f}x the time", f"{other_name}, {duration(other)}"
    return Row(work, duration(ours), theirs, result, f"{most:g}x", ours <= most * other)


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def peak_megabytes(command: Sequence[str]) -> float:
    """The peak resident memory of a command, which a small process starts so as to add none."""
    probe = (
        "import resource, subprocess, sys;"
        "code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(code)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", probe, *command]))
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def added_megabytes(runner: Callable[[], object]) -> float:
    """How far a call raises the resident memory of this process, at its peak. It needs Linux."""

    def kilobytes(field: str) -> int:
        return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])

    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = kilobytes("VmRSS")
    runner()
    return (kilobytes("VmHWM") - before) * 1024 / 1e6


def letters(file: Path) -> str:
    """The first sequence of a file."""
    return next(read_sequences(file)).sequence


def has_avx512() -> bool:
    return "avx512" in supported_levels()


def _time(runner: Callable[[], object], repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        runner()
    return (time.perf_counter() - start) / repeats
