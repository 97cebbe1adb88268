"""Runs the benchmarks: `python -m benchmarks DATA_FOLDER [NAME...]`."""

import argparse
import os
import platform
import re
from importlib import import_module
from pathlib import Path

NAMES = (
    *(
        "compiler",
        "solutions",
        "listing",
        "textbook",
        "markov",
        "similar",
        "kernels",
        "unseen",
        "batches",
        "scaling",
    ),
    *("pairwise", "reading", "text", "msa", "search"),
)


def cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    vectors = next((name for name in ("avx512bw", "avx2", "asimd") if name in text), "baseline")
    return f"{model[1] if model else platform.machine()} ({vectors}, {os.cpu_count()} cores)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real data")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; all by default")
    arguments = parser.parse_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"unknown benchmark: {', '.join(sorted(unknown))}")
    os.environ["ADP_THREADS"] = "1"
    print(f"CPU: {cpu_name()}")
    for name in arguments.names or NAMES:
        print(f"\n### {name}\n\n| Work | adp | Peer | Result | Target | Met |\n{'|---' * 6}|")
        for row in import_module(f"benchmarks.{name}").measure(arguments.data.resolve()):
            print(row, flush=True)


main()
