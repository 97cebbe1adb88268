import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.pairwise import Alignment
from adp.solutions import derivation
from adp.solutions.solution import Solution
from tests import brute_force
from tests.solutions.problems import cases, solver

# Local, right-linear, over exact text, and with no algebra but `rows` to describe a solution.
FLANKED = """
input x, y: text
grammar:
    Local -> skip(x{0,}, y{0,}, Core)
    Core  -> rest(x{0,}, y{0,}) | replace(x, y, Core) | delete(x{1,}, Core) | insert(y, Core)
algebra rows: (text, text)
    skip(u, v, r) = r
    rest(u, v) = ("", "")
    replace(a, b, r) = (a + r[0], b + r[1])
    delete(a, r) = (a + r[0], "-" * len(a) + r[1])
    insert(b, r) = ("-" + r[0], b + r[1])
"""


def diagonal(length):
    """The alignment of a sequence with itself, built with no tables."""
    letters = "".join(random.Random(0).choices("ACGT", k=length))
    problem = solver("gotoh")(letters, letters)._problem
    short = solver("gotoh")("AA", "AA").best._steps
    assert short[:, 0].tolist() == [0, 4, 0, 4, 0, 3]
    steps = np.tile(short[2:4], (length, 1))
    ends = np.repeat(np.arange(length)[::-1], 2)[:, None]
    steps[:, 1:] += np.tile(short[0:2, 1:] - short[2:4, 1:], (length, 1)) * ends
    return letters, Solution(problem, np.concatenate([steps, short[4:]]))


def test_a_deep_derivation_prints_and_pickles():
    letters, solution = diagonal(100_000)
    assert (solution.score, solution.rows) == (200_000, (letters, letters))
    assert solution.cigar == "100000="
    text = str(solution.tree)
    assert text.startswith("replace(" * 100_000 + f"empty(), '{letters[0]}', '{letters[0]}')")
    assert pickle.loads(pickle.dumps(solution.tree)) == solution.tree
    assert pickle.loads(pickle.dumps(solution)) == solution
    assert len(repr(solution)) < 200 < len(solution._repr_html_()) < 10_000


def test_a_tree_can_be_walked():
    tree = solver("fold")("GAACU", min_loop=2, bonus=2).best.tree
    assert (
        str(tree) == "unpaired(pair(empty(), 'G', unpaired(unpaired(empty(), 'A'), 'A'), 'C'), 'U')"
    )
    pair, base = tree.arguments
    assert (tree.function, base, tree.children) == ("unpaired", "U", (pair,))
    assert [each.function for each in pair.children] == ["empty", "unpaired"]
    assert len(list(tree.walk())) == 6
    assert len(set(tree.walk())) == 5
    assert pickle.loads(pickle.dumps(pair.children[1])) == pair.children[1] != pair


@settings(max_examples=40)
@given(cases("gotoh"), st.integers(0, 62), st.sampled_from([0, 10**6]))
def test_values_and_the_cigar_follow_from_the_rows(case, rank, long):
    bound, (x, y) = case
    everything = bound.using(algebra="enumerate")(x, y).optimal
    solution = everything[rank % len(everything)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(derivation, "_LONG", long)
        rows = solution.rows
    assert (rows, brute_force.steps_of(solution)) in brute_force.derivations(
        bound, x, y, algebra="rows"
    )
    assert Alignment.from_cigar(0, x, y, solution.cigar).rows == rows
    marks = [
        "I" if a == "-" else "D" if b == "-" else "X="[a == b] for a, b in zip(*rows, strict=True)
    ]
    assert solution.alignment.operations == "".join(marks)


@pytest.mark.parametrize("long", [0, 10**6])
def test_spans_come_from_the_derivation_even_with_repeats_and_dashes(long, monkeypatch):
    monkeypatch.setattr(derivation, "_LONG", long)
    x, y = "a-a", "-a-"
    for solution in adp.compile(FLANKED).using(engine="reference")(x, y).optimal:
        ((_, i, _, j),) = solution.positions("skip").tolist()
        ((k, _, m, _),) = solution.positions("rest").tolist()
        assert solution.spans == ((i, k) if i < k else (0, 0), (j, m) if j < m else (0, 0))
        assert Alignment.from_cigar(0, x, y, solution.cigar, (i, j)).rows == solution.rows


def test_other_solutions_have_no_cigar():
    best = solver("fold")("GAAC").best
    assert not hasattr(best, "cigar")
    with pytest.raises(AttributeError, match="needs an alignment"):
        best.spans  # noqa: B018
    with pytest.raises(AttributeError, match="did you mean 'structure'"):
        best.structur  # noqa: B018
    with pytest.raises(adp.InputError, match="did you mean 'pair'"):
        best.positions("pairs")


def test_equality_looks_at_inputs_and_rules():
    fold = solver("fold")
    assert fold("GAAC").best == fold("gaac", bonus=3).best
    assert hash(fold("GAAC").best) == hash(fold("gaac").best)
    assert fold("GAAC").best != fold("CAAG").best


def test_solvers_and_results_pickle():
    fold = pickle.loads(pickle.dumps(solver("fold").bind(bonus=2)))
    result = fold("GACUCGAGUU")
    assert result.count
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.score, copy.count, copy.best) == (result.score, result.count, result.best)
    assert pickle.loads(pickle.dumps(result.top(4))) == list(result.top(4))


def test_printing():
    result = solver("fold").using(algebra="depth")("GAAC")
    assert repr(result) == "<Result of fold: score=1>"
    assert str(result) == "score: 1\nGAAC\n(..)"
    assert repr(result.optimal) == "[<Solution score=1 structure='(..)'>]"
    assert "derives nothing" in str(solver("chain")([1]))
    tags = adp.compile(FLANKED).using(engine="reference")("<b>", "&")
    assert "<b>" not in tags.optimal[-1]._repr_html_() + tags._repr_html_()
    assert repr(tags.optimal).endswith("...]")
