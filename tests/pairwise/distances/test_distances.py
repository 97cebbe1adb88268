import os
import random
import signal
import threading

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from Bio.Seq import Seq
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import DamerauLevenshtein, Indel, LCSseq, Levenshtein

import adp
from adp.io import read_argument
from adp.pairwise import (
    banded_distance,
    damerau_distance,
    greedy_alignment,
    greedy_distance,
    sparse_lcs,
    sparse_lcs_length,
    taylor_costs,
    transition_transversion_costs,
)

texts = st.text("abc", max_size=14) | st.text("aд-\0😀", max_size=8)
limits = st.none() | st.integers(0, 10)
UNIT_COST = [greedy_distance, banded_distance, damerau_distance]


def within(distance, limit):
    return distance if limit is None or distance <= limit else None


def is_subsequence(part, whole):
    rest = iter(whole)
    return all(symbol in rest for symbol in part)


def related_pairs(count, longest):
    """Pairs with runs of every kind of edit, from identical to unrelated."""
    rng = random.Random(1)
    for _ in range(count):
        letters = rng.choice(["ab", "ACGT", "abcdefghijklmnop", "aд😀"])
        x = rng.choices(letters, k=rng.randrange(longest))
        y = list(x)
        for _ in range(rng.choice([0, 3, 20, 60, 200])):
            at, run = rng.randrange(len(y) + 1), rng.choice([0, 1, 1, 2, 30])
            extra = rng.choices(letters, k=run)
            a, b = y[at : at + 1], y[at + run + 1 : at + run + 2]
            match rng.randrange(4):
                case 0:
                    y[at:at] = extra
                case 1:
                    del y[at : at + run]
                case 2:
                    y[at : at + run + 2] = b + a
                case 3:
                    y[at : at + 2] = y[at + 1 : at + 2] + extra + a
        yield "".join(x), "".join(y)


@pytest.mark.parametrize("distance", [greedy_distance, banded_distance])
@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ("BCACD", "DBADAD", 4),
        ("tervetuloa", "teretulemast", 5),
        ("FREIZEIT", "ZEITGEIST", 5),
        ("abc", "", 3),
        ("", "", 0),
        ("день", "тень", 1),
        ("acgt", "ACGT", 4),
    ],
)
def test_published_unit_distances(distance, x, y, expected):
    assert distance(x, y) == distance(y, x) == expected


def test_published_thresholds_and_subsequences():
    x, y = "tervetuloa", "teretulemast"
    assert banded_distance(x, y, max_distance=5) == 5
    assert banded_distance(x, y, max_distance=4) is None
    assert greedy_distance(x, y, metric="indel") == banded_distance(x, y, substitution=2) == 6
    assert sparse_lcs(x, y) == "teretula"
    assert sparse_lcs_length("cbabac", "abcabba") == 4
    assert greedy_alignment("abc", "").cigar == "3D"


def test_damerau_is_the_unrestricted_distance():
    assert damerau_distance("CA", "ABC") == damerau_distance("ABC", "CA") == 2


@given(texts, texts, limits)
@settings(max_examples=300)
def test_short_distances_agree_with_rapidfuzz(x, y, limit):
    unit = within(Levenshtein.distance(x, y), limit)
    assert greedy_distance(x, y, max_distance=limit) == unit
    assert banded_distance(x, y, max_distance=limit) == unit
    indel = within(Indel.distance(x, y), limit)
    assert greedy_distance(x, y, metric="indel", max_distance=limit) == indel
    damerau = within(DamerauLevenshtein.distance(x, y), limit)
    assert damerau_distance(x, y, max_distance=limit) == damerau


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (greedy_distance, Levenshtein.distance),
        (banded_distance, Levenshtein.distance),
        (damerau_distance, DamerauLevenshtein.distance),
        (lambda *pair, **limit: greedy_distance(*pair, metric="indel", **limit), Indel.distance),
    ],
)
def test_a_threshold_is_met_exactly(ours, theirs):
    for x, y in related_pairs(400, 400):
        expected = theirs(x, y)
        assert ours(x, y) == ours(y, x, max_distance=expected) == expected
        assert not expected or ours(x, y, max_distance=expected - 1) is None


def test_damerau_beyond_sixteen_bits():
    assert damerau_distance("ab" + "c" * 33000, "ba" + "d" * 300) == 33001


@given(texts, texts, st.sampled_from([("levenshtein", Levenshtein), ("indel", Indel)]))
@settings(max_examples=300)
def test_greedy_alignments_are_optimal_and_spell_their_sequences(x, y, metric):
    alignment = greedy_alignment(x, y, metric=metric[0])
    columns = list(zip(alignment.operations, *alignment.rows, strict=True))
    assert alignment.score == metric[1].distance(x, y) == sum(op != "=" for op, _, _ in columns)
    assert "".join(a for op, a, _ in columns if op != "I") == x
    assert "".join(b for op, _, b in columns if op != "D") == y
    assert all((a == b) == (op == "=") for op, a, b in columns if op in "=X")
    assert metric[0] == "levenshtein" or "X" not in alignment.cigar


