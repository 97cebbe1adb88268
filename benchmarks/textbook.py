"""Problems in their natural form, each beside the loop that one would write by hand in numba."""

import statistics
from collections.abc import Iterator
from pathlib import Path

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
