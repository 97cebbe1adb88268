import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given, settings

import adp
from adp import msa
from adp.io import Record, read_sequences
from adp.msa import UNIT_COSTS
from adp.msa.family import Family
from adp.msa.methods import METHODS, chosen_for
from tests.msa import oracles

HEURISTICS = [name for name, method in METHODS.items() if not method.is_exact]
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def aligned(sequences, method, scoring):
    takes_scoring = "scoring" in METHODS[method].options
    return msa.align(sequences, method, scoring=scoring if takes_scoring else None)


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


def test_real_families(data):
    for name, least in (("BB11001", 0.9), ("BB12003", 0.9), ("BB12021", 0.85)):
        alignment = msa.align(read_sequences(data / "balibase" / "in" / f"{name}.tfa"))
        (reference,) = (data / "balibase" / "ref").glob(f"{name}*")
        assert msa.compare(alignment, msa.MultipleAlignment.read(reference)).sp > least
    alignment = msa.align(read_sequences(data / "families" / "in" / "PF00046.1000"))
    reference = msa.MultipleAlignment.read(data / "families" / "ref" / "PF00046.1000")
    assert msa.compare(alignment, reference).sp > 0.9
