"""The generated kernels that a search runs on, and their answers as paths."""

from typing import TYPE_CHECKING, Any

import numpy as np

import adp
from adp.search.packing import Ints
from adp.search.scoring import Scoring

if TYPE_CHECKING:
    from adp.solving.solver import Solver


def aligner(mode: str, scoring: Scoring) -> "Solver":
    """Affine alignment on one thread, since a search shares out its own work."""
    # The letters are in their final form, and a peptide such as CU must not be taken for RNA.
    solver: Solver = adp.aligner(mode, ignore_case=False, **scoring.kernel_parameters)
    return solver.using(threads=1)


def best_path(result: Any) -> Ints:
    """The pieces of one optimal alignment: rows of a start in x, a start in y and a length."""
    pairs = result.best.positions("replace")
    jumps = np.flatnonzero((pairs[1:] - pairs[:-1]).sum(axis=1) != 2) + 1
    bounds = np.concatenate([[0], jumps, [len(pairs)]]) if len(pairs) else np.zeros(1, np.int64)
    return np.column_stack([pairs[bounds[:-1]], np.diff(bounds)])
