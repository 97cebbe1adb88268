"""The questions about solutions on the compiled engine, against the reference and at full size."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.io import read_sequences
from tests.solutions.problems import cases
from tests.solutions.test_ensemble import CURVED

TRNA = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"


def on_both_engines(bound, inputs):
    return (bound.using(engine=engine)(*inputs) for engine in ("compiled", "reference"))


@pytest.mark.parametrize(
    ("name", "algebra"),
    [("gotoh", "score"), ("knapsack", "score"), ("fold", "depth"), ("segments", "widest")],
)
@settings(max_examples=25)
@given(data=st.data())
def test_both_engines_rank_alike(name, algebra, data):
    compiled, reference = on_both_engines(*data.draw(cases(name, algebra)))
    assert compiled.best == reference.best
    assert compiled.optimal == reference.optimal
    assert compiled.top(30) == reference.top(30)
    assert compiled.sample(3, seed=1) == reference.sample(3, seed=1)


@pytest.mark.parametrize(
    ("name", "function", "nonterminal", "fixed"),
    [("gotoh", "replace", "Paired", {}), ("fold", "pair", "S", {"bonus": 2**0.5})],
)
@settings(max_examples=15)
@given(data=st.data())
def test_both_engines_weigh_alike(name, function, nonterminal, fixed, data):
    bound, inputs = data.draw(cases(name))
    results = list(on_both_engines(bound.bind(**fixed), inputs))
    compiled, reference = (result.ensemble(1.5) for result in results)
    assert compiled.log_z == pytest.approx(reference.log_z)
    assert compiled.sample(3, seed=1) == reference.sample(3, seed=1)
    assert np.allclose(compiled.marginals(function), reference.marginals(function), atol=1e-7)
    ours, theirs = (result.additional_cost(nonterminal).filled(-1) for result in results)
    assert np.allclose(ours, theirs)
    for parameter, slope in reference.gradient().items() if results[1].best else ():
        assert np.allclose(compiled.gradient()[parameter], slope, atol=1e-7)


def test_both_engines_differentiate_every_operation_alike():
    bound = adp.compile(CURVED).bind(m={"aa": 1.5, "ab": -2.5, "ba": 0.25, "bb": 0.75})
    ours, theirs = (each.ensemble().gradient() for each in on_both_engines(bound, ["abbaa"]))
    assert np.allclose(ours.pop("m").values, theirs.pop("m").values)
    assert all(np.allclose(ours[name], theirs[name]) for name in theirs)


def test_the_classes_of_a_trna_add_up():
    result = adp.grammars.nussinov(TRNA)
    classes = result.evaluate("base_pairs / count")
    assert classes[-1] == (28, 1872)
    assert sum(size for _, size in classes) == result.total == 281295433365040614
    assert len(result.within(1)) == 1872 + classes[-2][1]
    assert [each.score for each in result.top(1874)[1871:]] == [28, 27, 27]


def test_the_solutions_of_two_mitochondria(data):
    x, y = (next(read_sequences(data / f"genomes/MT-{name}.fa")) for name in ("human", "orang"))
    result = adp.grammars.global_affine(x, y)
    assert result.evaluate("score * count") == [(18357, 3478782215369005203456000)]
    for solution in (result.optimal[10**20], *result.sample(1, seed=1)):
        assert solution.evaluate("score") == 18357
        assert solution.rows[1].replace("-", "") == y.sequence.upper()
    assert result.optimal.index(result.optimal[10**20]) == 10**20
    for product in ("rows * count", "score * enumerate"):
        with pytest.raises(adp.LimitError):
            result.evaluate(product)
