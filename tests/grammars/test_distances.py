import random

import numpy as np
import pytest
from Bio.Seq import Seq
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import OSA, DamerauLevenshtein, Hamming, Indel, LCSseq, Levenshtein

import adp
from tests.grammars.oracles import answer, optimum, pair_score, paths, reference

PEERS = {"levenshtein": Levenshtein, "indel": Indel, "osa": OSA, "damerau": DamerauLevenshtein}

short = st.text("abA\N{CYRILLIC SMALL LETTER DE}", max_size=7)
costs = st.integers(0, 5)


@settings(max_examples=60)
@given(short, short, costs, costs, costs)
def test_the_grammars_equal_rapidfuzz(x, y, insertion, deletion, substitution):
    assert reference("indel_distance")(x, y).score == Indel.distance(x, y)
    assert reference("lcs")(x, y).score == LCSseq.similarity(x, y)
    assert reference("osa")(x, y).score == OSA.distance(x, y)
    weights = {"insertion": insertion, "deletion": deletion, "substitution": substitution}
    expected = Levenshtein.distance(x, y, weights=(insertion, deletion, substitution))
    assert reference("edit_distance")(x, y, **weights).score == expected
    a, b = x[: len(y)], y[: len(x)]
    assert reference("hamming")(a, b).score == Hamming.distance(a, b)


@pytest.mark.parametrize("metric", PEERS)
def test_the_short_form_equals_rapidfuzz_on_long_texts(metric):
    chance = random.Random(metric)
    for length in (0, 1, 63, 64, 65, 300):
        x, y = ("".join(chance.choices("abc\N{SNOWMAN}", k=length + k)) for k in (0, 5))
        assert adp.distance(x, y, metric) == PEERS[metric].distance(x, y)


@settings(max_examples=30)
@given(st.text("ab", max_size=4), st.text("ab", max_size=4))
def test_optimal_edit_scripts_are_counted_once_each(x, y):
    scripts = paths(len(x), len(y))
    edits = (len(path) - pair_score(path, x, y, 1, 0) for path in scripts)
    assert answer(reference("edit_distance")(x, y)) == optimum(edits, min)


def test_costs_may_be_decimals_or_a_matrix():
    assert reference("edit_distance")("abc", "", deletion=0.1).score == 0.3
    assert reference("osa")("ab", "ba", transposition=0.5).score == 0.5
    matrix = adp.pairwise.transition_transversion_costs()
    for name in ("edit_distance", "osa"):
        assert reference(name)("ACGTT", "GCTT", matrix=matrix, insertion=3, deletion=3).score == 4


def test_a_flip_is_two_mismatches_to_sam():
    best = reference("osa")("a-bc", "a-cb").best
    assert (best.operations, best.cigar) == ("==FF", "2=2X")


def test_any_kind_of_sequence_has_a_distance():
    assert adp.distance(["to", "be", "or"], ["to", "see", "or", "be"]) == 2
    assert adp.distance(np.array([1000, 2, 3]), (1000, 3)) == 1
    assert adp.distance(b"ACGT", Seq("AGT")) == adp.distance(list("ACGT"), "AGT") == 1
    assert adp.distance("ACGT", "acgu") == 4


def test_hamming_shows_its_one_alignment():
    best = reference("hamming")("karolin", "kathrin").best
    assert (best.rows, best.cigar) == (("karolin", "kathrin"), "2=3X2=")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("abc", "ab", "hamming"), {}, r"equal length \(x has length 3, y has length 2\)"),
        (("a", "b", "levenstein"), {}, "did you mean 'levenshtein'"),
        (("a", "b", "indel"), {"insertion": 2}, "takes no costs"),
        (("a", "b"), {"insertion": -1}, "zero or positive"),
        (("a", "b"), {"transposition": 1}, "unknown parameter"),
        (("a", "b"), {"matrix": {"ab": 1}, "substitution": 2}, "not both"),
        (("a", "b"), {"matrix": "BLOSUM62"}, "scores, not costs"),
        (("a", None), {}, "must be a str"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, message):
    with pytest.raises(adp.InputError, match=message):
        adp.distance(*arguments, **options)
