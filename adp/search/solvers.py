"""The generated kernels that a search runs on, and their answers as paths."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

import adp
from adp.search._kernels import FORBIDDEN
from adp.search.packing import Ints
from adp.search.scoring import Scoring

if TYPE_CHECKING:
    from adp.solving.solver import Solver

# This score needs wider vector lanes than FORBIDDEN, so only very long alignments use it.
_FORBIDDEN_WHEN_LONG = -(1 << 39)


class Aligners:
    """Affine alignment on one thread, since a search shares out its own work."""

    def __init__(self, mode: str, scoring: Scoring) -> None:
        self._mode, self._scoring = mode, scoring
        self._best_pair = int(scoring.table.max())
        self._solvers: dict[int, Solver] = {}

    def for_length(self, pairs: int) -> "Solver":
        """A Solver in which no alignment of this many pairs can make up for a forbidden step."""
        forbidden = FORBIDDEN if pairs * self._best_pair < -FORBIDDEN else _FORBIDDEN_WHEN_LONG
        if forbidden not in self._solvers:
            self._solvers[forbidden] = self._solver(forbidden)
        return self._solvers[forbidden]

    def _solver(self, forbidden: int) -> "Solver":
        scores = dict(self._scoring.kernel_parameters)
        matrix = scores["matrix"]
        values = np.where(matrix.values == FORBIDDEN, forbidden, matrix.values)
        scores["matrix"] = replace(matrix, values=values)
        if not self._scoring.gapped:
            scores["gap_open"] = forbidden
        # The letters are in their final form, and a peptide such as CU must not be taken for RNA.
        solver: Solver = adp.aligner(self._mode, ignore_case=False, **scores)
        return solver.using(threads=1)


def best_path(result: Any) -> Ints:
    """The pieces of one optimal alignment: rows of a start in x, a start in y and a length."""
    pairs = result.best.positions("replace")
    jumps = np.flatnonzero((pairs[1:] - pairs[:-1]).sum(axis=1) != 2) + 1
    bounds = np.concatenate([[0], jumps, [len(pairs)]]) if len(pairs) else np.zeros(1, np.int64)
    return np.column_stack([pairs[bounds[:-1]], np.diff(bounds)])