@given(texts, texts)
def test_sparse_lcs_is_common_and_longest(x, y):
    common = sparse_lcs(x, y)
    assert len(common) == sparse_lcs_length(x, y) == LCSseq.similarity(x, y)
    assert is_subsequence(common, x) and is_subsequence(common, y)


def test_sparse_lcs_of_longer_pairs():
    for x, y in related_pairs(40, 300):
        common = sparse_lcs(x, y)
        assert len(common) == LCSseq.similarity(x, y)
        assert is_subsequence(common, x) and is_subsequence(common, y)


@given(st.tuples(*[st.integers(0, 5)] * 3))
@settings(max_examples=40)
def test_weighted_bands_agree_with_rapidfuzz(weights):
    costs = dict(zip(("insertion", "deletion", "substitution"), weights, strict=True))
    for x, y in related_pairs(25, 120):
        expected = Levenshtein.distance(x, y, weights=weights)
        assert banded_distance(x, y, **costs) == expected
        assert banded_distance(x, y, **costs, max_distance=expected) == expected
        assert not expected or banded_distance(x, y, **costs, max_distance=expected - 1) is None


@given(st.data(), st.sampled_from([(transition_transversion_costs(), 3), (taylor_costs(), 17)]))
def test_matrix_costs_agree_with_biopython(data, model):
    costs, indel = model
    x, y = (data.draw(st.text(costs.alphabet, min_size=1, max_size=50)) for _ in range(2))
    scores = substitution_matrices.Array(costs.alphabet, 2, -costs.values.astype(float))
    expected = -PairwiseAligner(substitution_matrix=scores, gap_score=-indel).score(x, y)
    assert banded_distance(x, y, substitution=costs, insertion=indel, deletion=indel) == expected


def test_decimal_costs_meet_their_threshold():
    assert banded_distance("aaa", "bbb", substitution=0.1, max_distance=0.3) == 0.3
    assert banded_distance("aaa", "bbb", substitution=1 / 3) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("distance", UNIT_COST)
def test_tokens_and_other_tools_objects(distance):
    assert distance(["to", "be", "or"], ("to", "see", "or")) == 1
    assert distance(np.array([-1, 2**40, 3]), [-1, 2**40]) == 1
    assert distance(Seq("ACGT"), np.frombuffer(b"AGGT", np.uint8)) == 1
    assert distance(np.array(list("день")), "тень") == 1
    assert sparse_lcs([1, 2, 3, 4], [2, 4, 5]) == [2, 4]


def test_the_mitochondria(data):
    x, y = (
        next(read_argument(str(data / "genomes" / name))).sequence
        for name in ("MT-human.fa", "MT-orang.fa")
    )
    assert greedy_distance(x, y) == banded_distance(x, y) == greedy_alignment(x, y).score == 3315


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: greedy_distance("a", "b", metric="indels"), "did you mean 'indel'"),
        (lambda: greedy_distance("a", "b", max_distance=-1), "max_distance"),
        (lambda: damerau_distance("a", "b", max_distance=1.5), "whole number"),
        (lambda: damerau_distance([[1]], [[2]]), "hashable"),
        (lambda: damerau_distance(None, "a"), "not NoneType"),
        (lambda: banded_distance("a", "b", insertion=-1), "insertion is a cost"),
        (lambda: banded_distance("A", "C", substitution="BLOSUM62"), "scores_to_costs"),
        (lambda: banded_distance("a", "b", deletion=float("nan")), "finite"),
        (lambda: banded_distance("a", "b", deletion=2**62), "overflow"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(adp.Error, match=message):
        call()


def test_an_alignment_past_the_budget_is_refused(monkeypatch):
    monkeypatch.setenv("ADP_MEMORY", "10K")
    with pytest.raises(adp.LimitError, match="ADP_MEMORY"):
        greedy_alignment("a" * 500, "b" * 500)


@pytest.mark.parametrize(
    "job",
    [*UNIT_COST, sparse_lcs_length, adp.pairwise.running_maxima_score],
)
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_hours_of_work(job):
    rng = np.random.default_rng(1)
    x, y = (rng.integers(65, 69, 10**6, np.uint8).tobytes() for _ in range(2))
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        job(x, y)


class Tensor:
    """Like PyTorch's: its items are tensors of no dimensions, which hash by identity."""

    dtype = object()

    def __init__(self, data):
        self.data, self.ndim = data, int(isinstance(data, list))

    def __iter__(self):
        return map(Tensor, self.data)

    def tolist(self):
        return self.data


@pytest.mark.parametrize("form", [Tensor, lambda data: list(Tensor(data))])
def test_the_items_of_a_tensor_are_compared_by_value(form):
    x, y = form([1, 2, 3]), form([1, 5, 3])
    for distance in (adp.distance, greedy_distance, banded_distance, damerau_distance):
        assert (distance(x, form([1, 2, 3])), distance(x, y), distance(x, [1, 2, 3])) == (0, 1, 0)
    assert sparse_lcs(x, y) == [1, 3]
