import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from tests.grammars.oracles import answer, optimum, reference, structures

WEIGHTS = {"GC": 5, "CG": 5, "AU": 2, "UA": 2, "GU": 0.5, "UG": 0.5}


def weight(rna, structure):
    opened, total = [], 0
    for base, mark in zip(rna, structure, strict=True):
        if mark == "(":
            opened.append(base)
        elif mark == ")":
            total += WEIGHTS[opened.pop() + base]
    return total


@settings(max_examples=50)
@given(st.text("ACGU", max_size=10), st.integers(0, 3), st.booleans())
def test_folding_equals_enumeration(rna, min_loop, wobble):
    every = structures(rna, min_loop, [each for each in WEIGHTS if wobble or WEIGHTS[each] > 1])
    rules = {"min_loop": min_loop, "wobble": wobble}
    result = reference("nussinov")(rna, **rules)
    assert (answer(result), result.total) == (optimum(s.count("(") for s in every), len(every))
    heaviest = optimum(weight(rna, each) for each in every)
    assert answer(reference("nussinov")(rna, gc=5, gu=0.5, **rules)) == heaviest
    assert reference("nussinov_ambiguous")(rna, **rules).score == result.score
    assert reference("nussinov_ambiguous")(rna, gc=5, gu=0.5, **rules).score == heaviest[0]


@pytest.mark.parametrize("name", ["nussinov", "nussinov_ambiguous"])
@pytest.mark.parametrize(
    ("rna", "shape"),
    [
        ("AAAA", ""),
        ("AGGAGAAACCAAC", "[]"),
        ("GAAACCAAAG", "[][]"),
        ("GGGAAACCCCAAAGGAC", "[[][]]"),
    ],
)
def test_a_shape_keeps_only_the_branching(name, rna, shape):
    assert shape in {each.shape for each in reference(name)(rna).optimal[:50]}


def test_a_negative_loop_is_refused():
    with pytest.raises(adp.InputError, match="min_loop is -1"):
        adp.fold("GC", min_loop=-1)
