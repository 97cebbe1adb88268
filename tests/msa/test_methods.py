from itertools import combinations
from math import comb, log

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given, settings

import adp
from adp import msa
from adp.io import Record, read_sequences
from adp.msa import UNIT_COSTS
from adp.msa.family import Family
from adp.msa.library import Library
from adp.msa.methods import METHODS, chosen_for
from adp.msa.posterior import pair_posteriors
from adp.msa.segments import surprise_table
from adp.msa.task import Budget, Task
from tests.msa import oracles

HEURISTICS = [name for name, method in METHODS.items() if not method.is_exact]
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def aligned(sequences, method, scoring):
    takes_scoring = "scoring" in METHODS[method].options
    return msa.align(sequences, method, scoring=scoring if takes_scoring else None)


def task_of(sequences):
    return Task(Family.of(sequences), Budget("", "", None, None))


@settings(max_examples=30)
@given(oracles.families(5, 6) | oracles.families(4, 5, "WLKE"), oracles.scorings(linear=True))
def test_no_heuristic_beats_the_optimum(sequences, scoring):
    best = msa.optimum(sequences, scoring=scoring).score
    for method in HEURISTICS:
        alignment = aligned(sequences, method, scoring)
        oracles.check_alignment(alignment, sequences)
        assert msa.sum_of_pairs(alignment, scoring) <= best


@settings(max_examples=50)
@given(oracles.families(2, 8, least=2), oracles.scorings())
def test_two_sequences_are_aligned_optimally(sequences, scoring):
    best = msa.optimum(sequences, scoring=scoring).score
    for method in ("progressive", "fast", "iterative", "centre-star"):
        assert msa.sum_of_pairs(aligned(sequences, method, scoring), scoring) == best


@settings(max_examples=50)
@given(oracles.families(5, 6))
def test_centre_star_is_within_twice_the_optimum(sequences):
    alignment = aligned(sequences, "centre-star", UNIT_COSTS)
    best = msa.optimum(sequences, scoring=UNIT_COSTS).score
    assert msa.sum_of_pairs(alignment, UNIT_COSTS) >= 2 * best


@settings(max_examples=25)
@given(oracles.families(4, 4, least=3))
def test_found_trees_never_beat_tree_alignment(sequences):
    for method in ("three-way", "deferred-path"):
        alignment = msa.align(sequences, method)
        best = msa.optimum(sequences, "sankoff", tree=alignment.tree).score
        assert msa.tree_score(alignment, alignment.tree) <= best
    assert -msa.tree_score(alignment, alignment.tree) <= sum(alignment.tree.lengths)


@pytest.mark.parametrize("method", ["three-way", "deferred-path"])
def test_published_steiner_tree(method):
    alignment = msa.align(["AA", "CA", "AT", "GC"], method)
    assert msa.tree_score(alignment, alignment.tree) == -4


@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize("letters", ["ACGT", PROTEIN])
def test_a_known_history_is_recovered(method, letters):
    truth = oracles.evolved(8, 70, letters, 0.04)
    alignment = msa.align(truth, method)
    # Among four letters, many deletions fit as well a little to one side.
    assert msa.compare(alignment, truth).sp > (0.85 if letters == PROTEIN else 0.78)
    if alignment.tree is not None:
        assert sorted(alignment.tree.leaves()) == list(range(8))


@pytest.mark.parametrize("method", ["auto", *(name for name in METHODS if name != "sankoff")])
def test_odd_families(method):
    for sequences in ([""], ["", ""], ["ACGT"], ["", "MKV", ""], ["MKVLE", "WWWW", "MKLE"]):
        oracles.check_alignment(msa.align(sequences, method), sequences)
    alignment = msa.align(
        [Record("b", "ac-gt"), Record("a", "AC.GU", "x"), Record("b", "ACGT")], method
    )
    assert list(alignment) == [Record("b", "acgt"), Record("a", "ACGU", "x"), Record("b", "ACGT")]


def test_inputs_of_several_kinds():
    assert msa.align({"x": b"ACGT", "y": Seq("ACT")}).names == ("x", "y")
    records = [SeqRecord(Seq("ACGT"), "x", description="x first"), SeqRecord(Seq("ACT"))]
    alignment = msa.align(iter(records))
    assert (alignment.names, alignment.descriptions) == (("x", "seq2"), ("first", ""))
    assert msa.align(["шлю 1.", "длю1."]).rows == ("шлю 1.", "длю-1.")


@pytest.mark.parametrize(
    ("sequences", "options", "message"),
    [
        ("ACGT", {}, "list of sequences"),
        ([], {}, "no sequences"),
        (["A", 3], {}, "not int"),
        (["A"], {"method": "center-star"}, "did you mean 'centre-star'"),
        (["A"], {"method": "posterior", "scoring": UNIT_COSTS}, "takes no scoring"),
        (["A"], {"weights": [1]}, "takes no weights; these do: dca"),
        (["A"], {"scoring": "BLOSUM62"}, "adp.msa.Scoring"),
        (["A"], {"alphabet": "amino"}, "unknown alphabet"),
        (["A"], {"time_limit": 0}, "more than 0"),
        (["A1"], {"method": "posterior"}, "proteins or nucleotides"),
        (["A", "C"], {"tree": "(seq1,other);"}, "lacks 'seq2'.*'other'"),
    ],
)
def test_bad_requests(sequences, options, message):
    with pytest.raises(adp.InputError, match=message):
        msa.align(sequences, **options)


