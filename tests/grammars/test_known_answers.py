"""Published examples, real data, and faults that users of other tools have met."""

import pickle

import pytest

import adp
from adp import grammars
from tests.grammars.oracles import answer, reference

TRNA = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"


def scores(*values):
    return dict(zip(("match", "mismatch", "gap_open", "gap_extend"), values, strict=True))


def sequences(path):
    return [record.sequence for record in adp.io.read_sequences(path)]


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ("BCACD", "DBADAD", (4, 7)),
        ("tervetuloa", "teretulemast", (5, 2)),
        ("FREIZEIT", "ZEITGEIST", (5, 4)),
    ],
)
def test_edit_distances(x, y, expected):
    assert answer(grammars.edit_distance(x, y)) == expected


def test_the_edit_matrix():
    assert reference("edit_distance")("BCACD", "DBADAD").table("Edits").tolist() == [
        [0, 1, 2, 3, 4, 5, 6],
        [1, 1, 1, 2, 3, 4, 5],
        [2, 2, 2, 2, 3, 4, 5],
        [3, 3, 3, 2, 3, 3, 4],
        [4, 4, 4, 3, 3, 4, 4],
        [5, 4, 5, 4, 3, 4, 4],
    ]


def test_other_distances():
    assert adp.distance("tervetuloa", "teretulemast", "indel") == 6
    assert adp.distance("tervetuloa", "teretulemast", "lcs") == 6
    assert adp.distance("ACGT", "AGTC") == 2
    assert adp.distance("день", "тень") == 1
    assert (adp.distance("CA", "ABC", "osa"), adp.distance("CA", "ABC", "damerau")) == (3, 2)
    common = reference("lcs")("cbabac", "abcabba")
    assert common.score == 4
    assert "caba" in {each.subsequence for each in common.optimal}


def test_empty_input():
    result = grammars.edit_distance("abc", "")
    assert (result.score, result.best.cigar) == (3, "3D")
    assert adp.align("abc", "").best.cigar == "3D"


def test_the_number_of_alignments():
    for name, totals in [
        ("global_linear", [1, 3, 13, 63, 321, 1683]),
        ("global_unordered_gaps", [1, 2, 6, 20, 70, 252]),
    ]:
        assert [reference(name)("A" * n, "C" * n).total for n in range(6)] == totals


@pytest.mark.parametrize(
    ("x", "y", "mode", "values", "expected"),
    [
        ("xyaxbacsll", "pqraxabcstvtq", "local", (2, -2, -1, -1), (8, 2)),
        ("A" * 27, "C" * 27, "global", (1, 0, 0, 0), (0, 51313576749006450879)),
        ("GAAT", "GGAT", "global", (1, 0, 0, 0), (3, 6)),
        ("AB", "BA", "global", (0.1, -0.2, -0.2, -0.2), (-0.3, 2)),
        (
            "GCAAAAGCTGGTATTAAAGT",
            "GCATATTACGTGGTGATTCAAGAGGCCTTCG",
            "global",
            (5, -2, -5, -1),
            (45, 2),
        ),
        ("ACGT", "acgu", "global", (1, -1, -2, -2), (4, 1)),
    ],
)
def test_alignments(x, y, mode, values, expected):
    assert answer(adp.align(x, y, mode, **scores(*values))) == expected


def test_case_counts_when_asked():
    assert adp.align("ACGT", "acgu", ignore_case=False, **scores(1, -1, -2, -2)).score == -4


def test_a_local_alignment_has_no_end_that_scores_zero():
    result = adp.align("NVLEQ", "QVLEN", "local", matrix="BLOSUM62", gap_open=-11, gap_extend=-1)
    assert (result.score, [each.rows for each in result.optimal]) == (13, [("VLE", "VLE")])


def test_free_end_gaps():
    solver = reference("ends_free_affine").bind(matrix="BLOSUM62", gap_open=-11, gap_extend=-1)
    assert solver("WW", "WNDW").score == 11


def test_a_letter_that_the_matrix_lacks_is_scored_as_x_with_one_warning():
    protein = "HWLEKNFSKRUKKTRLAG"
    with pytest.warns(adp.Warning, match="'U'") as caught:
        result = adp.align(protein, protein, matrix="BLOSUM62")
        assert (result.score, result.best.cigar) == (92, "18=")
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap_open": 10}, "zero or negative; did you mean gap_open=-10"),
        ({"gap_extend": [1]}, "gap_extend must be a finite number"),
        ({"mode": "semi-global"}, "did you mean 'semiglobal'"),
        ({"matrix": "BLOSUM62", "match": 1}, "not both"),
        ({"matrix": "BLOSUM63"}, "did you mean"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(adp.InputError, match=message):
        adp.aligner(**options)


def test_a_matrix_file_that_changes_is_read_again(tmp_path):
    for score in (1, 7):
        (tmp_path / "matrix").write_text(f"  A C\nA {score} 0\nC 0 1\n")
        assert adp.align("A", "A", matrix=tmp_path / "matrix").score == score


def test_sums_of_pairs():
    assert reference("sum_of_pairs")("CT", "AGT", "G").score == 6
    assert reference("sum_of_pairs")("CGCG", "ACGC", "GCGA").score == 7


def test_folds():
    result = adp.fold("GACUCGAGUU", min_loop=1)
    assert (answer(result), result.total) == ((4, 3), 126)
    stable = adp.fold("GACUCGAGUU", min_loop=1, gc=3)
    assert stable.score == 8
    assert {each.structure for each in stable.optimal} == {"((((..))))", "((.))((.))"}
    result = adp.fold(TRNA)
    assert (answer(result), result.total) == ((28, 1872), 281295433365040614)


def test_a_ribosomal_rna(data):
    records = adp.io.read_sequences(data / "rna/archiveII_23s_full.dbn")
    (rna,) = (each for each in records if each.name == "23s_B.subtilis")
    assert adp.fold(rna).score == 1122


def test_the_two_mitochondria(data):
    (human,), (orangutan,) = (sequences(data / f"genomes/MT-{n}.fa") for n in ("human", "orang"))
    assert answer(adp.align(human, orangutan)) == (18357, 3478782215369005203456000)
    assert adp.align(human, orangutan, "local").score == 20449
    assert adp.distance(human.upper(), orangutan.upper()) == 3315


def test_narrow_lanes_do_not_saturate(data):
    x, y = sequences(data / "genomes/hg38_chm13_51kb.fasta")
    assert adp.align(x, y, **scores(1, -3, -4, -1)).score == 50985


def test_a_long_derivation_prints_and_pickles():
    best = adp.align("ACGT" * 25_000, "ACG").best
    assert len(best.rows[0]) == 100_000
    assert str(pickle.loads(pickle.dumps(best)).tree) == str(best.tree)
