import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp import msa
from adp.msa import UNIT_COSTS, Scoring
from tests.msa import oracles


def alignments(least=1, most=5, width=7):
    row = st.integers(0, width).map(lambda n: st.text("AC--", min_size=n, max_size=n))
    return row.flatmap(lambda rows: st.lists(rows, min_size=least, max_size=most))


def linear(**scores):
    return Scoring(**scores, gap_extend=scores["gap_open"])


@given(alignments(), oracles.scorings(), st.data())
def test_sum_of_pairs_is_the_sum_over_projections(rows, scoring, data):
    weights = data.draw(st.lists(st.integers(0, 3), min_size=len(rows), max_size=len(rows)))
    assert msa.sum_of_pairs(rows, scoring) == oracles.sum_of_pairs(rows, scoring)
    weighted = msa.sum_of_pairs(rows, scoring, weights=weights)
    assert weighted == oracles.sum_of_pairs(rows, scoring, weights)


def test_published_sums_of_pairs():
    rows = ["CGCT-T", "A-CGGT", "-GCTGT"]
    assert msa.sum_of_pairs(rows, UNIT_COSTS) == -(4 + 2 + 3)
    assert msa.sum_of_pairs(rows, UNIT_COSTS, weights=[[0, 1, 10], [0, 0, 0.5], [0, 0, 0]]) == -25.5
    assert msa.sum_of_pairs(["-CGCG-", "ACGC--", "--GCGA"], UNIT_COSTS) == -8
    rows = ["-GCTGATATAACT", "GGGTGAT-TAGCT", "AGCGGA-ACACCT"]
    assert msa.sum_of_pairs(rows, linear(match=3, mismatch=-2, gap_open=-1)) == 43
    assert msa.consensus_score(rows, linear(match=0, mismatch=-2, gap_open=-1.5)) == -16


@pytest.mark.parametrize(
    ("column", "pairs", "tree", "star"),
    [("NNNNN", 70, 49, 28), ("NNNNC", 34, 40, 19), ("NNNCC", 22, 52, 10)],
)
def test_published_columns_under_blosum50(column, pairs, tree, star):
    rows, scoring = list(column), linear(matrix="BLOSUM50", gap_open=-8)
    assert msa.sum_of_pairs(rows, scoring) == pairs
    assert msa.tree_score(rows, "(((seq1,seq2),seq3),(seq4,seq5));", scoring) == tree
    assert msa.star_score(rows, scoring, centre="seq1") == star


def test_a_gap_opens_anew_after_two_gaps_only_if_quasi_natural():
    rows, scores = ["AAA--A", "A-----"], {"match": 0, "gap_open": -10, "gap_extend": -1}
    assert msa.sum_of_pairs(rows, Scoring(**scores)) == -12
    assert msa.sum_of_pairs(rows, Scoring(**scores, quasi_natural=True)) == -21
    assert msa.sum_of_pairs(rows, Scoring(**scores, free_end_gaps=True)) == 0


def test_defaults_follow_the_alphabet():
    assert msa.sum_of_pairs(["WL--E", "WLKKE"]) == 11 + 4 - 12 + 5
    assert msa.sum_of_pairs(["ACGT--", "acguAA"]) == 8 - 7
    assert msa.sum_of_pairs(["a1.-", "A2.3"]) == -2


def test_a_letter_that_the_matrix_lacks_scores_as_x():
    with pytest.warns(adp.Warning, match="lacks U"):
        assert msa.sum_of_pairs(["HWLEKNFSKRUKKTRLAG"] * 2) == 92


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap_open": 10}, "did you mean gap_open=-10"),
        ({"gap_open": -1, "gap_extend": -2}, "cannot be higher"),
        ({"match": 1, "matrix": "BLOSUM62"}, "not both"),
        ({"match": float("nan")}, "finite"),
        ({"matrix": {"AA": 1, "CC": 1, "AC": 0, "CA": -1}}, "symmetric"),
        ({"match": 1e18}, "overflow"),
    ],
)
def test_bad_scorings(options, message):
    with pytest.raises(adp.Error, match=message):
        msa.sum_of_pairs(["AC", "CA"], Scoring(**options))


@pytest.mark.parametrize("weights", [[1], [1, -1], [[1, 2, 3]], "ab", 3])
def test_bad_weights(weights):
    with pytest.raises(adp.InputError, match="weights"):
        msa.sum_of_pairs(["AC", "CA"], weights=weights)


def test_column_scores_refuse_affine_gaps():
    with pytest.raises(adp.InputError, match="linear gaps"):
        msa.consensus_score(["AC", "CA"], Scoring())


TREES = ["((seq1,seq2),(seq3,seq4));", "(seq4,(seq2,seq1,seq3));", "(seq1,seq2,(seq3,seq4));"]


@settings(max_examples=40)
@given(alignments(4, 4, 3), st.sampled_from(TREES), oracles.scorings(linear=True))
def test_parsimony_is_the_best_labelling(rows, newick, scoring):
    for found, used in (
        (msa.sankoff(rows, newick, scoring), scoring),
        (msa.fitch(rows, newick), UNIT_COSTS),
    ):
        assert found.score == oracles.tree_score(rows, found.tree, used)
        assert found.score == oracles.edge_score(
            found.rows, oracles.unrooted_edges(found.tree), used
        )


def test_published_tree_scores():
    rows = ["L-CD", "LVCR", "-VC-", "L-C-"]
    assert msa.tree_score(rows, TREES[0]) == -5
    assert msa.fitch(list("ACAT"), TREES[0]).rows[4:] == ("A", "A", "A")


def test_accuracy_counts_the_core():
    reference = {"a": "ACGTa", "b": "ACGTa", "c": "AC-Ta"}
    found = {"extra": "A-----", "c": "A-CT-A", "a": "ACGTA-", "b": "ACGTA-"}
    assert msa.compare(found, reference) == msa.Accuracy(8 / 10, 3 / 4, 10, 4)
    assert msa.compare(["ac-", "-ac"], ["ac", "ac"]) == msa.Accuracy(0, 0, 2, 2)


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ({"a": "AC", "z": "AC"}, "'z' is not in"),
        ({"a": "AC", "b": "AG"}, "other letters"),
        ({"a": "AC"}, "no pair"),
    ],
)
def test_bad_references(reference, message):
    with pytest.raises(adp.InputError, match=message):
        msa.compare({"a": "AC", "b": "AC"}, reference)
