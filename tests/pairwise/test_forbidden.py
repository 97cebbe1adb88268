"""A score of -inf or a cost of inf forbids a step. The answers come from plain enumeration."""

import json
from fractions import Fraction
from itertools import product
from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp import grammars, pairwise
from adp.io import load_matrix
from adp.text import Costs
from tests.grammars.oracles import columns, optimum, paths, reference, runs

texts = st.text("ACG", max_size=4)
PAIRS = ["".join(pair) for pair in product("ACG", repeat=2)]
COSTS = ("substitution", "insertion", "deletion", "transposition", "indel")


def weights(*values):
    return st.sampled_from(values)


def matrices(*values):
    return st.fixed_dictionaries(dict.fromkeys(PAIRS, weights(*values)))


scorings = st.fixed_dictionaries(
    {
        "matrix": matrices(-inf, -2, 0.5, 3),
        "gap_open": weights(-inf, -3, -1),
        "gap_extend": weights(-inf, -1, 0),
    }
)


def worth(path, x, y, matrix, gap_open, gap_extend, mixed=False):
    total = sum(matrix[x[i] + y[j]] for step, i, j in columns(path) if step == "M")
    for step, length in runs(path.replace("I", "D") if mixed else path):
        total += 0 if step == "M" else sum([gap_open] + [gap_extend] * (length - 1))
    return total


def parts(text):
    return [text[i:j] for i in range(len(text) + 1) for j in range(i, len(text) + 1)]


def best_score(x, y, mode, scoring, **more):
    xs, ys = parts(x) if mode == "local" else [x], [y] if mode == "global" else parts(y)
    return max(
        worth(path, a, b, **scoring, **more)
        for a, b in product(set(xs), set(ys))
        for path in paths(len(a), len(b))
    )


def rescored(alignment, scoring, **more):
    x, y = (row.replace("-", "") for row in alignment.rows)
    path = alignment.operations.replace("=", "M").replace("X", "M")
    return worth(path, x, y, **scoring, **more)


def edit_cost(x, y, matrix, insertion, deletion):
    return min(
        sum(
            matrix[x[i] + y[j]] if step == "M" else {"I": insertion, "D": deletion}[step]
            for step, i, j in columns(path)
        )
        for path in paths(len(x), len(y))
    )


def test_a_local_alignment_without_gaps():
    assert adp.align("GATCA", "GATCCGATCA", "local", gap_open=-inf, gap_extend=-inf).score == 10


@given(texts, texts, scorings, weights("global", "local", "semiglobal"))
def test_align_scores(x, y, scoring, mode):
    solver = adp.aligner(mode, **scoring).using(engine="reference")
    assert solver(x, y).score == best_score(x, y, mode, scoring)


@given(texts, texts, scorings)
def test_align_counts_only_what_is_allowed(x, y, scoring):
    score, count = optimum(worth(path, x, y, **scoring) for path in paths(len(x), len(y)))
    result = adp.aligner(**scoring).using(engine="reference")(x, y)
    assert (result.count, result.best is None) == ((count, False) if score > -inf else (0, True))


@given(texts, texts, scorings)
def test_general_gaps(x, y, scoring):
    scores = {"matrix": scoring["matrix"], "gap_extend": scoring["gap_extend"]}
    result = reference("global_general")(x, y, gap_scores=[scoring["gap_open"]], **scores)
    assert result.score == best_score(x, y, "global", scoring)


@given(texts, texts, scorings, weights("global", "local", "semiglobal"))
@settings(max_examples=300)
def test_graphs(x, y, scoring, mode):
    score = best_score(x, y, mode, scoring)
    assert pairwise.dag_score(x, y, mode=mode, **scoring) == score
    found = pairwise.dag_alignment(x, y, mode=mode, **scoring)
    assert found is None if score == -inf else rescored(found, scoring) == found.score == score


@given(texts, texts, scorings)
@settings(max_examples=300)
def test_running_maxima(x, y, scoring):
    score = best_score(x, y, "global", scoring, mixed=True)
    assert pairwise.running_maxima_score(x, y, **scoring) == score
    found = pairwise.running_maxima_alignment(x, y, **scoring)
    assert found is None if score == -inf else rescored(found, scoring, mixed=True) == score


@given(texts, texts, scorings)
def test_nonoverlapping_alignments(x, y, scoring):
    found = list(pairwise.nonoverlapping_alignments(x, y, **scoring))
    assert max([each.score for each in found], default=0) == best_score(x, y, "local", scoring)
    assert all(rescored(each, scoring) == each.score for each in found)


