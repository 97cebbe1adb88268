"""Ties, infinities, zeros and the range of floats."""

import math
import warnings
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import adp

INF = math.inf
EXAMPLES = Path(__file__).parents[2] / "examples"
PICK = """
input x: float
grammar:
    S -> nil() | skip(S, x) | take(S, x)
algebra gain: max float
    nil() = 0
    skip(s, a) = s
    take(s, a) = s + a
algebra sums: float
    nil() = 0
    skip(s, a) = s
    take(s, a) = s + a
algebra taken: min int
    nil() = 0
    skip(s, a) = s
    take(s, a) = s + 1
algebra odds: max float
    nil() = 1
    skip(s, a) = s * 0.5
    take(s, a) = s * a
algebra paths: sum float
    nil() = 1
    skip(s, a) = s
    take(s, a) = s
"""

engines = pytest.mark.parametrize("engine", ["compiled", "reference"])


@cache
def pick(engine="compiled", algebra="gain"):
    return adp.compile(PICK).using(engine=engine, algebra=algebra)


@cache
def markov(algebra, engine="compiled"):
    """The example without its guards, so that a step may have the probability zero."""
    lines = (EXAMPLES / "hidden_markov.adp").read_text().splitlines()
    text = "\n".join(line.partition(" if ")[0] for line in lines)
    return adp.compile(text).using(algebra=algebra, engine=engine)


def uniform_model(states, emission):
    move = np.full((states, states), 1 / states)
    return {"initial": move[0], "transition": move, "emission": [emission] * states}


def taken(solution):
    return solution.positions("take")[:, 0].tolist()


@engines
@pytest.mark.parametrize(
    ("large", "small"), [(1e9 / 3, 1e-3 / 3), (1e9 / 3, 2e-7), (1e14 / 3, 1e-3), (1e14, 1e-9)]
)
def test_small_losses_do_not_add_up_to_a_tie(engine, large, small):
    result = pick(engine)([large] + [small] * 1000)
    assert taken(result.best) == list(range(1001))
    assert result.count == 1 and result.sample(2, seed=1) == [result.best] * 2
    assert [len(taken(each)) for each in result.top(3)] == [1001, 1000, 1000]
    assert result.within(small / 2).size == 1


@engines
def test_a_huge_weight_hides_no_difference_in_the_ranking(engine):
    result = pick(engine)([1e14, 1e-3, 2e-3])
    expected = [[0, 1, 2], [0, 2], [0, 1], [0], [1, 2], [2], [1], []]
    assert list(map(taken, result.top(8))) == expected
    assert [each.score for each in result.top(8)][4:] == [0.003, 0.002, 0.001, 0.0]
    assert result.within(1e-3).size == 2
    assert result.evaluate("gain * count") == [(1e14, 1)]


@engines
def test_a_huge_weight_hides_no_difference_in_a_product(engine):
    result = pick(engine)([1e14, 3.0, 5.0])
    assert len(result.evaluate("sums")) == 8
    assert result.evaluate("gain ^ taken") == [(1e14 + 8, 3), (1e14 + 5, 2), (1e14, 1), (0, 0)]
    assert result.evaluate("taken / (gain * count)")[2] == (2, (1e14 + 5, 1))


@engines
def test_sums_that_differ_only_by_the_rounding_of_their_terms_tie(engine):
    logs = [math.log(2), math.log(3), -math.log(6), math.log(5), math.log(7), -math.log(35)]
    classes = {round(v, 9): n for v, n in pick(engine)(logs).evaluate("sums * count")}
    assert classes[0] == 4
    result = adp.aligner(match=1 / 3, mismatch=-2 / 3, gap_open=-1.0, gap_extend=-1 / 3)
    whole = adp.aligner(match=1, mismatch=-2, gap_open=-3, gap_extend=-1)
    pair = "GATTACAGGTACCAGT", "GACTTAGGCACGT"
    ours, exact = result.using(engine=engine)(*pair), whole(*pair)
    assert [each.rows for each in ours.top(60)] == [each.rows for each in exact.top(60)]
    assert ours.within(2 / 3).size == exact.within(2).size
    np.testing.assert_array_equal(*(r.additional_cost("Paired") == 0 for r in (ours, exact)))


