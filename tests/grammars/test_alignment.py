"""The five modes with their three kinds of gap score, against Biopython."""

import random

import pytest
from Bio import Align
from Bio.Align import substitution_matrices
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.pairwise import count_alignments
from adp.pairwise.everyday import MODES
from tests.grammars.oracles import answer, reference

FREE_ENDS = {
    "global": (),
    "local": (),
    "semiglobal": ("left_insertion", "right_insertion"),
    "overlap": ("left_deletion", "right_insertion"),
    "ends_free": ("left_insertion", "right_insertion", "left_deletion", "right_deletion"),
}

short = st.text("ACG", min_size=1, max_size=6)
pair_scores = st.tuples(st.integers(0, 5), st.integers(-4, 1))
gap_score = st.sampled_from([0, -1, -1, -2, -3, -0.5])


def biopython(mode, gap_open, gap_extend, **scores):
    peer = Align.PairwiseAligner(mode="local" if mode == "local" else "global", **scores)
    peer.open_gap_score, peer.extend_gap_score = gap_open, gap_extend
    for end in FREE_ENDS[mode]:
        setattr(peer, f"{end}_score", 0)
    return peer


def peer_answer(peer, x, y):
    found = peer.align(x, y)
    return found.score, len(found)


@pytest.mark.parametrize("mode", MODES)
@settings(max_examples=60)
@given(short, short, pair_scores, gap_score, gap_score)
def test_scores_and_counts_equal_biopython(mode, x, y, pairs, opening, extension):
    scores = {"match": pairs[0], "mismatch": pairs[1]}
    peer_scores = {"match_score": pairs[0], "mismatch_score": pairs[1]}
    expected = peer_answer(biopython(mode, opening, extension, **peer_scores), x, y)
    affine = reference(f"{mode}_affine")(x, y, gap_open=opening, gap_extend=extension, **scores)
    assert answer(affine) == expected
    general = reference(f"{mode}_general")
    assert answer(general(x, y, gap_scores=[opening], gap_extend=extension, **scores)) == expected
    linear = reference(f"{mode}_linear")(x, y, gap=opening, **scores)
    assert answer(linear) == peer_answer(biopython(mode, opening, opening, **peer_scores), x, y)


@pytest.mark.parametrize("mode", ["global", "local"])
@settings(max_examples=40)
@given(short, short, st.lists(st.integers(-6, 0), min_size=6, max_size=6))
def test_any_gap_function_equals_biopython(mode, x, y, gaps):
    peer = Align.PairwiseAligner(mode=mode, match_score=4, mismatch_score=-3)
    peer.gap_score = lambda _, length: gaps[length - 1]
    result = reference(f"{mode}_general")(x, y, match=4, gap_scores=gaps)
    assert answer(result) == peer_answer(peer, x, y)


@pytest.mark.parametrize("mode", MODES)
def test_the_short_form_equals_biopython_on_long_sequences(mode):
    chance = random.Random(mode)
    for length in (1, 15, 33, 70, 150, 400):
        x = "".join(chance.choices("ACGT", k=length))
        y = "G" + "".join(chance.choice([a] * 9 + ["", "A", a + "CT"]) for a in x[length // 4 :])
        peer = biopython(mode, -5, -2, match_score=2, mismatch_score=-3)
        assert answer(adp.align(x, y, mode)) == peer_answer(peer, x, y)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_the_alignments_themselves_are_those_of_biopython(mode):
    x, y = "HEAGAWGHEEHHAWE", "PAWHEAEEHAWWE"
    peer = biopython(mode, -4, -1, substitution_matrix=substitution_matrices.load("BLOSUM62"))
    found = reference(f"{mode}_affine")(x, y, matrix="BLOSUM62", gap_open=-4, gap_extend=-1)
    expected = sorted((each[0], each[1]) for each in peer.align(x, y))
    assert len(expected) > 1
    assert sorted(each.rows for each in found.optimal) == expected


@pytest.mark.parametrize("gaps", ["linear", "affine", "general"])
@pytest.mark.parametrize("mode", [mode for mode in MODES if mode != "local"])
def test_each_global_alignment_is_one_candidate(mode, gaps):
    for m, n in [(0, 0), (0, 2), (2, 0), (1, 1), (2, 3), (4, 3)]:
        assert reference(f"{mode}_{gaps}")("A" * m, "C" * n).total == count_alignments(m, n)


@pytest.mark.parametrize("gaps", ["linear", "affine", "general"])
@pytest.mark.parametrize("mode", MODES)
def test_rows_spans_and_cigar_agree(mode, gaps):
    x, y = "TTGATTACAGT", "CGATACAGGAC"
    best = reference(f"{mode}_{gaps}")(x, y, match=5).best
    starts = tuple(start for start, _ in best.spans)
    assert best.alignment == adp.pairwise.Alignment.from_cigar(best.score, x, y, best.cigar, starts)


def test_a_local_score_of_zero_has_only_the_empty_alignment_to_show():
    result = adp.align("AAA", "CCC", "local")
    assert (result.score, result.count, result.best.rows) == (0, 0, ("", ""))


def test_a_matrix_need_not_be_symmetric():
    matrix = {"AA": 0, "AC": 3, "CA": -1, "CC": 0}
    solver = reference("global_affine").bind(matrix=matrix)
    assert (solver("A", "C").score, solver("C", "A").score) == (3, -1)


def test_a_gap_formula_replaces_the_list():
    codons = adp.compile("use global_general\ndef gap(k) = -(k // 3) if k % 3 == 0 else -k - 2")
    best = codons.using(engine="reference")("ACGTTTACG", "ACGACG").best
    assert (best.score, best.cigar) == (11, "3=3D3=")


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("global_linear", {"gap": 1}),
        ("local_affine", {"gap_extend": 0.5}),
        ("overlap_general", {"gap_scores": [-1, 2]}),
        ("position_specific", {"insertion_open": [3]}),
        ("spliced_affine", {"intron_open": 10}),
    ],
)
def test_a_positive_gap_score_is_refused(name, parameters):
    with pytest.raises(adp.InputError, match="zero or negative"):
        reference(name)("A", "A", **parameters)


def test_a_gap_score_of_another_kind_is_never_ignored():
    with pytest.raises(adp.InputError, match="unknown parameter 'gap_open'"):
        reference("global_linear")("A", "A", gap_open=-1)
