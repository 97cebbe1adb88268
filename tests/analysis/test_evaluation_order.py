import pytest

import adp
from tests.analysis.internals import Grammar
from tests.analysis.oracles import NAMES, complete_grammars, valid_grammars


def grammar_of(*rules):
    return Grammar("input x: text\nparam n: int = 3\ngrammar:\n    " + "\n    ".join(rules))


@pytest.mark.parametrize("tracks", ["x", "xy"])
def test_stages_are_the_sets_of_mutually_recursive_nonterminals_with_callees_first(tracks):
    for random in valid_grammars(tracks):
        stages = Grammar(str(random)).stages
        stage_of = {name: k for k, stage in enumerate(stages) for name in stage}
        assert sorted(name for stage in stages for name in stage) == sorted(NAMES), random
        for name in NAMES:
            mutual = {each for each in random.reached(name) if name in random.reached(each)}
            assert set(stages[stage_of[name]]) == mutual, random
            assert all(stage_of[each] <= stage_of[name] for each in random.reached(name)), random


@pytest.mark.parametrize("tracks", ["x", "xy"])
def test_a_child_that_can_cover_the_whole_span_is_filled_before_its_parent(tracks):
    for random in valid_grammars(tracks):
        order = [name for stage in Grammar(str(random)).stages for name in stage]
        for parent, child in random.same_span_calls():
            assert order.index(child) < order.index(parent), random


@pytest.mark.parametrize("tracks", ["x", "xy"])
def test_every_cycle_that_consumes_nothing_is_refused(tracks):
    cyclic = [each for each in complete_grammars(tracks) if each.has_empty_cycle()]
    assert len(cyclic) >= 10
    for random in cyclic:
        with pytest.raises(adp.GrammarError, match="a cycle consumes nothing"):
            Grammar(str(random))


def test_the_order_within_a_stage_does_not_follow_the_file():
    grammar = grammar_of("S -> A | e()", "B -> more(S, x)", "A -> f(B, x{0,})")
    assert grammar.stages == [["B", "A", "S"]]


def test_the_error_lists_the_cycle_in_the_direction_of_its_rules():
    with pytest.raises(adp.GrammarError, match=r"S -> A -> B|A -> B -> S|B -> S -> A"):
        grammar_of("S -> A | one(x)", "A -> B", "B -> f(x{0,}, S)")


@pytest.mark.parametrize(
    "guard",
    [
        "len(l) > 0 and len(r) > 0",
        "len(l) >= 1 <= len(r)",
        "start(l) < end(l) < end(r)",
    ],
)
def test_a_guard_on_lengths_breaks_a_cycle(guard):
    solver = grammar_of(f"S -> e() | one(x) | join(l=S, r=S) if {guard}").solver
    catalan = [1, 1, 2, 5, 14]
    assert [solver("a" * n).total for n in range(1, 6)] == catalan


@pytest.mark.parametrize(
    "guard", ["len(l) > 0", "len(l) >= 0 and len(r) > 0", "len(l) > 0 or len(r) > 0", "len(l) > n"]
)
def test_a_guard_that_lets_one_part_be_empty_does_not(guard):
    with pytest.raises(adp.GrammarError, match="a cycle consumes nothing"):
        grammar_of(f"S -> e() | one(x) | join(l=S, r=S) if {guard}")


@pytest.mark.parametrize(
    ("call", "descending"),
    [
        ("f(T[k - 1])", False),
        ("f(T[k + 2])", True),
        ("f(T[k - n])", False),
        ("f(T[k + n])", True),
        ("f(T[k - t]) for t in 1..n", False),
        ("f(T[k + t]) for t in 1..n", True),
        ("f(T[k + t]) for t in 0..2 if t > 0", True),
        ("f(T[t]) for t in 0..k - 1", False),
        ("f(T[t]) for t in k + 1..n", True),
    ],
)
def test_an_index_is_filled_from_the_side_that_its_rule_reads(call, descending):
    grammar = grammar_of("S -> T[1]", f"T[k: 0..n] -> one(x) | {call}")
    assert grammar.descending("T") == [descending]


def test_the_first_index_that_moves_decides():
    rule = "T[a: 0..n, b: 0..n] -> one(x) | f(T[a - 1, b - 1]) | g(T[a, b + 1])"
    assert grammar_of("S -> T[1, 1]", rule).descending("T") == [False, True]


def test_a_rule_that_keeps_the_index_orders_the_nonterminals_at_each_value():
    grammar = grammar_of("S -> T[n]", "T[k: 0..n] -> U[k]", "U[k: 0..n] -> one(x) | f(T[k - 1])")
    assert grammar.stages == [["U", "T"], ["S"]]
    assert grammar.solver("a").total == 4


@pytest.mark.parametrize("calls", ["f(T[k])", "f(T[k + 1 - 1])", "f(T[k - 1]) | g(T[k + 1])"])
def test_an_index_that_stands_or_moves_both_ways_is_a_cycle(calls):
    with pytest.raises(adp.GrammarError, match="a cycle consumes nothing"):
        grammar_of("S -> T[1]", f"T[k: 0..n] -> one(x) | {calls}")


def test_an_index_may_move_both_ways_where_input_is_consumed():
    grammar = grammar_of(
        "S -> T[0]", "T[k: 0..n] -> e() if k == 0 | u(T[k - 1], x) | d(T[k + 1], x)"
    )
    dyck_words = [1, 0, 1, 0, 2, 0, 5]
    assert [grammar.solver("a" * n).total for n in range(7)] == dyck_words


@pytest.mark.parametrize(
    ("rules", "totals"),
    [
        ("S -> e() | f(S, x{h}) for h in 2..12", [1, 0, 1, 1, 2, 3]),
        ("S -> e() | f(S, r=x{0,}) if len(r) != 0", [1, 1, 2, 4, 8, 16]),
        ("S -> e() | f(S, r=x{0,}) if len(r) == 1 or len(r) == 2", [1, 1, 2, 3, 5, 8]),
        ("S -> e() | f(S, A); A -> g(x{h}) for h in 1..2", [1, 1, 2, 3, 5, 8]),
        ("S -> T[2]; T[k: 1..2] -> e() | f(T[k], x{k})", [1, 0, 1, 0, 1, 0]),
        ("S -> e() | f(S, x{n})", [1, 0, 0, 1, 0, 0]),
        (
            "S -> T[0]; T[k: 0..n] -> w(x{k}) | f(T[k + 1]) if k < 2 | g(T[k - 1]) if k > 2",
            [1, 1, 1, 0, 0, 0],
        ),
        (
            "S -> T[1]; T[k: 0..1] -> w(x{1}) | U[k] if k > 0; "
            "U[k: 0..1] -> w(x{2}) | T[k] if k == 0",
            [0, 1, 1, 0, 0, 0],
        ),
    ],
)
def test_guards_and_ranges_rule_cycles_out(rules, totals):
    solver = grammar_of(*rules.split("; ")).solver
    assert [solver("a" * n).total for n in range(6)] == totals


@pytest.mark.parametrize(
    "rules",
    [
        "S -> e() | f(S, x{h}) for h in 0..12",
        "S -> T[1]; T[k: 0..n] -> e() | g(x) | f(T[k]) if k > 0",
        "S -> e() | f(S, A); A -> g(x{h}) for h in 0..2",
    ],
)
def test_a_cycle_that_no_data_can_break_is_refused(rules):
    with pytest.raises(adp.GrammarError, match="a cycle consumes nothing"):
        grammar_of(*rules.split("; "))