def test_local_alignments_gain_no_ends_that_score_zero_but_for_rounding():
    pair = "AAACCCGGGGGGTTTAAA", "AAATTTGGGGGGCCCAAA"
    thirds = adp.align(
        *pair, "local", match=0.1 / 3, mismatch=-0.1 / 3, gap_open=-1, gap_extend=-0.5
    )
    assert [each.rows for each in thirds.optimal] == [("GGGGGG", "GGGGGG")]


def test_viterbi_over_a_million_steps_is_optimal():
    rng, states, steps = np.random.default_rng(1), 4, 1_000_000
    model = {
        "initial": rng.dirichlet(np.ones(states)),
        "transition": rng.dirichlet(np.full(states, 9), states),
        "emission": rng.dirichlet(np.full(20, 3), states),
    }
    symbols = rng.integers(20, size=steps)
    path = np.array(list(markov("viterbi")(symbols, **model).best.states), int)
    move, emit = np.log(model["transition"]), np.log(model["emission"])

    def around(inner):
        return move[path[:-2], inner] + emit[inner, symbols[1:-1]] + move[inner, path[2:]]

    # No single state can be changed for the better, and the whole has the optimum.
    assert all((around(other) <= around(path[1:-1]) + 1e-12).all() for other in range(states))
    terms = [math.log(model["initial"][path[0]]), *move[path[:-1], path[1:]], *emit[path, symbols]]
    assert math.fsum(terms) == pytest.approx(markov("viterbi")(symbols, **model).score, abs=1e-4)


def test_a_huge_gap_score_keeps_the_count_and_the_type_that_it_was_given():
    for gap_open in (-1e14, -(10**14)):
        result = adp.grammars.global_affine("GATTACA", "GATACA", gap_open=gap_open)
        assert (result.score, result.count) == (12 + gap_open, 2)
        assert type(result.score) is type(gap_open)


def test_best_does_not_list_a_table_full_of_ties():
    result = adp.align("A" * 3000, "C" * 3000, mismatch=-2 / 3, gap_open=-1 / 3, gap_extend=-1 / 3)
    assert result.best.evaluate("score") == pytest.approx(-2000)


@engines
def test_impossible_candidates_are_no_solutions(engine):
    result = pick(engine)([-INF, 1.0])
    assert list(map(taken, result.top(10))) == list(map(taken, result.within(INF))) == [[1], []]
    assert result.total == 4
    assert result.evaluate("taken / gain") == [(1, 1.0), (0, 0.0)]
    assert all(0 not in taken(each) for each in result.ensemble().sample(20, seed=1))


@engines
@pytest.mark.parametrize("length", [3, 40])
def test_where_all_is_impossible_there_is_a_score_and_no_solution(engine, length):
    solver = adp.grammars.global_linear.using(engine=engine)
    result = solver("A" * length, "A" * (length + 1), gap=-INF)
    assert (result.score, result.count, result.best) == (-INF, 0, None)
    assert not (result.optimal or result.top(3) or result.within(INF) or result.sample(2))
    assert result.total > 0 and result.ensemble().log_z == -INF
    assert result.through("Alignment").count() == 0
    assert "impossible" in str(result)


@engines
def test_an_infinite_weight_that_is_taken_no_times_gives_zero(engine):
    text = PICK.replace("s + a\n", "s + a + (a < 0) * (-inf)\n", 1)
    assert adp.compile(text).using(engine=engine)([2.0, -1.0]).top(9).size == 2


def test_a_forbidden_gap_leaves_the_local_alignments_without_gaps():
    solver = adp.grammars.local_affine.bind(gap_open=-INF, gap_extend=-INF)
    for repeats in (1, 30):
        result = solver("GATCA", "GATCCGATCA" * repeats)
        assert (result.score, result.count) == (10, repeats)


@engines
@pytest.mark.parametrize(
    "weight", ["max(v - inf for v in x[:])", "min(1, sum(v - inf for v in x[:]))"]
)
def test_not_a_number_in_a_loop_is_the_same_error_on_both_engines(engine, weight):
    solver = adp.compile(PICK.replace("s + a\n", f"s + {weight}\n", 1)).using(engine=engine)
    for numbers in ([1.0, INF], [INF, 1.0]):
        with pytest.raises(adp.EvaluationError, match="a value that is not a number in"):
            solver(numbers).score  # noqa: B018


