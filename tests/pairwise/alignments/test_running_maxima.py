import re

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.pairwise import running_maxima_alignment, running_maxima_score

SCORES = ("match", "mismatch", "gap_open", "gap_extend")


def scores(*values):
    return dict(zip(SCORES, values, strict=True))


def every_alignment(x, y):
    if not x and not y:
        yield ""
    if x and y:
        yield from ("X="[x[0] == y[0]] + rest for rest in every_alignment(x[1:], y[1:]))
    if x:
        yield from ("D" + rest for rest in every_alignment(x[1:], y))
    if y:
        yield from ("I" + rest for rest in every_alignment(x, y[1:]))


def worth(operations, match, mismatch, gap_open, gap_extend):
    gaps = sum(gap_open + (len(gap) - 1) * gap_extend for gap in re.findall("[DI]+", operations))
    return match * operations.count("=") + mismatch * operations.count("X") + gaps


@given(
    *[st.text("AC", max_size=5)] * 2,
    st.tuples(st.integers(-1, 4), st.integers(-9, 1), st.integers(-5, 0), st.integers(-5, 0)),
)
@settings(max_examples=300)
def test_agrees_with_brute_force_for_any_gap_scores(x, y, values):
    candidates = {each: worth(each, *values) for each in every_alignment(x, y)}
    alignment = running_maxima_alignment(x, y, **scores(*values))
    assert alignment.score == candidates[alignment.operations] == max(candidates.values())
    assert running_maxima_score(x, y, **scores(*values)) == alignment.score


@given(*[st.text("ARNDCQEGHW", min_size=1, max_size=40)] * 2)
def test_agrees_with_biopython_where_mixing_gaps_never_pays(x, y):
    blosum = substitution_matrices.load("BLOSUM62")
    peer = PairwiseAligner(substitution_matrix=blosum, open_gap_score=-11, extend_gap_score=-2)
    assert running_maxima_score(x, y, matrix=blosum, gap_open=-11, gap_extend=-2) == peer.score(
        x, y
    )


def test_one_gap_may_mix_insertions_and_deletions():
    alignment = running_maxima_alignment("AACCCAA", "AAGGAA", **scores(1, -9, -3, -1))
    assert alignment.score == 4 - 3 - 4 * 1
    assert sorted(alignment.operations[2:-2]) == list("DDDII")


@pytest.mark.parametrize(
    ("x", "y", "values", "expected"),
    [
        ("GCAAAAGCTGGTATTAAAGT", "GCATATTACGTGGTGATTCAAGAGGCCTTCG", (5, -2, -5, -1), 45),
        ("AB", "BA", (0.1, -0.2, -0.2, -0.2), -0.3),
        ("ACGT", "acgu", (1, -1, -2, -2), 4),
        ("GAAT", "GGAT", (1, 0, 0, 0), 3),
    ],
)
def test_known_answers(x, y, values, expected):
    assert running_maxima_score(x, y, **scores(*values)) == expected


def test_rows_keep_the_letters_as_given():
    alignment = running_maxima_alignment("ACGT", "acgu")
    assert (alignment.rows, alignment.cigar) == (("ACGT", "acgu"), "4=")
    assert running_maxima_alignment("ACGT", "ACgU", ignore_case=False).cigar == "2=2X"
    assert running_maxima_score("ACGT", "acgu", matrix="HOXD70") == 382


def test_a_letter_missing_from_the_matrix_scores_as_x():
    protein = "HWLEKNFSKRUKKTRLAG"
    with pytest.warns(adp.Warning, match="lacks U") as caught:
        assert running_maxima_score(protein, protein, matrix="BLOSUM62") == 92
    assert len(caught) == 1


def test_a_non_symmetric_matrix_reads_x_first():
    matrix = {"AA": 1, "CC": 1, "AC": 5, "CA": -1}
    assert running_maxima_score("A", "C", matrix=matrix) == 5
    assert running_maxima_score("C", "A", matrix=matrix) == -1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap_open": 10}, "zero or negative"),
        ({"match": "2"}, "finite number"),
        ({"match": 1, "matrix": "BLOSUM62"}, "not both"),
        ({"matrix": "HOXD70"}, "no letter 'E'"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(adp.InputError, match=message):
        running_maxima_score("ACE", "AC", **options)


def test_only_the_alignment_needs_a_table(monkeypatch):
    monkeypatch.setenv("ADP_MEMORY", "100K")
    assert running_maxima_score("A" * 1000, "A" * 1000) == 2000
    with pytest.raises(adp.LimitError, match="running_maxima_score"):
        running_maxima_alignment("A" * 1000, "A" * 1000)
