"""Recursion that consumes nothing, in an order that guards and data set."""

import warnings

import numpy as np
import pytest

import adp
from tests import brute_force
from tests.analysis.internals import solver as solver_of
from tests.codegen.agreement import assert_same_table, runner_of

TREE = """
param w: int[]
param child: int[]
param sibling: int[]
param root: int
grammar:
    Tree -> Free[root]
    Free[v: -1..len(w) - 1] -> none() if v < 0
        | take(Barred[child[v]], Free[sibling[v]], v) if v >= 0
        | leave(Free[child[v]], Free[sibling[v]]) if v >= 0
    Barred[u: -1..len(w) - 1] -> none() if u < 0
        | leave(Free[child[u]], Barred[sibling[u]]) if u >= 0
algebra value: max int
    none() = 0
    take(a, b, v) = a + b + w[v]
    leave(a, b) = a + b
"""
# A profile SCFG. Its states are numbered in no order, and kind 2 is a bifurcation.
PROFILE = """
input x: int
param w: float[]
param kind: int[]
param child: int[]
param ways: int[]
grammar:
    Model -> State[3]
    State[v: 0..len(w) - 1] -> end() if kind[v] == 0
        | skip(State[child[v] + c], v) for c in range(ways[v]) if kind[v] == 1
        | emit(x, State[child[v] + c], v) for c in range(ways[v]) if kind[v] == 1 or kind[v] == 3
        | both(State[child[v]], State[ways[v]]) if kind[v] == 2
algebra value: max float
    end() = 0
    skip(s, v) = s - w[v]
    emit(a, s, v) = s + a * w[v]
    both(s, t) = s + t
"""
# Each letter turns the edges around, so no one order serves every position.
TURNING = """
input x: int
param w: float[]
param to: int[,]
param h: int[]
grammar:
    Walk -> At[v] for v in range(len(w))
    At[v: 0..len(w) - 1] -> first(x, v) | wait(At[v], x, v) | Moved[v, k] for k in 0..1
    Moved[v: 0..len(w) - 1, k: 0..1] -> step(a=At[to[v, k]], v)
        if (h[to[v, k]] - h[v]) * x[end(a) - 1] < 0
algebra value: max float
    first(a, v) = w[v]
    wait(s, a, v) = s + a * w[v]
    step(s, v) = s + w[v]
"""
DOWNHILL = """
param to: int[]
param h: int[]
grammar:
    S -> A[v] for v in range(len(to))
    A[v: 0..len(to) - 1] -> stop() | step(A[to[v]]) if h[to[v]] <= h[v]
algebra length: max int
    stop() = 0
    step(s) = s + 1
"""
CASES = {
    "tree": (
        TREE,
        (),
        {
            "w": [3, 1, 2, 2, 1],
            "child": [-1, 4, 1, -1, -1],
            "sibling": [-1, 3, -1, -1, 0],
            "root": 2,
        },
    ),
    "profile": (
        PROFILE,
        ([1, -2, 1],),
        {
            "w": [0.5, 0.25, 1.5, 0, 2, 0.75],
            "kind": [1, 0, 3, 2, 1, 1],
            "child": [1, 0, 1, 5, 0, 0],
            "ways": [2, 0, 2, 4, 1, 3],
        },
    ),
    "turning": (
        TURNING,
        ([1, -1, 2],),
        {"w": [0.5, -1.25, 2], "to": [[1, 2], [2, 0], [0, 1]], "h": [1, 2, 0]},
    ),
}


@pytest.fixture(autouse=True)
def stays_compiled(monkeypatch):
    monkeypatch.setattr("adp.engines.compiled.fallback._NOTICEABLE_WORK", 0)
    with warnings.catch_warnings():
        warnings.simplefilter("error", adp.Warning)
        yield


