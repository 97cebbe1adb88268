"""Posteriors, classes and reduced marginals, against the probability of every derivation."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from tests import brute_force
from tests.solutions.problems import ENGINES, SOURCES, cases, solver
from tests.solutions.test_ensemble import TEMPERATURES, probabilities

SOLVERS = [
    *((name, "reference") for name in SOURCES),
    ("fold", "compiled"),
    ("knapsack", "compiled"),
]


@pytest.mark.parametrize(("name", "engine"), SOLVERS)
@settings(max_examples=20)
@given(data=st.data(), temperature=TEMPERATURES)
def test_a_posterior_is_the_probability_of_using_a_cell(name, engine, data, temperature):
    bound, inputs = data.draw(cases(name, engine=engine))
    result, (_, chances) = bound(*inputs), probabilities(bound, inputs, temperature)
    for number, nonterminal in enumerate(bound._program.recurrence.nonterminals):
        expected = np.zeros(result.table(nonterminal.name).shape)
        for steps, chance in chances.items():
            for cell in brute_force.cells_of(result._problem, number, steps):
                expected[cell] += chance
        found = result.ensemble(temperature).posterior(nonterminal.name)
        np.testing.assert_allclose(found, expected, atol=1e-9, strict=True)


@pytest.mark.parametrize(("name", "engine"), SOLVERS)
@settings(max_examples=10)
@given(data=st.data(), full=st.booleans(), cutoff=st.sampled_from([1e-6, 0.0123, 0.77]))
def test_kept_axes_and_cutoffs_reduce_the_dense_marginals(name, engine, data, full, cutoff):
    bound, inputs = data.draw(cases(name, engine=engine))
    ensemble = bound(*inputs).ensemble()
    reference = bound.using(engine="reference")(*inputs).ensemble()
    for function in sorted({rule.function for rule in bound._program.recurrence.rules} - {None}):
        dense = reference.marginals(function, full)
        keep = data.draw(st.permutations(range(dense.ndim)))[data.draw(st.integers(0, 1)) :]
        expected = np.einsum(dense, range(dense.ndim), keep)
        found = ensemble.marginals(function, full, keep=keep)
        np.testing.assert_allclose(found, expected, atol=1e-9, strict=True)
        places, chances, shape = ensemble.marginals(function, full, keep=keep, cutoff=cutoff)
        assert shape == expected.shape
        assert sorted(places.tolist()) == np.argwhere(expected >= cutoff).tolist()
        assert chances.tolist() == pytest.approx([expected[tuple(each)] for each in places])
        assert chances.tolist() == sorted(chances, reverse=True)


def test_axes_are_kept_by_label():
    ensemble = solver("fold")("GACUCGAGUU").ensemble()
    dense = ensemble.marginals("pair")
    np.testing.assert_allclose(ensemble.marginals("pair", keep="b"), dense.sum(0))
    np.testing.assert_allclose(ensemble.marginals("pair", keep=["b", "a"]), dense.T)
    with pytest.raises(adp.InputError, match="no axis 'c' to keep; its axes are 0, 1, 'a', 'b'"):
        ensemble.marginals("pair", keep=["c"])
    with pytest.raises(adp.InputError, match=r"axis.* twice"):
        ensemble.marginals("pair", keep=["a", 0])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("algebra", ["shape", "stems", "reach", "depth", "weight", "packed"])
@settings(max_examples=15)
@given(data=st.data(), temperature=TEMPERATURES, cutoff=st.sampled_from([0, 1e-4, 0.123]))
def test_classes_sum_the_probabilities_of_their_members(engine, algebra, data, temperature, cutoff):
    bound, inputs = data.draw(cases("fold", engine=engine))
    (_, chances), expected = probabilities(bound, inputs, temperature), Counter()
    for value, steps in brute_force.derivations(bound, *inputs, algebra=algebra):
        expected[value] += chances[steps]
    found = bound(*inputs).ensemble(temperature).classes(algebra, cutoff)
    likely = {value: chance for value, chance in expected.items() if chance >= cutoff}
    assert dict(found) == pytest.approx(likely, abs=cutoff / 1000 + 1e-12)
    assert found == sorted(found, key=lambda each: -each[1])


@pytest.mark.parametrize("cutoff", [1e-2, 1e-6])
def test_pruning_keeps_classes_within_the_promised_error(cutoff):
    ensemble = solver("fold", "compiled")("GGGAAAUCCAGCUAGCUUCGGCUAAGC").ensemble(0.4)
    exact = dict(ensemble.classes("shape", 0))
    assert sum(exact.values()) == pytest.approx(1)
    likely = {shape: chance for shape, chance in exact.items() if chance >= cutoff}
    assert dict(ensemble.classes("shape", cutoff)) == pytest.approx(likely, abs=cutoff / 1000)
    assert len(likely) < len(exact)


@pytest.mark.parametrize("engine", ENGINES)
def test_very_unlikely_classes_are_found_above_their_cutoff(engine):
    ensemble = solver("fold", engine)("GAC", bonus=100.0).ensemble()
    for cutoff in (0, 1e-50):
        (_, first), (shape, second) = ensemble.classes("shape", cutoff)
        assert (first, shape, math.log(second)) == (1, "", pytest.approx(-100))


@pytest.mark.parametrize("engine", ENGINES)
def test_forbidden_steps_and_cold_ensembles(engine):
    fold = solver("fold", engine)
    assert fold("GAC", bonus=-math.inf).ensemble().classes("shape", 0) == [("", 1)]
    cold = fold("GACUCGAGUU").ensemble(1e-200)
    assert dict(cold.classes("stems")) == pytest.approx({1: 2 / 3, 2: 1 / 3})
    assert cold.posterior("S")[0, 10] == pytest.approx(1)
    with pytest.raises(adp.EvaluationError, match="infinite"):
        fold("GAC", bonus=math.inf).ensemble().classes("shape")


def test_without_a_solution_nothing_is_likely():
    ensemble = solver("chain")([3]).ensemble()
    assert ensemble.classes("height") == []
    assert not ensemble.posterior("Product").any()
    assert ensemble.marginals("matrix", cutoff=0.1).places.shape == (0, 1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda e: e.classes("strain"), "floats, which make no classes"),
        (lambda e: e.classes("shap"), "did you mean 'shape'"),
        (lambda e: e.classes("count"), "one algebra that the grammar declares"),
        (lambda e: e.classes("shape * stems"), "one algebra that the grammar declares"),
        (lambda e: e.classes({}), "one algebra that the grammar declares"),
        (lambda e: e.classes("shape", 2), "cutoff must be a probability"),
        (lambda e: e.marginals("pair", cutoff=math.nan), "cutoff must be a probability"),
        (lambda e: e.posterior("T"), "unknown nonterminal"),
    ],
)
def test_a_bad_question_is_explained(ask, message):
    with pytest.raises(adp.InputError, match=message):
        ask(solver("fold")("GAUC").ensemble())
