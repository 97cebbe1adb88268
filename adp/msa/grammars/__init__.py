"""Runs the grammars in this folder. Their two tracks number the rows and columns of `scores`."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from adp.msa.family import Array
from adp.solving.result import Result
from adp.solving.solver import Solver, load


def solve(
    grammar: str, scores: Array, lengths: tuple[int, ...] = (), /, **parameters: Any
) -> Result:
    """The tracks are as long as the axes of `scores`, unless their `lengths` are given."""
    tracks = (np.arange(length, dtype=np.int32) for length in lengths or scores.shape)
    return _solver(grammar)(*tracks, scores=scores, **parameters)


def matches(result: Result) -> Array:
    """The (position in x, position in y) of each pair in an optimal alignment, in order."""
    assert result.best is not None
    return result.best.positions("replace")


@cache
def _solver(grammar: str) -> Solver:
    return load(Path(__file__).with_name(f"{grammar}.adp"))
