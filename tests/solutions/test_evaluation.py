from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from tests import brute_force
from tests.brute_force import same
from tests.solutions.problems import cases, solver

RNA = "GACUCGAGUU"


def columns(bound, inputs, *algebras):
    """For each derivation, its value under each algebra."""
    each = [brute_force.derivations(bound, *inputs, algebra=name) for name in algebras]
    return list(zip(*([value for value, _ in found] for found in each), strict=True))


def front(points, signs):
    def covers(a, b):
        return all(sign * (x - y) >= 0 for x, y, sign in zip(a, b, signs, strict=True))

    return {p for p in points if not any(covers(q, p) for q in points if q != p)}


@settings(max_examples=40)
@given(cases("gotoh"))
def test_products_on_alignments(case):
    bound, inputs = case
    evaluate = bound(*inputs).evaluate
    found = columns(bound, inputs, "score", "gaps", "matches", "rows")
    best = max(each[0] for each in found)
    optimal = [each for each in found if each[0] == best]
    classes = sorted({each[1] for each in found})
    assert evaluate("count") == [len(found)]
    assert evaluate("gaps") == classes
    assert evaluate("rows") == sorted(each[3] for each in found)
    assert evaluate("score * rows") == sorted((best, each[3]) for each in optimal)
    assert evaluate("gaps * count") == sorted(Counter(each[1] for each in found).items())
    assert evaluate("score % few_gaps % count") == [(best, classes[0], len(found))]
    assert evaluate("gaps % count") == [(gaps, len(found)) for gaps in classes]

    fewest = min(each[1] for each in optimal)
    ways = sum(each[1] == fewest for each in optimal)
    assert evaluate("score * few_gaps * count") == [(best, fewest, ways)]
    assert evaluate("(score * few_gaps) * count") == [((best, fewest), ways)]

    by_class = [(gaps, max(e[0] for e in found if e[1] == gaps)) for gaps in classes]
    assert evaluate("gaps * score") == by_class
    assert evaluate("few_gaps / score") == sorted(by_class, key=lambda each: -each[1])
    sizes = Counter(each[1] for each in found)
    assert evaluate("gaps * (score % count)") == [(g, (s, sizes[g])) for g, s in by_class]

    pairs = Counter(each[:2] for each in found)
    assert evaluate("score ^ few_gaps") == sorted(front(pairs, (1, -1)), reverse=True)
    assert dict(evaluate("(score ^ few_gaps) * count")) == {
        point: pairs[point] for point in front(pairs, (1, -1))
    }
    triples = {each[:3] for each in found}
    assert sorted(evaluate("score ^ few_gaps ^ matches")) == sorted(front(triples, (1, -1, 1)))


@settings(max_examples=40)
@given(cases("fold"))
def test_products_on_structures(case):
    bound, inputs = case
    evaluate = bound(*inputs).evaluate
    found = columns(bound, inputs, "score", "depth", "weight")
    best = max(each[0] for each in found)
    optimal = [each for each in found if same(each[0], best)]
    assert evaluate("weight") == [sum(each[2] for each in found)]
    assert same(evaluate("score * weight"), [(best, sum(each[2] for each in optimal))])
    # `depth` is not strict: a shallower part may still make a deepest whole.
    deepest = max(each[1] for each in optimal)
    ways = sum(each[1] == deepest for each in optimal)
    assert same(evaluate("score * depth * count"), [(best, deepest, ways)])
    assert same(evaluate("(score * depth) * count"), [((best, deepest), ways)])


def test_the_free_algebras():
    fold = solver("fold")
    result = fold(RNA)
    assert result.evaluate("score * count") == [(4, 3)]
    assert result.evaluate("score * enumerate") == [(4, each.tree) for each in result.optimal]
    assert result.evaluate("traceback") == [result.best.tree]
    assert result.evaluate("score * structure * traceback")[0][2] in {
        s.tree for s in result.optimal
    }
    assert len(set(result.evaluate("enumerate"))) == 126
    assert fold.using(algebra="count")(RNA).score == 126
    assert fold.using(algebra="enumerate")(RNA).score == result.evaluate("enumerate")
    assert fold.using(algebra="traceback")(RNA).score == result.evaluate("enumerate")[0]
    assert result.best.evaluate("score * (structure % count)") == (4, (result.best.structure, 1))


def test_without_max_or_min_every_candidate_is_optimal():
    structures = solver("fold").using(algebra="structure")("GAUC")
    assert structures.score == ["(.).", "(..)", "...."]
    assert sorted(each.score for each in structures.optimal) == structures.score
    weights = solver("fold").using(algebra="weight")("GAUC")
    assert (weights.score, weights.count, weights.best.score) == (5, 3, 1)
    with pytest.raises(adp.InputError, match="ranks no solution"):
        weights.top(2)


class PairSets:
    def empty(self):
        return []

    def unpaired(self, pairs, base):
        return pairs

    def pair(self, pairs, left, inner, right):
        return sorted([*pairs, *inner, left + right])


THIRDS = {
    "empty": lambda: Fraction(0),
    "unpaired": lambda s, a: s,
    "pair": lambda s, a, inner, b: s + inner + Fraction(1, 3),
}


@pytest.mark.parametrize("choice", [max, "max", lambda values: [max(values)]])
def test_python_objects_are_algebras(choice):
    result, thirds = solver("fold")(RNA), {**THIRDS, "choice": choice}
    assert result.evaluate(thirds) == [Fraction(4, 3)]
    assert result.evaluate("thirds * count", thirds=thirds) == [(Fraction(4, 3), 3)]
    pareto = result.evaluate("mine ^ depth", mine=thirds)
    assert pareto == [(Fraction(4, 3), 4)]
    assert result.best.evaluate(thirds) == Fraction(4, 3)


def test_python_values_need_no_hash():
    result = solver("fold")("GAUC")
    assert result.evaluate(PairSets()) == [[], ["GC"], ["GU"]]
    assert result.evaluate("score * sets", sets=PairSets()) == [(1, ["GC"]), (1, ["GU"])]
    with pytest.raises(adp.InputError, match="has no function 'empty'"):
        result.evaluate(object())


@pytest.mark.parametrize("product", ["count * score", "weight * count", "(score % depth) * count"])
def test_a_product_that_cannot_work_is_warned_of(product):
    with pytest.warns(adp.Warning, match="cannot work"):
        solver("fold")(RNA).evaluate(product)


@pytest.mark.parametrize(
    ("product", "message"),
    [
        ("score *", "a name should stand at the end"),
        ("(score", "'\\)' should stand"),
        ("score + count", "an operator should stand at '\\+'"),
        ("scor * count", "did you mean 'score'"),
        ("score ^ count", "'count' ranks no value"),
        ("(" * 5000, "at most"),
    ],
)
def test_a_faulty_product_is_explained(product, message):
    with pytest.raises(adp.InputError, match=message):
        solver("fold")(RNA).evaluate(product)


@pytest.mark.parametrize("algebra", ["rows", "enumerate", "score * rows", "gaps * enumerate"])
def test_too_many_answers_are_refused(algebra):
    gotoh = solver("gotoh").using(memory="3M").bind(mismatch=0, gap_open=0, gap_extend=0)
    with pytest.raises(adp.LimitError, match="memory budget"):
        gotoh("A" * 12, "C" * 12).evaluate(algebra)


@given(st.sampled_from(["count", "gaps", "score", "score * count", "score ^ few_gaps"]))
def test_empty_inputs_have_one_answer(algebra):
    assert len(solver("gotoh")("", "").evaluate(algebra)) == 1