@pytest.mark.parametrize("case", CASES)
def test_every_question_agrees_with_the_reference_and_brute_force(case):
    source, inputs, parameters = CASES[case]
    solver = solver_of(source).using(engine="compiled").bind(**parameters)
    plain = solver.using(engine="reference")
    ours, theirs = solver(*inputs), plain(*inputs)
    values = sorted((value for value, _ in brute_force.derivations(plain, *inputs)), reverse=True)
    assert ours.score == theirs.score == values[0]
    assert runner_of(solver).last is not None
    assert ours.total == theirs.total == len(values)
    assert ours.count == theirs.count == values.count(values[0])
    assert ours.best == theirs.best
    assert [each.score for each in ours.top(9)] == values[:9]
    mine, expected = ours.ensemble(2.0), theirs.ensemble(2.0)
    assert mine.log_z == pytest.approx(np.logaddexp.reduce(np.array(values) / 2))
    assert mine.gradient()["w"] == pytest.approx(expected.gradient()["w"])
    rule = solver._program.recurrence.rules[2]
    table = solver._program.recurrence.nonterminals[1].name
    assert mine.marginals(rule.function) == pytest.approx(expected.marginals(rule.function))
    assert mine.posterior(table) == pytest.approx(expected.posterior(table))
    assert {each.score for each in mine.sample(20, seed=1)} <= set(values)
    assert_same_table(ours.through(table), theirs.through(table))
    scaled = [np.array(parameters["w"]) * k for k in (1, -2, 3)]
    members = solver.map(*inputs, w=adp.Batch(scaled))
    assert members.score.tolist() == [plain(*inputs, w=each).score for each in scaled]
    assert members.best == [plain(*inputs, w=each).best for each in scaled]


@pytest.mark.parametrize("far", [2**63 - 1, -(2**63) + 1, 5, -2])
def test_an_index_from_the_data_that_is_out_of_range_gives_no_candidate(far):
    source, _, tree = CASES["tree"]
    solver = solver_of(source).using(engine="compiled")
    assert solver(**tree | {"child": [far, 4, 1, -1, -1]}).score is None


def test_a_deep_tree_needs_no_deep_stack():
    names = np.random.default_rng(1).permutation(100_001)
    child = np.full(len(names), -1)
    child[names[:-1]] = names[1:]
    tree = {"w": np.ones(len(names)), "child": child, "sibling": np.full(len(names), -1)}
    result = solver_of(TREE).using(engine="compiled")(**tree, root=int(names[0]))
    assert (result.score, result.count, result.best.score) == (50_001, 1, 50_001)


@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_a_guard_breaks_a_cycle_of_the_data_or_the_error_names_it(engine):
    solver = solver_of(DOWNHILL).using(engine=engine).bind(to=[2, 3, 3, 1])
    assert solver(h=[5, 1, 4, 2]).score == 3
    with pytest.raises(adp.EvaluationError, match=r"consumes nothing: A\[3\] -> A\[1\] -> A\[3\]"):
        _ = solver(h=[5, 1, 4, 1]).score
    with pytest.raises(adp.EvaluationError, match="index 3 is out of range"):
        _ = solver(h=[5, 1, 4]).score


@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_a_wrong_guess_at_the_direction_is_put_right(engine):
    source = """
param moves: int[]
grammar:
    S -> T[0]
    T[k: -6..6] -> stop() if abs(k) == 6 | go(T[k - moves[m]]) for m in range(len(moves))
algebra fewest: min int
    stop() = 0
    go(s) = s + 1
"""
    solver = solver_of(source).using(engine=engine)
    assert [solver(moves=each).score for each in ([1, 3], [-1, -2])] == [2, 3]
    with pytest.raises(
        adp.EvaluationError, match=r"consumes nothing: T\[2\] -> T\[4\] .* -> T\[2\]"
    ):
        _ = solver(moves=[-2, 3]).score


@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_a_region_whose_length_is_a_parameter_is_a_cycle_only_at_zero(engine):
    source = """
input x: text
param sizes: int[]
grammar:
    S -> e() | piece(S, x{sizes[k]}) for k in range(len(sizes))
algebra fewest: min int
    e() = 0
    piece(s, r) = s + 1
"""
    solver = solver_of(source).using(engine=engine)
    assert solver("a" * 7, sizes=[2, 3]).score == 3
    with pytest.raises(adp.EvaluationError, match=r"consumes nothing: S -> S, on x\[0:0\]"):
        _ = solver("aaa", sizes=[0, 3]).score