@given(texts, texts, scorings)
@settings(max_examples=40)
def test_normalized_alignment(x, y, scoring):
    ratios = [
        Fraction(score) / (len(a) + len(b) + 2)
        for a, b in product(parts(x), parts(y))
        if (score := best_score(a, b, "global", scoring)) > -inf
    ]
    assert pairwise.normalized_alignment(x, y, 2, **scoring).ratio == max(ratios)


def test_polygons_avoid_a_forbidden_pair_and_need_finite_ranges():
    x, y = "GACA", "GCGA"
    matrix = {pair: 2 if pair[0] == pair[1] else -inf for pair in PAIRS}
    for polygon in pairwise.parametric_polygons(x, y, mismatch=-inf):
        for point in polygon.vertices:
            scoring = dict(zip(("gap_open", "gap_extend"), point, strict=True), matrix=matrix)
            assert polygon.score(*point) == best_score(x, y, "global", scoring)
        assert polygon.score(-inf, -1) == -inf
    with pytest.raises(adp.InputError, match="no point of it lies at infinity"):
        pairwise.parametric_polygons(x, y, gap_open=(-inf, 0))


def test_a_column_is_forbidden_if_one_of_its_letters_is():
    family = pairwise.Profile.from_rows(["AC", "AG"])
    assert family.scores("AC", mismatch=-inf)[:, [0, 2]].tolist() == [[2, -inf], [-inf, -inf]]
    assert pairwise.profile_alignment(family, "AC", mismatch=-inf).score == 2 - 5 - 5
    columns = {"profile": [[2, -inf], [-inf, 3]], "frequencies": [[1, 0], [0, 1]]}
    assert reference("profile_profile")("AB", "AB", **columns).score == 5


@given(texts, texts, matrices(inf, 0, 0.5, 2), weights(inf, 0, 1), weights(inf, 2))
@settings(max_examples=300)
def test_distances(x, y, matrix, insertion, deletion):
    gaps = {"insertion": insertion, "deletion": deletion}
    cost = edit_cost(x, y, matrix, **gaps)
    assert reference("edit_distance")(x, y, matrix=matrix, **gaps).score == cost
    assert pairwise.banded_distance(x, y, substitution=matrix, **gaps) == cost
    limited = pairwise.banded_distance(x, y, substitution=matrix, max_distance=1e30, **gaps)
    assert limited == (cost if cost < inf else None)
    found = adp.find(x, y, inf, costs=Costs(load_matrix(matrix), insertion, deletion))
    ends = [
        (end, min(edit_cost(x, y[start:end], matrix, **gaps) for start in range(end + 1)))
        for end in range(len(y) + 1)
    ]
    assert [each[1:] for each in found] == [(end, cost) for end, cost in ends if cost < inf]


@given(*[st.text("ACG", max_size=8)] * 2)
def test_the_hamming_cost_forbids_insertions_and_deletions(x, y):
    """The cost function of that name in Kurtz's Foundations of Sequence Analysis."""
    differences = sum(map(str.__ne__, x, y)) if len(x) == len(y) else inf
    assert adp.distance(x, y, insertion=inf, deletion=inf) == differences
    assert pairwise.banded_distance(x, y, insertion=inf, deletion=inf) == differences
    windows = [(j, j + len(x)) for j in range(len(y) - len(x) + 1)]
    expected = [(j, end, sum(map(str.__ne__, x, y[j:end]))) for j, end in windows]
    assert adp.find(x, y, inf, costs=Costs(insert=inf, delete=inf)) == expected


def test_whole_scores_give_ints_and_long_inputs_stay_exact():
    x = "ACGT" * 50_000
    found = pairwise.banded_distance(x, "T" + x[1:], insertion=inf, deletion=inf)
    assert (found, type(found)) == (1, int)
    score = pairwise.dag_score("AC", "AC", matrix={"AA": 1, "AC": -inf, "CC": 2})
    assert (score, type(score)) == (3, int)


def test_conversion_keeps_a_step_forbidden():
    scores = pairwise.costs_to_scores(pairwise.transition_transversion_costs(1, 2), inf, shift=2)
    assert (scores.indel, scores.total(inf, 3, 4)) == (-inf, -inf)
    costs = pairwise.scores_to_costs({"AA": 2, "AC": -inf, "CC": 2}, -inf)
    assert (costs.matrix.values.tolist(), costs.indel) == ([[0, inf], [inf, 0]], inf)
    assert pairwise.cost_faults(costs.matrix, inf, metric=True) == []
    assert pairwise.cost_faults(costs.matrix, 1) == [
        "A to C costs more than a deletion and an insertion"
    ]
    assert pairwise.expected_score({"AA": 2, "AC": -inf, "CC": 2}, {"A": 1, "C": 1}) == -inf


