"""Solutions from the corridor that bit vectors find are those of the whole table."""

import random

import pytest

from adp import grammars
from tests.solving.test_cutoffs import mutated

RNG = random.Random(4)
X = "".join(RNG.choices("ACGT", k=1536))
PAIRS = {
    "equal": (X, X),
    "near": (X, mutated(RNG, X, 20)),
    "far": (X[:1300], mutated(RNG, X, 900)),
    "long deletion": (X[:200] + "N" * 1100 + X[200:400], X[:400]),
    "long insertion": (X[:512], X[:500] + "N" * 600 + X[500:512]),
    "repeats": ("AC" * 300, "CA" * 270 + "é"),
    "nothing shared": ("A" * 600, "C" * 30),
    "empty rows": ("", X),
    "empty columns": (X, ""),
}


@pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)
@pytest.mark.parametrize("substitution", [1, 2])
def test_the_first_solution_and_the_count_are_those_of_the_whole_table(pair, substitution):
    solver = grammars.edit_distance.bind(substitution=substitution)
    assert "bit vectors find the optimal paths" in solver.explain("best", [5000, 5000])
    found, expected = (solver.using(schedule=name)(*pair) for name in ("bits", "strips"))
    assert (found.best.cigar, found.count) == (expected.best.cigar, expected.count)
