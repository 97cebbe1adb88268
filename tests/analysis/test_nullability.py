from itertools import product

import pytest

from tests.analysis.internals import Grammar
from tests.analysis.oracles import NAMES, valid_grammars


@pytest.mark.parametrize("tracks", ["x", "xy"])
def test_a_nonterminal_is_nullable_just_if_a_tree_derives_the_empty_input(tracks):
    for random in valid_grammars(tracks):
        expected = {name for name in NAMES if random.can_be_empty([name])}
        assert Grammar(str(random)).nullable == expected, random


@pytest.mark.parametrize(("tracks", "longest"), [("x", 4), ("xy", 2)])
def test_empty_parts_neither_lose_nor_add_a_derivation(tracks, longest):
    for random in valid_grammars(tracks):
        solver = Grammar(str(random)).solver
        for lengths in product(range(longest + 1), repeat=len(tracks)):
            total = solver(*("a" * n for n in lengths)).total
            assert total == random.count(*lengths), (lengths, random)


def test_being_empty_on_each_track_is_not_being_empty_on_both():
    grammar = Grammar("input x, y: text\ngrammar:\n    S -> left(x) | right(y) | join(S, S)")
    assert grammar.yield_size("S", "x")[0] == grammar.yield_size("S", "y")[0] == 0
    assert grammar.nullable == set()
    # There are 6 ways to interleave the letters, and 5 binary trees with four leaves.
    assert grammar.solver("ab", "cd").total == 6 * 5


def test_a_number_as_an_argument_consumes_nothing():
    grammar = Grammar("input x: text\ngrammar:\n    S -> f(A, x)\n    A -> g(t) for t in 0..2")
    assert grammar.nullable == {"A"} and grammar.solver("a").total == 3