@pytest.mark.parametrize("method", ["posterior", "library", "progressive", "iterative", "dag"])
def test_the_users_tree_guides(method):
    sequences = dict(zip("ABCD", ["AAGACAC", "AGAACC", "AGACAC", "AGAGCAC"], strict=True))
    alignment = msa.align(sequences, method, tree="((B,A),(C,D));")
    assert alignment.tree.newick() == "((B:1,A:1):1,(C:1,D:1):1);"
    oracles.check_alignment(alignment, sequences.values())
    assert msa.align(sequences, method, tree="nj").tree.names == tuple("ABCD")


def test_a_third_sequence_settles_a_gap():
    assert msa.align(["VIEQLA", "VINLA", "VINQLA"]).rows == ("VIEQLA", "VIN-LA", "VINQLA")


def test_merging_is_optimal_under_linear_gaps():
    first, second = ["TAG", "G-C"], ["ATCAG", "AGC-G"]
    merged = msa.merge(first, second, scoring=UNIT_COSTS)
    assert merged.project([0, 1]).rows + merged.project([2, 3]).rows == (*first, *second)

    def spread(rows, pattern):
        return ["".join(row[int(k)] if k != "-" else k for k in pattern) for row in rows]

    candidates = (
        spread(first, x) + spread(second, y) for x, y in oracles.all_alignments(["012", "01234"])
    )
    best = max(oracles.sum_of_pairs(rows, UNIT_COSTS) for rows in candidates)
    assert msa.sum_of_pairs(merged, UNIT_COSTS) == best


def test_the_default_follows_the_size():
    def chosen(count, length, has_scoring=False):
        return chosen_for(Family.of(["L" * length] * count), has_scoring, 1 << 33)

    assert (chosen(30, 300), chosen(30, 300, True)) == ("posterior", "iterative")
    assert chosen(400, 50) == chosen(3, 30_000) == "fast"
    assert chosen(1000, 50) == "draft"


def test_long_sequences_are_cut_at_anchors():
    truth = oracles.evolved(4, 12_000, "ACGT", 0.03)
    alignment = msa.align(truth, memory="100M")
    assert msa.compare(alignment, truth).sp > 0.98


def test_progress_counts_through_each_stage():
    reports = []
    msa.align(["MKVLE", "MKLE", "KVLE"], progress=lambda *report: reports.append(report))
    assert reports[:3] == [("Posteriors", done, 3) for done in range(3)]


def test_posteriors_are_chances():
    for i, j, chances in pair_posteriors(task_of(oracles.evolved(3, 60, PROTEIN, 0.3))).values():
        assert max(np.bincount(i, chances).max(), np.bincount(j, chances).max()) <= 1 + 1e-5
        assert chances.sum() > 30


@pytest.mark.parametrize("by_minimum", [False, True])
def test_consistency_is_the_mean_over_paths(by_minimum):
    lengths, weights, rng = [3, 0, 4, 2], np.array([1.0, 2, 3, 4]), np.random.default_rng(1)
    owners, pairs = np.repeat(range(4), lengths), {}
    dense = np.eye(len(owners))
    for p, q in combinations(range(4), 2):
        block = rng.random((lengths[p], lengths[q])) * (rng.random((lengths[p], lengths[q])) < 0.6)
        pairs[p, q] = *block.nonzero(), block[block > 0]
        dense[np.ix_(owners == p, owners == q)] = block
    dense = np.maximum(dense, dense.T)
    paths = (np.minimum if by_minimum else np.multiply)(dense[:, None], dense[None])
    expected = paths @ weights[owners] / 10 * (owners != owners[:, None])
    library = Library.of(lengths, pairs).consistent(task_of(["A"]), weights, by_minimum, 0)
    found = np.zeros_like(dense)
    found[np.repeat(range(len(owners)), np.diff(library.starts)), library.partners] = (
        library.weights
    )
    assert found == pytest.approx(expected, abs=1e-6)


def test_a_segments_weight_is_a_binomial_tail():
    table = surprise_table(np.eye(4, dtype=int), np.full(4, 0.25))
    tail = sum(comb(10, k) * 0.25**k * 0.75 ** (10 - k) for k in range(8, 11))
    assert table[10, 8] == pytest.approx(-log(tail))


def test_segments_keep_the_heavier_of_two_that_cross():
    long, short = "MKWVTFISLLFHC", "PEQRDYNG"
    alignment = msa.align([long + short, short + long, long + "A"], "segments")
    assert len({row.index(long) for row in alignment.rows}) == 1


def test_real_families(data):
    for name, least in (("BB11001", 0.9), ("BB12003", 0.9), ("BB12021", 0.85)):
        alignment = msa.align(read_sequences(data / "balibase" / "in" / f"{name}.tfa"))
        (reference,) = (data / "balibase" / "ref").glob(f"{name}*")
        assert msa.compare(alignment, msa.MultipleAlignment.read(reference)).sp > least
    alignment = msa.align(read_sequences(data / "families" / "in" / "PF00046.1000"))
    reference = msa.MultipleAlignment.read(data / "families" / "ref" / "PF00046.1000")
    assert msa.compare(alignment, reference).sp > 0.9