ALIGNERS = [
    adp.align,
    pairwise.dag_score,
    pairwise.running_maxima_score,
    pairwise.nonoverlapping_alignments,
    lambda x, y, **scores: pairwise.normalized_alignment(x, y, 2, **scores),
    lambda x, y, **scores: pairwise.profile_alignment(pairwise.Profile.from_rows([x]), y, **scores),
]


@pytest.mark.parametrize("value", [inf, nan])
@pytest.mark.parametrize("name", ["match", "mismatch", "gap_open", "gap_extend", "matrix"])
def test_an_infinite_reward_or_nan_is_no_score(name, value):
    given = {"AA": 1, "AC": value, "CC": 1} if name == "matrix" else value
    for align in ALIGNERS:
        with pytest.raises(adp.InputError, match=f"{name}.*{value}"):
            align("AC", "AC", **{name: given})


@pytest.mark.parametrize("value", [-inf, nan])
def test_an_infinite_reward_or_nan_is_no_cost(value):
    matrix = {"AA": 0, "AC": value, "CC": 0}
    for call in (
        lambda: adp.distance("AC", "CA", insertion=value),
        lambda: adp.distance("AC", "CA", "osa", transposition=value),
        lambda: adp.distance("AC", "CA", matrix=matrix),
        lambda: pairwise.banded_distance("AC", "CA", substitution=matrix),
        lambda: pairwise.banded_distance("AC", "CA", deletion=value),
        lambda: pairwise.costs_to_scores(matrix, 1),
        lambda: pairwise.transition_transversion_costs(value),
        lambda: adp.find("AC", "CA", costs=Costs(matrix)),
    ):
        with pytest.raises(adp.InputError, match=f"(?i){value}"):
            call()


@pytest.mark.parametrize("name", dir(grammars))
def test_no_built_in_takes_an_infinite_reward(name):
    program = reference(name)._program
    for parameter in program.recurrence.parameters.values():
        if parameter.kind == "number" and not parameter.rank:
            is_cost = parameter.name in COSTS
            with pytest.raises(adp.InputError, match=f"{parameter.name} is -?inf"):
                _ = reference(name).bind(**{parameter.name: -inf if is_cost else inf})._program.main


def test_equal_numbers_of_different_types_are_cached_apart():
    scores = [adp.align("GATTACA", "GATACA", gap_open=gap).score for gap in (-1e14, -(10**14))]
    assert (scores[1], type(scores[1])) == (12 - 10**14, int)
    assert adp.find("a", "b", 1, costs=Costs(1)) == [(0, 0, 1), (0, 1, 1)]
    with pytest.raises(adp.InputError, match="not True"):
        adp.find("a", "b", 1, costs=Costs(True))


def test_the_verbs_take_infinities(cli, tmp_path):
    (tmp_path / "costs").write_text("  A C\nA 0 inf\nC inf 0\n")
    assert cli("distance", "AC", "CC", "--matrix", "costs").stdout.strip() in ("2", "2.0")
    hamming = ("--insertion", "inf", "--deletion", "inf")
    assert cli("distance", "AC", "A", *hamming).stdout == "inf\n"
    assert json.loads(cli("distance", "AC", "A", *hamming, "--json").stdout)["distance"] is None


def test_the_verbs_say_when_every_alignment_is_forbidden(cli):
    def printed(*options):
        return cli("align", "AC", "A", "--gap-open", "-inf", "--gap-extend", "-inf", *options)

    message = "every candidate for this input is impossible"
    assert printed("--count", "--all").stdout == f"score: -inf\ncount: 0\n{message}\n\n"
    found = json.loads(printed("--json").stdout)
    assert (found["score"], found["rows"], found["cigar"]) == (None, None, None)
    header, row = printed("--format", "tsv").stdout.splitlines()
    assert row.split("\t") == ["x", "y", "+", "-inf", *"*" * (header.count("\t") - 3)]
    assert printed("--format", "sam").stdout.splitlines()[-1].split("\t")[:3] == ["y", "4", "*"]
    assert printed("--format", "paf").stdout == ""
    assert message in printed("--format", "fasta").stderr
    run = cli("run", "global_linear", "AC", "A", "-p", "gap=-inf")
    assert run.stdout == f"score: -inf\n{message}\n"
