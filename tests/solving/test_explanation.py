"""`explain` gives true orders, the selector knows the work, and a fall to Python warns."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import adp
from adp.codegen.workload import Workload
from adp.solving.explanation import explain

PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
ORDERS = {
    "changepoint": "O(|y|^2)",
    "clusters": "O(|y|^2 groups)",
    "coins": "O(|coins| amount)",
    "eggs": "O(eggs floors^2)",
    "hmm": "O(|initial|^2 |symbols|)",
    "pcfg": "O(|lhs| |words|^3 + |lexicon| |lhs| + |lexicon| |words|^2)",
    "pseudoknot": "O(|rna|^4)",
    "seam": "O(|energy| len(energy, 1))",
    "semi_markov": "O(|symbols| |transition|^2 len(duration, 1))",
    "tour": "O(2^|distance| |distance|^2)",
    "tree_set": "O(|weight|)",
}
SEGMENTS = """
input y: float
grammar:
    S -> empty() | segment(S, y{{1,}})
algebra cost: min float
    empty() = 0
    segment(c, r) = c + {}
"""


def problem(name):
    return adp.load(PROBLEMS / f"{name}.adp")


@pytest.mark.parametrize("name", ORDERS)
def test_textbook_orders(name):
    assert explain(problem(name)._program).time == ORDERS[name]


def test_a_region_sum_is_free_only_with_prefix_sums():
    solver = adp.compile(SEGMENTS.format("sum(r) ** 2"))
    compiled, plain = explain(solver._program), explain(solver.using(engine="reference")._program)
    assert (compiled.time, plain.time) == ("O(|y|^2)", "O(|y|^3)")
    assert compiled.rewrites == [
        "S -> segment (line 4): a sum over a region is a difference of prefix sums"
    ]
    assert compiled.slow == plain.rewrites == []


def test_a_slow_rule_is_named_with_the_reason_and_advice():
    found = explain(adp.compile(SEGMENTS.format("sum(abs(v - r[0]) for v in r)"))._program)
    assert found.time == "O(|y|^3)"
    assert "slow        S -> segment (line 4): a loop inside it takes up to O(|y|^3)" in str(found)
    assert "one symbol at a time" in found.slow[0]


def test_adjacency_lists_cost_their_edges():
    solver = adp.compile("""
param first: int[]
param to: int[]
grammar:
    S -> A[0]
    A[v: 0..len(first) - 2] -> stop() | go(A[to[e]]) for e in first[v]..first[v + 1] - 1
algebra longest: max int
    stop() = 0
    go(n) = n + 1
""")
    found = explain(solver._program)
    assert found.time == "O(|first| + max(first))"
    assert found.rewrites == ["A: a topological order of v is found once a call"]
    assert solver(first=[0, 2, 3, 3, 5], to=[2, 3, 2, 1, 2]).score == 3


def test_a_tuple_is_explained_by_the_kernel_that_solves_it():
    found = explain(problem("word_errors")._program)
    assert found.vectorised
    assert "packed into one int" in found.rewrites[0]


@pytest.mark.parametrize(
    ("name", "inputs", "parameters"),
    [
        ("tour", (), {"distance": np.ones((6, 6))}),
        ("coins", (), {"coins": [1, 2, 5], "amount": 300}),
        ("eggs", (), {"eggs": 3, "floors": 30}),
        (
            "hmm",
            ([0] * 20,),
            {"initial": [1] * 9, "transition": np.ones((9, 9)), "emission": np.ones((9, 1))},
        ),
    ],
)
def test_the_workload_is_near_the_counted_steps(name, inputs, parameters):
    own = problem(name)(*inputs, **parameters)._problem
    space, recurrence = own.candidates, own.recurrence
    items = (item for k in range(len(recurrence.nonterminals)) for item in space.items(k))
    steps = sum(1 for item in items for _ in space.steps(item))
    guess = Workload(recurrence, list(own.lengths.values()), own.program.main.values).candidates
    assert steps / 2 <= guess <= 5 * steps


def test_a_fall_to_python_warns_once_by_the_work_and_not_by_the_letters():
    solver = adp.compile("""
input x: text
param n: int
grammar:
    S -> T[n]
    T[k: 0..n] -> word(r=x{1,}) if r < "unordered" | more(T[k - 1])
algebra most: max int
    word(r) = 0
    more(s) = s + 1
""")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert solver("ab", n=5).score == 5
        assert not caught
        assert [solver("ab", n=n).score for n in (10_000, 10_001)] == [10_000, 10_001]
    assert ["slow reference engine" in str(each.message) for each in caught] == [True]
