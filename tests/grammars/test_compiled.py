"""Each built-in gives the reference engine's answers on the compiled one."""

import random

import numpy as np
import pytest

from adp import grammars
from adp.language.loader import builtin_files
from tests.grammars.oracles import reference


def related(chance, length, count):
    """Sequences that descend from one of this length."""
    ancestor = chance.choices("ACGT", k=length)
    return [
        "".join(chance.choice([a] * 9 + ["", "A", a + "CT"]) for a in ancestor)
        for _ in range(count)
    ]


def problem(name, length, seed=0):
    """Inputs of about this length for a built-in, and the parameters that it needs."""
    chance, numbers = random.Random(seed), np.random.default_rng(seed)
    x, y, z = related(chance, length, 3)
    if name.startswith("nussinov"):
        return [x + y], {}
    if name in ("lcs3", "sum_of_pairs"):
        return [each[: 2 * length // 3] for each in (x, y, z)], {}
    if name.startswith("spliced"):
        return [x, f"CC{x[: length // 2]}GT{z[::-1]}AG{x[length // 2 :]}CC"], {"mismatch": -9}
    if name == "hamming":
        return [x[: len(y)], y[: len(x)]], {}
    if name == "color_overlap":
        return [x, "T" + y.translate(str.maketrans("ACGT", "0123"))], {}
    if name == "jumping":
        return [x, range(length)], {"family": numbers.choice(list(b"ACGT-"), (3, length))}
    if name == "position_specific":
        pairs, opening = (
            numbers.integers(-4, 4, (len(x), len(y))),
            -numbers.integers(6, size=len(x)),
        )
        return [x, y], {"pair_scores": pairs, "deletion_open": opening}
    if name.endswith("profile"):
        shares = {"frequencies": numbers.random((len(y), 26))} if name == "profile_profile" else {}
        return [x, y], {"profile": numbers.integers(-4, 4, (len(x), 26)), **shares}
    return [x, y + z if name == "protein_to_dna" else y], {}


@pytest.mark.parametrize("name", builtin_files("adp.grammars"))
def test_both_engines_agree(name):
    for length in (0, 3, 9):
        inputs, parameters = problem(name, length)
        found = getattr(grammars, name)(*inputs, **parameters)
        expected = reference(name)(*inputs, **parameters)
        assert found.score == pytest.approx(expected.score, rel=1e-12)
        assert (found.count, found.best) == (expected.count, expected.best)
