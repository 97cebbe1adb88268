"""What the runtime does with solutions: indexes, texts, counts of many ties, limits and Ctrl-C."""

import gc
import math
import random
import signal
from itertools import groupby, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.solutions.texts import writer_for
from tests import brute_force
from tests.solutions.problems import ENGINES, cases, solver

FREE_GAPS = {"match": 1, "mismatch": 0, "gap_open": 0, "gap_extend": 0}
TEXTS = """
input x: text
param mark: int = 0
grammar:
    S -> empty() | one(S, x) | nest(S, x{1,2}, S)
algebra score: max int
    empty() = 0
    one(s, a) = s
    nest(s, r, t) = s + t + 1
algebra letters: text
    empty() = ""
    one(s, a) = a + s + a
    nest(s, r, t) = t + "<" + r + "→" + s + t
algebra cases extends letters
    one(s, a) = "[" + s + a if a == "a" else s + "é"
    nest(s, r, t) = s + (r[0] if len(r) > mark else "-") + t
algebra neighbours extends letters
    one(s, a) = s + x[len(x) - 1 - start(a)] + ("!" if end(a) == len(x) else "")
    nest(s, r, t) = s + ("=" if r == x[0] + x[0] else r[len(r) - 1]) + t
algebra swapped: (text, text)
    empty() = ("l", "")
    one(s, a) = (s[1] + a, s[0])
    nest(s, r, t) = (t[0] + s[1], r + t[1] + s[0])
algebra inspecting extends letters
    one(s, a) = a if s == "" else s + "."
"""
LETTERS = """
input x: {kind}
param mark: int = 0
grammar:
    S -> empty() | one(S, x)
algebra score: max int
    empty() = 0
    one(s, a) = s
algebra shown: text
    empty() = ""
    one(s, a) = s + ({piece})
"""
PATHS = """
input x: int
grammar:
    Start -> begin(In[q, -1]) for q in 0..1
    In[q: 0..1, d: -1..1] -> stop() | move(In[p, d], x, p) for p in 0..1 | idle(In[q, d + 1])
algebra score: max int
    begin(s) = s
    stop() = 0
    move(s, a, p) = s + a * p
    idle(s) = s
"""


@pytest.fixture(scope="module")
def texts():
    return adp.compile(TEXTS)


@pytest.mark.parametrize("algebra", ["letters", "cases", "neighbours", "swapped", "inspecting"])
@settings(max_examples=25)
@given(x=st.text("abé→𝄞", max_size=4), mark=st.integers(0, 2))
def test_texts_are_written_as_the_algebra_says(texts, algebra, x, mark):
    expected = brute_force.derivations(texts, x, algebra=algebra, mark=mark)
    result = texts(x, mark=mark)
    found = {brute_force.steps_of(each): getattr(each, algebra) for each in result.top(10**6)}
    assert found == {steps: value for value, steps in expected}
    writer = writer_for(result._problem, result._problem.program.objective(algebra))
    assert (writer is None) == (algebra == "inspecting")


@pytest.mark.parametrize(
    ("kind", "piece", "inputs"),
    [
        ("DNA", 'a + ("!" if a == "A" else "")', ["acGT", "ACgt", b"TTAA"]),
        ("token", 'a + ("!" if a == "the" else "")', [["the", "cat"], ["dog", "the"], ["cat"]]),
        ("int", '"+" if a > x[0] + mark else "-"', [[1, 5, 2], [4, 5, 2], [2**40, 2**41]]),
        ("float", '"+" if a > 0.5 + mark else "-"', [[0.25, 0.75], [1.75, 0.5], [math.inf]]),
        ("int", '"+" if a == max(x[k] for k in 0..start(a)) else "-"', [[1, 2, 2], [3, 2, 2]]),
    ],
)
def test_remembered_texts_do_not_carry_over_to_other_inputs(kind, piece, inputs):
    letters = adp.compile(LETTERS.format(kind=kind, piece=piece))
    for x, mark in product(inputs, [0, 1]):
        ((expected, _),) = brute_force.derivations(letters, x, algebra="shown", mark=mark)
        result = letters(x, mark=mark)
        assert result.best.shown == expected
        assert result.evaluate("score * shown * count") == [(0, expected, 1)]


@settings(max_examples=30)
@given(cases("gotoh", engine="compiled"))
def test_rows_and_cigars_match_brute_force(case):
    bound, inputs = case
    rows = {steps: each for each, steps in brute_force.derivations(bound, *inputs, algebra="rows")}
    for solution in bound(*inputs).top(30):
        assert solution.rows == rows[brute_force.steps_of(solution)]
        columns = zip(*solution.rows, strict=True)
        codes = ["I" if a == "-" else "D" if b == "-" else "X="[a == b] for a, b in columns]
        assert solution.cigar == "".join(f"{len(list(run))}{c}" for c, run in groupby(codes))


