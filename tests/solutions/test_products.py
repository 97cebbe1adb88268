"""Products on both engines, against their definitions applied to the list of all derivations."""

import math
import warnings
from functools import cache
from itertools import product
from operator import le

import pytest

import adp
from adp.solutions.products import evaluators, terms
from tests import brute_force
from tests.solutions.problems import ENGINES, rounded, solver

# Each product, and the algebra by which `within` measures it.
PRODUCTS = {
    "fold": {
        "count": "score",
        "shape": "score",
        "weight": "score",
        "reach": "reach",
        "shape * count": "score",
        "shape * stems * count": "score",
        "shape * chance": "score",
        "shape * weight": "score",
        "shape % count": "score",
        "score % reach": "score",
        "score * shape * count": "score",
        "score * (reach ^ strain)": "score",
        "shape * score * count": "score",
        "shape / score": "score",
        "shape / strain": "strain",
        "shape / stems / reach": "reach",
        "shape / count": "score",
        "reach / score": "score",
        "(shape / reach) * count": "reach",
        "(shape / score) * structure": "score",
        "(stems / reach) * chance": "reach",
        "stems / (score * reach)": "score",
        "stems / (score % reach)": "score",
        "stems / (score ^ reach)": "score",
        "stems / depth": "depth",
        "score ^ reach": "score",
        "reach ^ score": "reach",
        "score ^ strain ^ reach": "score",
        "(score ^ reach) * count": "score",
        "(score ^ reach) * shape": "score",
    },
    "gotoh": {
        "gaps * count": "score",
        "gaps * score * count": "score",
        "gaps / score": "score",
        "score / few_gaps": "few_gaps",
        "gaps / (score * matches * count)": "score",
        "score ^ few_gaps": "score",
        "(score ^ few_gaps) * count": "score",
        "((score ^ few_gaps) ^ matches) * count": "score",
    },
}
CASES = {
    "fold": [
        (["GACUCGAGU"], {}),
        (["GCGCAUGC"], {"bonus": 0.3, "min_loop": 0}),
        (["GGAUCCGU"], {"bonus": 2**0.5}),
        (["GCAUGUAC"], {"bonus": -math.inf}),
        ([""], {}),
    ],
    "gotoh": [
        (["ACGA", "CAG"], {}),
        (["AAA", "CCC"], {"mismatch": 0, "gap_open": 0, "gap_extend": 0}),
        (["", "AC"], {}),
    ],
}
ALL = [(name, text) for name, texts in PRODUCTS.items() for text in texts]


@cache
def column(name, case, algebra):
    inputs, parameters = CASES[name][case]
    if algebra == "count":
        return [1] * len(column(name, case, "score"))
    found = brute_force.derivations(solver(name), *inputs, algebra=algebra, **parameters)
    return [value for value, _ in found]


class Definition:
    """Derivations are known by their numbers."""

    def __init__(self, name, case):
        self.name, self.case, self.algebras = name, case, solver(name)._program.recurrence.algebras

    def value(self, term, k):
        if isinstance(term, str):
            return rounded(column(self.name, self.case, term)[k])
        return tuple(self.value(each, k) for each in term.factors)

    def losses(self, term, k):
        if isinstance(term, str):
            return [self.value(term, k) * (1 if self.algebras[term].choice == "min" else -1)]
        return [loss for each in term.factors for loss in self.losses(each, k)]

    def groups(self, term, among):
        found = {}
        for k in among:
            found.setdefault(self.value(term, k), []).append(k)
        return sorted(found.items())

    def choose(self, term, among):
        """Each answer, with the derivations that give it."""
        if isinstance(term, str):
            choice = "sum" if term == "count" else self.algebras[term].choice
            if choice == "sum":
                return [(rounded(sum(column(self.name, self.case, term)[k] for k in among)), among)]
            groups = self.groups(term, among)
            return {"max": groups[-1:], "min": groups[:1], None: groups}[choice]
        if term.operator == "%":
            answers = [[answer for answer, _ in self.choose(each, among)] for each in term.factors]
            return [(each, among) for each in product(*answers)]
        if term.operator == "^":
            point = {k: tuple(self.losses(term, k)) for k in among}
            points = set(point.values())
            beaten = {p for p in points for q in points - {p} if all(map(le, q, p))}
            return self.groups(term, [k for k in among if point[k] not in beaten])
        found = [((), among)]
        for place, factor in enumerate(term.factors, 1):
            is_class = term.operator == "/" and place < len(term.factors)
            split = self.groups if is_class else self.choose
            found = [((*left, a), kept) for left, rest in found for a, kept in split(factor, rest)]
        return found

    def answers(self, text, measure=None, delta=math.inf):
        term, among = terms.parse(text), range(len(column(self.name, self.case, "count")))
        if not measure and getattr(term, "operator", "") == "%":
            return sorted(product(*(self.answers(terms.spelled(each)) for each in term.factors)))
        # A factor that chooses on its own forbids nothing to the others.
        if measure or ("score" in terms.choosers(term) and "%" not in text):
            among = [k for k in among if self.losses(measure or "score", k) < [math.inf]]
        if measure:
            least = min(self.losses(measure, k)[0] for k in among)
            among = [k for k in among if self.losses(measure, k)[0] <= least + delta + 1e-8]
        return sorted(answer for answer, _ in self.choose(term, list(among)))


