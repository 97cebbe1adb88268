"""What the verbs write, as other programs read it."""

import io
import pickle
import shlex
import sys
import warnings
from pathlib import Path

import pysam
import pytest
from Bio import Align, AlignIO, Phylo, SearchIO

import adp
from adp.cli import main
from adp.io import Record
from adp.msa import MultipleAlignment
from adp.pairwise import Alignment

WITH_N = "TTAATGGCGGGACCGTTGCCAACCCTGGAACAGTGNNNNTTTCTTATGCGCTGTCTTCGTGCACGATCTCTGGGGGCAGT"
FILES = {
    "n.fa": f">ref\n{WITH_N}\n",
    "read.fq": "@read\ngcctgtaatc\n+\nABCDEFGHIJ\n",
    "brackets.fa": ">chr(1)\nGATTACAGGC\n>chr[1]\nGATCACAGGC\n",
    "signs.fa": ">-35_box\nATTCCCGTAATCTACGATTAAGTCACAACCAAACCATGGATTACGGTCTGCGTTGGAATC\n",
    "odd.fa": ">Homo_sapiens\nGATTACAGGC\n>it's(1):a\nGATCACAGGC\n>-35;[x]\nGATCACAGC\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the output and the messages of a command line, in this process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["adp", *shlex.split(line)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert stop.value.code == code, printed.err
        return printed

    digits = sys.get_int_max_str_digits()
    yield run
    sys.set_int_max_str_digits(digits)


def only_read(run, arguments):
    assert not run(f"align {arguments} --format sam -o out.sam").err
    with pysam.AlignmentFile("out.sam") as file:
        [read] = file
    return read


def test_nm_is_what_samtools_computes(run):
    read = only_read(run, "n.fa n.fa")
    assert (read.get_tag("NM"), read.cigarstring) == (4, "35=4X41=")
    assert "\tNM:i:4\t" in pysam.calmd("out.sam", "n.fa")
    assert only_read(run, "GATRTACA GAURUACA").get_tag("NM") == 1
    assert only_read(run, "GATTACA GAUUACA").query_sequence == "GATTACA"


def test_qualities_are_reversed_with_the_read(run):
    read = only_read(run, "TTGATTACAGGCTT read.fq --mode local --strand both")
    assert read.is_reverse and read.to_string().split("\t")[9:11] == ["GATTACAGGC", "JIHGFEDCBA"]
    read = only_read(run, "TGTAA read.fq --mode local")
    assert read.to_string().split("\t")[10] == "ABCDEFGHIJ" and read.cigarstring == "3S5=2S"


def test_a_record_that_was_stored_without_qualities_opens():
    stored = b"cadp.sequences.records\nRecord\n)\x81(Va\nVAC\nV\nNlb."
    assert pickle.loads(stored) == Record("a", "AC") and pickle.loads(stored).qualities is None
    assert pickle.loads(pickle.dumps(Record("a", "AC", qualities="II"))).qualities == "II"


def test_a_score_past_32_bits_is_no_as_tag():
    line = Alignment.from_cigar(7 * 10**9, "GATTACA", "GATTACA", "7=").to_sam()
    header = pysam.AlignmentHeader.from_references(["x"], [7])
    read = pysam.AlignedSegment.fromstring(line.rstrip(), header)
    assert not read.has_tag("AS") and read.get_tag("ZS") == 7e9


def test_what_sam_cannot_hold_is_refused(run):
    assert "'chr(1)' and 'chr[1]'" in run("align brackets.fa GATTACAGGC --format sam", 1).err
    assert "nucleotides" in run("align MKVLEEFPQ MKVLEEFPQ --format sam", 1).err


def test_n_matches_n_only_in_proteins_and_in_blasts_table(run):
    for verb in ("align", "search"):
        fields = run(f"{verb} n.fa n.fa --format paf").out.splitlines()[0].split("\t")
        assert (fields[9], fields[10], fields[12]) == ("76", "80", "NM:i:4")
    assert run("search n.fa n.fa").out.split("\t")[2] == "100.000"
    assert run("align EEEENNGT NNGT --mode local --format paf").out.split("\t")[9] == "4"


def test_names_are_guarded_only_for_spreadsheets(run):
    fields = run("align signs.fa signs.fa --format paf").out.split("\t")
    assert fields[0] == fields[5] == "-35_box"
    found = SearchIO.read(io.StringIO(run("search signs.fa signs.fa").out), "blast-tab")
    assert (found.id, found[0].id, found[0][0].hit_range) == ("-35_box", "-35_box", (0, 60))
    bed = Align.read(io.StringIO(run("find ATTCCCGTAATC signs.fa --format bed").out), "bed")
    assert (bed.target.id, bed.coordinates[0].tolist()) == ("-35_box", [0, 12])
    assert "\n'-35_box\t" in run("find ATTCCCGTAATC signs.fa").out


def test_bed_scores_are_whole(run):
    out, err = run("find GATTACA brackets.fa -k 0.5 --substitute 0.5 --format bed")
    assert [line.split("\t")[4] for line in out.splitlines()] == ["0", "1"] and "rounded" in err


def test_biopython_reads_the_nexus_and_the_newick(run):
    assert not run("msa odd.fa -o x.nex --tree-output x.nwk").err
    expected = AlignIO.read(io.StringIO(run("msa odd.fa").out), "fasta")
    rows = [(each.id, each.seq) for each in expected]
    assert [(each.id, each.seq) for each in Align.read("x.nex", "nexus").sequences] == [
        (name, row.replace("-", "")) for name, row in rows
    ]
    assert [each.seq for each in AlignIO.read("x.nex", "nexus")] == [row for _, row in rows]
    leaves = Phylo.read("x.nwk", "newick").get_terminals()
    assert {each.name for each in leaves} == {name for name, _ in rows}


def test_nexus_states_the_alphabet_and_keeps_to_it():
    text = MultipleAlignment.from_rows({"a": "MKE-F", "b": "MKELF"}).format("nexus")
    assert AlignIO.read(io.StringIO(text), "nexus")[0].annotations["molecule_type"] == "protein"
    with pytest.raises(adp.InputError, match="no letter 'O'"):
        MultipleAlignment.from_rows({"a": "MKEOF", "b": "MKELF"}).format("nexus")


@pytest.mark.parametrize(
    "line",
    [
        "msa odd.fa -o x.msf",
        "msa odd.fa -o x.fa.gz",
        "align n.fa n.fa -o x.sam",
        "find GAT n.fa -o x.bed",
        "search n.fa n.fa -o x.paf",
    ],
)
def test_the_ending_of_another_format_gets_a_warning(run, line):
    assert "is named like" in run(line).err