@engines
@pytest.mark.parametrize(("emission", "lost"), [(0.5, 0.0), (2.0, INF)])
def test_a_sum_beyond_the_range_of_floats_warns_and_has_a_log_score(engine, emission, lost):
    solver = markov("forward", engine).bind(**uniform_model(2, [emission]))
    for _ in range(2):
        assert solver([0] * 3).score == emission**3
        result = solver([0] * 2000)
        with pytest.warns(adp.Warning, match="log_score"):
            assert result.score == lost
        assert result.log_score == pytest.approx(2000 * math.log(emission), rel=1e-12)
    with pytest.warns(adp.Warning, match="log_score"):
        assert solver.scores(adp.Batch([[0] * 2000, [0]] * 4)).tolist() == [lost, emission] * 4


@engines
def test_a_sum_that_comes_back_into_range_is_right(engine):
    solver = markov("forward", engine).bind(**uniform_model(2, [1e-200, 1e200]))
    with warnings.catch_warnings(action="error"):
        assert solver([0, 0, 0, 1, 1, 1]).score == pytest.approx(1, rel=1e-9)
        assert solver([1, 1, 0, 0, 0]).score == pytest.approx(1e-200, rel=1e-9, abs=0)


@engines
def test_the_best_product_is_found_where_every_product_underflows(engine):
    numbers = [0.25, 0.75] * 1000
    result = pick(engine, "odds")(numbers)
    assert taken(result.best) == list(range(1, 2000, 2)) and result.count == 1
    assert result.log_score == pytest.approx(1000 * math.log(0.5 * 0.75))
    with pytest.warns(adp.Warning, match="underflows"):
        assert result.best.evaluate("odds") == 0


@engines
def test_zero_is_a_score(engine):
    solver = markov("forward", engine).bind(**uniform_model(32, [1.0, 0.0]))
    with warnings.catch_warnings(action="error"):
        result = solver([0, 0, 0, 1])
        assert (result.score, result.log_score) == (0.0, -INF)
        assert solver.scores(adp.Batch([[0, 1], [0, 0]] * 4)).tolist() == [0, 1] * 4
    assert solver([]).score is solver([]).log_score is None
    assert [each.score for each in pick(engine, "odds")([0.0]).top(5)] == [0.5, 0.0]


@engines
def test_a_float_algebra_does_not_overflow_as_an_integer(engine):
    assert pick(engine, "paths")([0.0] * 70).score == 2.0**70
    assert pick(engine, "paths")([0.0] * 70).table("S")[-1] == 2.0**70
    assert pick(engine, "paths")([0.0] * 1100).log_score == pytest.approx(1100 * math.log(2))
    text = PICK.replace("s + a\n", "s + 10**13 + w\n", 1) + "param w: float = 1e-6"
    solver = adp.compile(text).using(engine=engine)
    result = solver([0.0])
    assert result.score == result.best.score == result.through("S")[1] == float(Fraction(10**13))
    assert (result.count, result.ensemble().log_z) == (1, 1e13)
    assert solver.scores(adp.Batch([[0.0], []])).tolist() == [1e13, 0]


@engines
def test_a_sum_of_finite_weights_that_overflows_warns(engine):
    pick(engine)([1.0]).score  # noqa: B018
    with pytest.warns(adp.Warning, match="overflows"):
        assert pick(engine)([1e308, 1e308]).score == INF


def test_log_score_needs_a_sum_or_a_product():
    with pytest.raises(adp.InputError, match="sums or multiplies"):
        pick()([1.0]).log_score  # noqa: B018


@engines
def test_a_cold_ensemble_is_uniform_over_the_optimal_solutions(engine):
    result = adp.grammars.edit_distance.using(engine=engine)("A" * 900, "C")
    assert result.ensemble(2e-12).log_z == pytest.approx(-900 / 2e-12 + math.log(900), abs=0.1)
    for temperature in (2e-12, 1e-200):
        ensemble = result.ensemble(temperature)
        np.testing.assert_allclose(ensemble.marginals("replace"), 1 / 900)
        assert ensemble.probability(result.best) == pytest.approx(1 / 900)
        assert {each.score for each in ensemble.sample(5, seed=1)} == {900}
    assert result.ensemble(1e300).log_z == pytest.approx(math.log(result.total))


@engines
def test_a_huge_weight_leaves_the_other_probabilities_as_they_were(engine):
    for huge in (1e14, -1e30):
        found = pick(engine)([huge, 1.0, -2.0]).ensemble().marginals("take")
        np.testing.assert_allclose(found, [huge > 0, 1 / (1 + math.e**-1), 1 / (1 + math.e**2)])