def results(name):
    for case, (inputs, parameters) in enumerate(CASES[name]):
        yield Definition(name, case), *(solver(name, e)(*inputs, **parameters) for e in ENGINES)


@pytest.mark.parametrize(("name", "text"), ALL)
def test_a_product_meets_its_definition(name, text):
    for definition, reference, compiled in results(name):
        answers = rounded(reference.evaluate(text))
        assert sorted(answers) == definition.answers(text)
        assert rounded(compiled.evaluate(text)) == answers


@pytest.mark.parametrize(("name", "text"), ALL)
def test_within_evaluates_the_solutions_near_the_optimum(name, text):
    for (definition, reference, compiled), delta in product(results(name), [0, 0.7, 2, math.inf]):
        answers = rounded(reference.evaluate(text, within=delta))
        assert sorted(answers) == definition.answers(text, PRODUCTS[name][text], delta)
        assert rounded(compiled.evaluate(text, within=delta)) == answers


@pytest.mark.parametrize(("name", "text"), ALL)
def test_top_gives_the_first_answers(name, text):
    for _, *both in results(name):
        whole, near = (rounded(both[0].evaluate(text, within=delta)) for delta in (None, 1))
        for result, k in product(both, [0, 1, 3, 1000]):
            assert rounded(result.evaluate(text, top=k)) == whole[:k]
            assert rounded(result.evaluate(text, top=k, within=1)) == near[:k]


@pytest.mark.parametrize("text", ["shape * count", "shape / score", "score ^ strain ^ reach"])
@pytest.mark.parametrize("bounds", [{}, {"top": 2}, {"within": 1}])
def test_the_usual_products_are_not_tabulated_in_python(text, bounds, monkeypatch):
    expected = solver("fold")("GACUCGAGU").evaluate(text, **bounds)
    monkeypatch.delattr(evaluators.Evaluator, "apply")
    monkeypatch.delattr(evaluators.Declared, "apply")
    assert rounded(solver("fold", "compiled")("GACUCGAGU").evaluate(text, **bounds)) == rounded(
        expected
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("bounds", [{}, {"top": 2}, {"within": 1}])
def test_no_solution_gives_no_answers(engine, bounds):
    underived = solver("chain", engine)([3])
    for text in ["count", "height / score", "score * count", "score ^ score", "score % count"]:
        assert underived.evaluate(text, **bounds) == []


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weight", [2**59, 2**61, 10**18])
def test_sums_too_wide_for_the_runtime_stay_exact(engine, weight):
    result = solver("gotoh", engine)("AC", "AC", match=weight)
    assert result.evaluate("gaps / score")[:2] == [(0, 2 * weight), (2, weight - 10)]
    assert result.evaluate("score ^ few_gaps", top=1) == [(2 * weight, 0)]
    assert result.evaluate("count", within=weight + 9) == [1]
    assert result.evaluate("count", within=weight + 10) == [len(result.within(weight + 10))]


@pytest.mark.parametrize("bonus", [1e-30, 1e-300, 1e15 + 0.5, 1e40, math.inf])
def test_floats_beyond_fixed_point_are_handled(bonus):
    for text, bounds in product(
        ["shape / score", "score ^ reach"], [{}, {"top": 2}, {"within": 1}]
    ):
        reference, compiled = (
            solver("fold", engine)("GACUCGAGU", bonus=bonus).evaluate(text, **bounds)
            for engine in ENGINES
        )
        assert compiled == reference != []


def test_counts_in_classes_have_any_size():
    result = solver("gotoh", "compiled")("A" * 60, "C" * 60)
    assert sum(ways for _, ways in result.evaluate("gaps * count")) == result.total > 2**128
    folds = solver("fold", "compiled")("GC" * 40)
    assert sum(ways for _, ways in folds.evaluate("stems * count")) == folds.total > 2**64


@pytest.mark.parametrize("engine", ENGINES)
def test_an_unused_keyword_is_warned_of(engine):
    result = solver("fold", engine)("GAUC")
    with pytest.warns(adp.Warning, match="ignores the keyword.*'tops'") as caught:
        assert result.evaluate("shape", tops=1) == ["", "[]"]
    assert caught[0].filename == __file__
    with pytest.warns(adp.Warning, match="ignores the keyword.*'top'"):
        assert result.best.evaluate("shape", top=1) == "[]"


@pytest.mark.parametrize("keyword", ["top", "within"])
def test_an_object_named_like_a_bound_is_an_algebra(keyword):
    pairs = {"empty": int, "unpaired": lambda s, a: s, "pair": lambda s, a, t, b: s + t + 1}
    result = solver("fold")("GAUC")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert result.evaluate(f"{keyword} * count", **{keyword: pairs}) == [(0, 1), (1, 2)]
    # The release ignored an object that the product does not name.
    with pytest.warns(adp.Warning, match=f"ignores the keyword.*'{keyword}'"):
        assert result.evaluate("count", **{keyword: pairs}) == [3]


@pytest.mark.parametrize(
    "bounds", [{"top": -1}, {"top": 1.5}, {"within": -1}, {"within": math.nan}]
)
def test_a_bad_bound_is_refused(bounds):
    with pytest.raises(adp.InputError, match=f"{next(iter(bounds))} must be"):
        solver("fold")("GAUC").evaluate("shape / score", **bounds)
