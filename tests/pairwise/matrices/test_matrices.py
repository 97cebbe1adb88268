import math
from collections import Counter
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from Bio.Align import PairwiseAligner
from hypothesis import given
from hypothesis import strategies as st

import adp
from adp.io import load_matrix
from adp.pairwise import (
    Alignment,
    banded_distance,
    codon_costs,
    cost_faults,
    costs_to_scores,
    count_alignments,
    expected_score,
    log_odds_matrix,
    running_maxima_score,
    score_faults,
    scores_to_costs,
    taylor_costs,
    transition_transversion_costs,
)

UNIT = transition_transversion_costs(1, 1)
dna = st.text("ACGT", max_size=20)


@cache
def by_recurrence(m, n):
    if not m or not n:
        return 1
    return by_recurrence(m - 1, n) + by_recurrence(m, n - 1) + by_recurrence(m - 1, n - 1)


def test_published_costs():
    dna_costs, taylor = transition_transversion_costs(), taylor_costs()
    assert [dna_costs["A", letter] for letter in "AGCT"] == [0, 1, 2, 2]
    assert (taylor["Q", "W"], taylor["M", "R"], taylor["I", "V"]) == (32, 16, 4)
    assert cost_faults(dna_costs, 3, metric=True) == cost_faults(taylor, 17, metric=True) == []
    assert [codon_costs()["M", letter] for letter in "MIWY"] == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("shift", "expected"), [(1, (1, 0, -0.5)), (2, (2, 1, 0)), (None, (0, -1, -1))]
)
def test_published_scores_for_unit_costs(shift, expected):
    scores = costs_to_scores(UNIT, 1, shift=shift)
    assert (scores.matrix["A", "A"], scores.matrix["A", "C"], scores.indel) == expected


def test_the_published_dna_scores_come_from_transition_costs():
    scores = costs_to_scores(transition_transversion_costs(1.5, 2), 1.5, shift=1)
    columns = zip("ACC-GATG", "A-CGGCTA", strict=True)
    assert sum(scores.indel if "-" in pair else scores.matrix[pair] for pair in columns) == 0.5


@given(dna, dna, st.sampled_from([0, 0.1, 1, 3, 6]))
def test_conversion_keeps_the_optimum_and_goes_back(x, y, shift):
    costs = transition_transversion_costs()
    scores = costs_to_scores(costs, 3, shift=shift)
    cost = banded_distance(x, y, substitution=costs, insertion=3, deletion=3)
    gaps = {"gap_open": scores.indel, "gap_extend": scores.indel}
    assert running_maxima_score(x, y, matrix=scores.matrix, **gaps) == scores.total(
        cost, len(x), len(y)
    )
    back = scores_to_costs(scores.matrix, scores.indel)
    assert (back.matrix, back.indel) == (costs, 3)


@pytest.mark.parametrize(
    ("faults", "changes", "indel", "expected"),
    [
        (cost_faults, {"AA": -1}, 1, "keeping A has a negative cost"),
        (cost_faults, {"AA": 1}, 0.5, "keeping A costs more than an indel"),
        (cost_faults, {"AA": 2}, 2, "keeping A costs more than replacing it by C"),
        (cost_faults, {"CA": 2}, 1, "A to C and C to A differ in cost"),
        (cost_faults, {"AC": 3}, 2, "A to C costs more than two replacements"),
        (cost_faults, {}, 0.4, "A to C costs more than a deletion and an insertion"),
        (score_faults, {}, 1, "an indel has a positive score"),
        (score_faults, {"AA": -1}, -1, "A with itself has a negative score"),
        (score_faults, {}, -1, "A scores more with C than with itself"),
        (score_faults, {"CA": 0}, -1, "A with C and C with A differ in score"),
        (score_faults, {"AC": -3}, -1, "A with C scores less than a deletion and an insertion"),
    ],
)
def test_each_broken_rule_is_named(faults, changes, indel, expected):
    unit = {"AA": 0, "CC": 0, "GG": 0, "AC": 1, "AG": 1, "CG": 1}
    assert expected in faults(unit | changes, indel)


def test_a_conversion_that_is_not_sensible_must_be_asked_for():
    with pytest.raises(adp.InputError, match="converted scores are not sensible: an indel"):
        costs_to_scores(UNIT, 1, shift=3)
    with pytest.raises(adp.InputError, match="X with itself"):
        scores_to_costs("BLOSUM62", -4)
    assert scores_to_costs("BLOSUM62", -4, check=False).matrix["W", "W"] == 0


@given(st.lists(st.text("ACg-", min_size=6, max_size=6), max_size=4))
def test_log_odds_equal_pairs_counted_one_by_one(rows):
    rows = [*rows, "ACGACG", "ACGCGA"]
    counts = Counter(
        pair for a, b in permutations(rows, 2) for pair in zip(a.upper(), b.upper(), strict=True)
    )
    total = sum(counts[a, b] for a in "ACG" for b in "ACG")
    share = {a: sum(counts[a, b] for b in "ACG") / total for a in "ACG"}
    matrix = log_odds_matrix([rows], units_per_bit=3, rounded=False, pseudocount=0)
    for a, b in ("AA", "AC", "GC"):
        odds = counts[a, b] / total / (share[a] * share[b])
        assert matrix[a, b] == pytest.approx(3 * math.log2(odds))
    assert expected_score(matrix, share) < 1e-12


def test_a_query_background_makes_scores_non_symmetric():
    even, biased = {"A": 1, "C": 1}, {"A": 0.8, "C": 0.2}
    matrix = log_odds_matrix([["AACC", "ACAC"]], background=even, query_background=biased)
    assert (matrix["A", "C"], matrix["C", "A"]) == (-1, 3)


def test_alignments_may_come_in_any_form(tmp_path):
    (tmp_path / "trusted.afa").write_text(">x\nACGTT\n>y\nAC-TT\n")
    ours = Alignment.from_cigar(0, "ACGTT", "ACTT", "2=1D2=")
    theirs = PairwiseAligner(gap_score=-1).align("ACGTT", "ACTT")[0]
    forms = (tmp_path / "trusted.afa", ours, theirs)
    assert {log_odds_matrix([form]) for form in forms} == {log_odds_matrix([["ACGTT", "AC-TT"]])}


def test_reference_alignments_give_a_relative_of_blosum(data):
    blosum = load_matrix("BLOSUM62")
    learnt = log_odds_matrix((data / "balibase/ref").iterdir(), alphabet=blosum.alphabet[:20])
    assert np.corrcoef(learnt.values.ravel(), blosum.values[:20, :20].ravel())[0, 1] > 0.9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: log_odds_matrix([]), "no pair"),
        (lambda: log_odds_matrix(["AC", "AG"]), "list of rows"),
        (lambda: log_odds_matrix([["AC", "A"]]), "equally long"),
        (lambda: log_odds_matrix([["AC", "AC"]], pseudocount=0), "never pairs"),
        (lambda: log_odds_matrix([["AC", "AC"]], background={"A": 1}), "frequency of 'C'"),
        (lambda: count_alignments(-1, 2), "0 or more"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(adp.InputError, match=message):
        call()
