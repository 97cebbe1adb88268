from math import inf

import pytest

import adp
from tests.analysis.internals import Grammar
from tests.analysis.oracles import NAMES, bounds, valid_grammars

HAIRPIN = """
input x: RNA
grammar:
    Start -> flanked(x{2,5}, Stem, x{0,})
    Stem -> pair(x, Stem, x) | close(x, Loop, x)
    Loop -> loop(x{3,8})
"""


@pytest.mark.parametrize("tracks", ["x", "xy"])
def test_yield_sizes_are_the_extremes_of_all_derivations(tracks):
    for random in valid_grammars(tracks):
        grammar = Grammar(str(random))
        for name in NAMES:
            assert grammar.tracks(name) == random.spanned(name), random
            for track in random.spanned(name):
                expected = bounds(random.lengths(track)[name])
                assert grammar.yield_size(name, track) == expected, (name, random)


@pytest.mark.parametrize("tracks", ["x", "xy"])
def test_contexts_are_the_extremes_of_all_derivations(tracks):
    for random in valid_grammars(tracks):
        grammar = Grammar(str(random))
        for track in tracks:
            before, after = random.contexts(track, 1), random.contexts(track, -1)
            for name in (each for each in NAMES if track in random.spanned(each)):
                expected = bounds(before[name]), bounds(after[name])
                assert grammar.context(name, track) == expected, (name, random)


def test_the_sizes_of_a_hairpin():
    grammar = Grammar(HAIRPIN)
    assert [grammar.yield_size(each) for each in ("Start", "Stem", "Loop")] == [
        (7, inf),
        (5, inf),
        (3, 8),
    ]
    assert grammar.context("Start") == ((0, 0), (0, 0))
    assert grammar.context("Loop") == ((3, inf), (1, inf))


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_stays_bounded_in_any_order_of_its_rules(order):
    rules = [f"N{k} -> short{k}(x) | long{k}(N{k + 1}, N{k + 1})" for k in range(12)]
    rules = ["S -> N0", *[*rules, "N12 -> last(x)"][::order]]
    grammar = Grammar("input x: text\ngrammar:\n" + "".join(f"    {each}\n" for each in rules))
    assert grammar.yield_size("S") == (1, 2**12)
    assert grammar.context("N12") == ((0, 2**12 - 1),) * 2


def test_recursion_on_one_track_leaves_the_other_bounded():
    grammar = Grammar("input x, y: text\ngrammar:\n    S -> first(y{2}) | more(S, x)")
    assert (grammar.yield_size("S", "x"), grammar.yield_size("S", "y")) == ((0, inf), (2, 2))
    assert grammar.context("S", "x") == ((0, 0), (0, inf))
    assert grammar.context("S", "y") == ((0, 0), (0, 0))


def test_a_bound_from_a_parameter_holds_for_each_of_its_values():
    grammar = Grammar("input x: text\nparam n: int\ngrammar:\n    S -> word(x{2,n})")
    assert grammar.yield_size("S") == (2, inf)
    assert [grammar.solver("a" * k, n=4).total for k in range(7)] == [0, 0, 1, 1, 1, 0, 0]


def test_a_nonterminal_that_is_not_reached_is_left_out_with_a_warning():
    with pytest.warns(adp.Warning, match="'Lost'"):
        grammar = Grammar("input x: text\ngrammar:\n    S -> one(x)\n    Lost -> two(x, S)")
    assert grammar.nonterminals == ["S"] and grammar.context("S") == ((0, 0), (0, 0))


def test_the_nonterminal_that_never_stops_is_named_and_not_its_caller():
    with pytest.raises(adp.GrammarError, match="'A' derives nothing"):
        Grammar("input x: text\ngrammar:\n    S -> f(x, A)\n    A -> g(A, x)")
