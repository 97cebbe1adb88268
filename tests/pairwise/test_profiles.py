from itertools import product

import pytest

import adp
from adp.pairwise import Profile, jumping_alignment, profile_alignment

BLOSUM62 = {"matrix": "BLOSUM62", "gap_open": -11, "gap_extend": -1}


@pytest.mark.parametrize("mode", ["global", "local"])
def test_a_profile_of_one_row_aligns_as_that_row(mode):
    x, y = "HEAGAWGHEE", "pawheae"
    found = profile_alignment(Profile.from_rows([x]), y, mode, **BLOSUM62)
    expected = adp.align(x, y, mode, **BLOSUM62)
    assert (found.score, found.count, found.best.rows) == (
        expected.score,
        expected.count,
        expected.best.rows,
    )


def test_columns_score_the_mean_over_their_pairs():
    first, second, blosum = ["WCH", "WAH", "F-H"], ["WCY", "YCH"], adp.io.load_matrix("BLOSUM62")
    pairs = [pair for a, b in product(first, second) for pair in zip(a, b, strict=True)]
    expected = sum(blosum[pair] for pair in pairs if "-" not in pair) / 6
    found = profile_alignment(Profile.from_rows(first), Profile.from_rows(second), **BLOSUM62)
    assert (found.score, found.best.rows) == (pytest.approx(expected), ("WAH", "WCH"))


def test_rna_and_dna_agree():
    family = Profile.from_rows(["AC.GU", "ac-gu"])
    assert family.consensus == "ACGT"
    assert profile_alignment(family, "ACGU").score == profile_alignment(family, "ACGT").score == 8


def test_a_profile_finds_a_member_of_its_family(data):
    path = data / "formats/clustal/opuntia.aln"
    member = next(adp.io.read_sequences(path)).sequence
    found = profile_alignment(Profile.from_rows(path), f"GGGGG{member[20:80]}GGGGG", "local")
    assert found.best.rows[1].replace("-", "").strip("G") == member[20:80].strip("G")


def test_the_published_jumping_alignment():
    family = ["AAG-A-CAC", "A-GAA-C-C", "A-G-A-CAC", "A-G-AGCAC"]
    best = jumping_alignment("AAGAAGCC", family, max_jumps=3).best
    assert (best.score, best.rows) == (16, ("AAGAAGCC", "AAGAAGCC"))
    assert jumping_alignment("AAGAAGCC", family, max_jumps=2).score < 16


def test_jumping_takes_a_matrix():
    assert jumping_alignment("WC", ["WA", "AC"], matrix="BLOSUM62", jump=-3).score == 17


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Profile.from_rows(["AC", "A"]), "equally long"),
        (lambda: Profile.from_rows([]), "at least one row"),
        (lambda: profile_alignment(Profile.from_rows(["AC"]), "A1"), "not '1'"),
        (lambda: profile_alignment(Profile.from_rows(["AC"]), "A", "overlap"), "unknown mode"),
        (lambda: adp.grammars.global_profile("AC", "A", profile=[[1]]), "one row for each"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(adp.InputError, match=message):
        call()