def test_a_text_past_the_budget_is_refused(texts):
    nested = texts.using(memory="10M")("a" * 24).optimal
    doubling = max(nested[0], nested[-1], key=depth)
    with pytest.raises(adp.LimitError, match="budget"):
        doubling.evaluate("letters")


def depth(solution):
    """How often the last child nests, which doubles the text each time."""
    tree, found = solution.tree, 0
    while tree.children:
        tree, found = tree.children[-1], found + 1
    return found


def test_indexes_list_the_uses_of_a_nonterminal_by_span():
    paths = adp.compile(PATHS).using(engine="reference")
    result = paths([2, -1])
    for solution in result.top(10**6):
        items = [
            c
            for s in brute_force.steps_of(solution)
            for c in result._problem.candidates.children(s)
        ]
        items.reverse()  # The innermost use comes first.
        uses = sorted(items, key=lambda item: item[1:3])
        assert solution.indexes("In").tolist() == [list(item[3:]) for item in uses]
    assert result.best.indexes("Start").shape == (1, 0)
    with pytest.raises(adp.InputError, match="did you mean 'In'"):
        result.best.indexes("in")


@pytest.mark.parametrize("engine", ENGINES)
def test_indexes_follow_the_capacity_that_is_left(engine):
    best = solver("knapsack", engine)([2, 3, 1], value=[1, 1, 3], capacity=3).best
    assert best.indexes("Bag").tolist() == [[0], [2], [2], [3]]


def delannoy(m, n):
    return sum(math.comb(m, k) * math.comb(n, k) * 2**k for k in range(min(m, n) + 1))


@pytest.mark.parametrize(("m", "n"), [(0, 5), (30, 40), (300, 200)])
def test_counts_are_exact_where_every_cell_ties(m, n):
    result = solver("gotoh", "compiled")("A" * m, "C" * n, **FREE_GAPS)
    assert result.count == delannoy(m, n) == result.optimal.size


def test_counts_where_many_cells_tie_leave_out_the_worse_solutions():
    gotoh = solver("gotoh", "compiled").bind(**FREE_GAPS)
    result = gotoh("A" * 150 + "G" + "A" * 140, "C" * 130 + "G" + "C" * 160)
    assert result.count == delannoy(150, 130) * delannoy(140, 160)
    assert "graph" not in vars(result._space)


def random_rna(length):
    return "".join(random.Random(1).choices("ACGU", k=length))


@pytest.mark.parametrize(
    "ask",
    [
        lambda result: result.evaluate("shape * count"),
        lambda result: result.evaluate("structure * count"),
        lambda result: result.evaluate("shape / score", within=30),
        lambda result: result.evaluate("score * structure"),
        lambda result: result.ensemble().classes("structure", 1e-7),
        lambda result: result.ensemble().marginals("pair", full=True),
        lambda result: result.ensemble().sample(10**9),
        lambda result: result.sample(10**9),
        lambda result: list(result.top(10**9)),
        lambda result: list(result.optimal),
    ],
)
def test_a_list_past_the_budget_is_refused(ask):
    with pytest.raises(adp.LimitError, match="budget"):
        ask(solver("fold", "compiled").using(memory="8M")(random_rna(150)))


@pytest.mark.parametrize(
    ("length", "ask"),
    [
        (400, lambda result: result.evaluate("score ^ strain ^ reach")),
        (1500, lambda result: result.evaluate("score ^ reach")),
        (400, lambda result: result.evaluate("(score ^ reach) * count")),
        (200, lambda result: result.evaluate("shape * count")),
        (200, lambda result: result.evaluate("shape / score", top=10**9)),
        (200, lambda result: result.ensemble().classes("structure", 1e-7)),
        (200, lambda result: result.ensemble().sample(20_000, seed=1)),
    ],
)
def test_ctrl_c_stops_the_work_and_spoils_nothing(length, ask):
    fold = solver("fold", "compiled")
    before = ask(fold("GAC"))
    result = fold(random_rna(length))
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    # An interrupt would be lost in the callback that Hypothesis gives the garbage collector.
    gc.disable()
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.15, 5)
            ask(result)
    finally:
        gc.enable()
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert result.best.score == fold(random_rna(length)).score
    assert ask(fold("GAC")) == before


@pytest.mark.parametrize("algebra", ["score", "staged"])
def test_an_interrupted_ranking_can_be_asked_again(algebra, monkeypatch):
    fold = solver("fold", "compiled").using(algebra=algebra)
    result, expected = fold("GACUCGAGUU"), list(fold("GACUCGAGUU").top(200))
    assert list(result.top(5)) == expected[:5]
    with monkeypatch.context() as patch:
        patch.setattr(
            "adp.model.graph.Graph.__init__", lambda *_: signal.default_int_handler(2, None)
        )
        with pytest.raises(KeyboardInterrupt):
            list(result.top(200))
    assert list(result.top(200)) == expected
