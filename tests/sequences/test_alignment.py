import io
import pickle

import pytest
from Bio import Align

import adp
from adp.pairwise import Alignment, sam_header

X, Y = "TTACGTCCA", "GAGGTTCAGG"
LOCAL = Alignment.from_cigar(3, X, Y, "1=1X2=1I1D2=", (2, 1))


def test_a_cigar_gives_rows_and_spans():
    assert LOCAL.rows == ("ACGT-CCA", "AGGTT-CA")
    assert LOCAL.spans == ((2, 9), (1, 8))
    assert LOCAL.identity == 5 / 8
    assert Alignment.from_operations(3, X, Y, LOCAL.operations, (2, 1)) == LOCAL
    assert pickle.loads(pickle.dumps(LOCAL)) == LOCAL


def test_blocks_wrap_with_positions():
    assert LOCAL.to_text(("ref", "q"), width=5).split("\n") == [
        "ref 2 ACGT- 6",
        "      |.||",
        "q   1 AGGTT 6",
        "",
        "ref 6 CCA 9",
        "       ||",
        "q   6 -CA 8",
    ]


def test_biopython_sees_the_same_alignment():
    for converted in (LOCAL.to_biopython(), LOCAL.to_biopython((X, Y))):
        assert (converted[0], converted[1]) == LOCAL.rows
        assert converted.coordinates[:, [0, -1]].tolist() == [[2, 9], [1, 8]]
        assert converted.score == 3


def test_a_dash_in_the_text_is_no_gap():
    alignment = Alignment.from_cigar(0, "a-b", "a-", "2=1D")
    assert alignment.to_biopython().sequences == ["a-b", "a-"]


def test_biopython_reads_the_fasta_and_the_sam():
    fasta = Align.read(io.StringIO(LOCAL.to_fasta()), "fasta")
    assert (fasta[0], fasta[1]) == LOCAL.rows
    text = sam_header({"chr 1": len(X)}) + LOCAL.to_sam(("chr 1", "@read"), query=Y)
    sam = Align.read(io.StringIO(text), "sam")
    assert (sam.target.id, sam.query.id, sam.score) == ("chr_1", "_read", 3)
    assert sam.indices.tolist() == LOCAL.to_biopython().indices.tolist()
    assert sam.annotations["NM"] == 3


def test_sam_places_a_read_at_its_first_aligned_base():
    fields = Alignment.from_cigar(0.5, "AACGT", "CG", "2D2=1D").to_sam().split()
    assert (fields[3], fields[5], fields[-1]) == ("3", "2=", "ZS:f:0.5")
    assert Alignment.from_cigar(0, "ACG", "", "3D").to_sam().split()[1] == "4"


def test_paf_counts_from_the_forward_strand():
    forward = "q 10 1 8 + t 9 2 9 5 8 255 NM:i:3 AS:i:3 cg:Z:1=1X2=1I1D2="
    assert LOCAL.to_paf(("t", "q"), (9, 10)) == forward.replace(" ", "\t") + "\n"
    assert LOCAL.to_paf(("t", "q"), (9, 10), reverse=True).split()[2:5] == ["2", "9", "-"]


@pytest.mark.parametrize("cigar", ["3M", "=", "99="])
def test_a_cigar_that_does_not_fit_is_refused(cigar):
    with pytest.raises(adp.InputError, match="CIGAR"):
        Alignment.from_cigar(0, X, Y, cigar)
