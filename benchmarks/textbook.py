"""Problems in their natural form, each beside the loop that one would write by hand in numba."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import adp
from benchmarks import harness
from benchmarks.harness import Row, speed_row
from benchmarks.problems import race

SECONDS_A_CASE = 180


def measure(data: Path) -> Iterator[Row]:
    folder, ratios = Path(race.__file__).parent, []
    names = [path.stem for path in sorted(folder.glob("*.adp"))]
    for row in race.race(folder, names, SECONDS_A_CASE):
        work = f"`{row['problem']}`: {row['case']}"
        if row["fault"]:
            yield Row(work, row["fault"], "", "", "1x", False)
            continue
        ratios.append(row["ratio"])
        yield speed_row(work, row["ours_s"], "by hand", row["by_hand_s"], 1)
    mean = statistics.geometric_mean(ratios)
    yield Row("Their geometric mean", "", "", f"{mean:.2f}x", "3x", mean >= 3)
    yield _time_warping(folder)


def _time_warping(folder: Path) -> Row:
    """dtaidistance adds up squared distances unless it is asked for Euclidean ones."""
    from dtaidistance import dtw_ndim

    solver, rng = adp.load(folder / "warping.adp"), np.random.default_rng(10)
    x, y = (rng.normal(size=(length, 12)).cumsum(0) for length in (1000, 900))

    def ours() -> float:
        return solver(x, y).score

    def theirs() -> float:
        return dtw_ndim.distance_fast(x, y, inner_dist="euclidean")

    assert math.isclose(ours(), theirs(), rel_tol=1e-9), (ours(), theirs())
    our_time, their_time = harness.race(ours, theirs)
    work = "Time warping of 1,000 x 900 frames of 12"
    return speed_row(work, our_time, "dtaidistance", their_time, 1)
