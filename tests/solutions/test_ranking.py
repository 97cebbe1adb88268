import gc
import pickle
import weakref
from collections import Counter
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from tests import brute_force
from tests.brute_force import same, steps_of
from tests.solutions.problems import ORDERED, cases, solver

FREE_GAPS = {"match": 1, "mismatch": 0, "gap_open": 0, "gap_extend": 0}


@pytest.fixture(scope="module")
def vast():
    return solver("gotoh")("A" * 27, "C" * 27, **FREE_GAPS)


@pytest.mark.parametrize(("name", "algebra"), ORDERED)
@settings(max_examples=40)
@given(data=st.data())
def test_optimal_is_what_brute_force_finds(name, algebra, data):
    bound, inputs = data.draw(cases(name, algebra))
    score, expected = brute_force.optimal(bound, *inputs)
    result = bound(*inputs)
    found = list(result.optimal)
    assert same(result.score, score)
    assert result.count == len(expected)
    assert sorted(map(steps_of, found)) == sorted(expected)
    assert result.best == (found[0] if found else None)
    assert [result.optimal.index(each) for each in found] == list(range(len(found)))
    assert result.evaluate(f"{algebra} * count") == ([(result.score, len(found))] if found else [])
    if algebra == "score":
        assert list(map(steps_of, found)) == expected


@pytest.mark.parametrize(("name", "algebra"), ORDERED)
@settings(max_examples=30)
@given(data=st.data(), k=st.integers(0, 12))
def test_top_ranks_every_derivation_once(name, algebra, data, k):
    bound, inputs = data.draw(cases(name, algebra))
    values = {steps: value for value, steps in brute_force.derivations(bound, *inputs)}
    result = bound(*inputs)
    ranked = list(result.top(10**30))
    descending = bound._program.main.algebra.choice == "max"
    assert sorted(map(steps_of, ranked)) == sorted(values)
    assert same([each.score for each in ranked], sorted(values.values(), reverse=descending))
    assert all(same(each.score, values[steps_of(each)]) for each in ranked)
    assert bound(*inputs).top(k) == ranked[:k]


@pytest.mark.parametrize(("name", "algebra"), [each for each in ORDERED if each[1] != "pair"])
@settings(max_examples=25)
@given(data=st.data(), delta=st.sampled_from([0, 0.1, 0.3, 1, 2, float("inf")]))
def test_within_holds_just_the_near_ones(name, algebra, data, delta):
    bound, inputs = data.draw(cases(name, algebra))
    result = bound(*inputs)
    everything = brute_force.derivations(bound, *inputs)
    near = [steps for value, steps in everything if abs(value - result.score) <= delta + 1e-9]
    assert sorted(map(steps_of, result.within(delta))) == sorted(near)


@given(st.slices(20), st.slices(9))
def test_slices_act_as_a_list_s_do(outer, inner):
    result = solver("gotoh")("AA", "CC", **FREE_GAPS)
    for lazy in (result.optimal, result.top(9), result.within(1)):
        assert list(lazy[outer][inner]) == list(lazy)[outer][inner]


def test_any_index_reaches_into_a_vast_space(vast):
    optimal = vast.optimal
    assert optimal.size == vast.count == 51313576749006450879
    assert optimal[-1] == optimal[vast.count - 1] != optimal[0]
    assert optimal[10**19 : 10**19 + 3][2] == optimal[10**19 + 2]
    assert optimal.index(optimal[10**19]) == 10**19
    assert next(reversed(optimal)) == optimal[-1]
    assert list(islice(vast.within(5), 3)) == vast.top(3) == optimal[:3]
    with pytest.raises(IndexError, match="among 51313576749006450879"):
        optimal[vast.count]


@pytest.mark.parametrize("collect", [list, tuple, sorted, pickle.dumps])
def test_a_vast_space_is_never_listed(vast, collect):
    with pytest.raises(adp.LimitError):
        collect(vast.optimal)
    with pytest.raises(adp.LimitError, match="do not fit"):
        collect(vast.optimal[: 10**12])
    assert len(vast.optimal[: 10**12]) == 10**12


def test_streaming_is_free_but_hoarding_meets_the_budget():
    result = solver("gotoh").using(memory="200K")("A" * 6, "C" * 6, **FREE_GAPS)
    assert sum(1 for _ in islice(result.optimal, 1000)) == 1000
    with pytest.raises(adp.LimitError, match="iterate without keeping them"):
        {each for each in result.optimal}  # noqa: C416
    with pytest.raises(adp.LimitError):
        result.sample(10**9)


def test_samples_are_seeded_and_uniform(vast):
    assert vast.sample(4, seed=1) == vast.sample(4, seed=1) != vast.sample(4, seed=2)
    result = solver("gotoh")("AA", "CC", **FREE_GAPS)
    drawn = Counter(result.sample(2600, seed=0))
    assert set(drawn) == set(result.optimal)
    # 39.1 is the 99.99th percentile of chi-squared with 12 degrees of freedom.
    assert sum((n - 200) ** 2 / 200 for n in drawn.values()) < 39.1


def test_nothing_derived_gives_empty_answers():
    result = solver("chain")([5])
    assert (result.score, result.best, result.count) == (None, None, 0)
    assert not result.optimal
    assert list(result.top(3)) == list(result.within(1)) == result.sample(2) == []


def test_conditions_narrow_only_the_optimal_level():
    local = adp.aligner(mode="local", match=1, mismatch=-1, gap_open=-1, gap_extend=-1)
    local = local.using(engine="reference")
    result = local("ACGG", "ATGG")
    assert list(map(steps_of, result.within(0))) == brute_force.optimal(local, "ACGG", "ATGG")[1]
    lesser = [each for each in brute_force.derivations(local, "ACGG", "ATGG") if each[0] == 1]
    assert len(result.within(1)) == result.count + len(lesser)
    assert local("A", "C").top(1) == [local("A", "C").best]


def test_infinite_scores_all_tie():
    result = solver("knapsack")([1, 1, 1], value=[float("inf"), 1, 2], capacity=3)
    assert result.count == 4


def test_a_breach_of_bellman_s_principle_is_not_silent():
    source = "input x: int\ngrammar:\n S -> end() | a(S, x) | b(S, x)\nalgebra v: max int\n"
    source += " end() = 0\n a(s, k) = 10 - s\n b(s, k) = s + k\n"
    with pytest.warns(adp.Warning, match="breaks Bellman's principle"):
        assert adp.compile(source).using(engine="reference")([1, -20]).count


@pytest.mark.parametrize(
    "ask",
    [
        lambda result: result.top(-1),
        lambda result: result.top(2.5),
        lambda result: result.within(-1),
        lambda result: result.within(float("nan")),
        lambda result: result.sample("3"),
        lambda result: result.sample(1, seed="x"),
    ],
)
def test_bad_arguments_are_named(ask):
    with pytest.raises(adp.InputError, match="must be"):
        ask(solver("fold")("GGAUC"))


def test_a_solution_does_not_keep_the_tables_alive():
    result = solver("fold")("GGAUC")
    kept = [result.best, result.optimal[0], result.top(3)[2]]
    problem = weakref.ref(result._problem)
    del result
    gc.collect()
    assert problem() is None
    assert kept[0] == kept[1] != kept[2]
