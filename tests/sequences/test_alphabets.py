import pytest
from Bio.Seq import Seq
from hypothesis import given
from hypothesis import strategies as st

import adp
from adp.io import guess_alphabet, reverse_complement


@given(st.text("ACGTRYKMSWBDHVNacgtrykmswbdhvn-"))
def test_reverse_complement_agrees_with_biopython(dna):
    assert reverse_complement(dna) == Seq(dna).reverse_complement()


def test_rna_stays_rna_and_protein_has_no_complement():
    assert reverse_complement("AAcu") == "agUU"
    with pytest.raises(adp.InputError, match="'E' at position 1"):
        reverse_complement("MEL")


@pytest.mark.parametrize(
    ("sequences", "expected"),
    [
        (["ACGTN", "ac-gtr"], "DNA"),
        (["ACGU"], "RNA"),
        (["ACGT", "MEL*"], "protein"),
        (["MKWHY"], "protein"),
        (["to be"], "text"),
        (["день"], "text"),
    ],
)
def test_alphabets(sequences, expected):
    assert guess_alphabet(sequences) == expected
