"""`adp align`, `adp distance` and `adp fold`."""

import io
import json

import pytest
from Bio import Align

REFERENCES = ">one\nTTTTGATTACAGGCTTTT\n>two\nCCCCCGATTACACCCCC\n"
READS = ">plus\nGATTACAGGC\n>minus\nAAGCCTGTAATC\n>none\nNNNN\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "references.fa").write_text(REFERENCES)
    (tmp_path / "reads.fa").write_text(READS)
    return "references.fa", "reads.fa"


def lines(process):
    assert (process.returncode, process.stderr) == (0, "")
    return process.stdout.splitlines()


def test_align_prints_every_optimal_alignment_as_json(cli):
    scores = ["--match", 1, "--mismatch", 0, "--gap-open", 0, "--gap-extend", 0]
    printed = lines(cli("align", "GAAT", "ggat", *scores, "--all", "--count", "--json"))
    found = [json.loads(line) for line in printed]
    assert {(each["score"], each["count"]) for each in found} == {(3, 6)}
    assert len({tuple(each["rows"]) for each in found}) == 6


def test_sam_has_one_primary_line_for_each_read(cli, files):
    printed = lines(cli("align", *files, "--mode", "local", "--strand", "both", "--format", "sam"))
    fields = [line.split("\t")[:6] for line in printed if not line.startswith("@")]
    assert fields == [
        ["plus", "0", "one", "5", "255", "10="],
        ["plus", "256", "two", "6", "255", "7=3S"],
        ["minus", "16", "one", "5", "255", "12="],
        ["minus", "272", "two", "6", "255", "7=5S"],
        ["none", "4", "*", "0", "0", "*"],
    ]
    assert len(list(Align.parse(io.StringIO("\n".join(printed)), "sam"))) == 5


def test_paf_keeps_the_best_reference(cli, files, tmp_path):
    options = ["--mode", "local", "--strand", "both", "--best", "--format", "paf", "-o", "out.paf"]
    assert lines(cli("align", *files, *options)) == []
    assert [line.split("\t")[:9] for line in (tmp_path / "out.paf").read_text().splitlines()] == [
        ["plus", "10", "0", "10", "+", "one", "18", "4", "14"],
        ["minus", "12", "0", "12", "-", "one", "18", "4", "16"],
    ]


def test_one_input_is_compared_with_itself(cli):
    stdin = ">a\nACGT\n>b\nacg\n>c\nACGTT\n"
    assert lines(cli("align", "-", "--score-only", stdin=stdin)) == [
        "x\ty\tstrand\tscore",
        "a\tb\t+\t1",
        "a\tc\t+\t3",
        "b\tc\t+\t-1",
    ]
    assert lines(cli("distance", "-", stdin=stdin))[1:] == ["a\tb\t1", "a\tc\t1", "b\tc\t2"]


def test_nonoverlapping_alignments_as_fasta(cli):
    options = ["--mode", "local", "--nonoverlapping", "--limit", 2, "--format", "fasta"]
    printed = lines(cli("align", "GATTACA", "GATTACACCGATTAC", *options))
    assert printed == [">x", "GATTACA", ">y", "GATTACA", ">x", "GATTAC", ">y", "GATTAC"]


def test_distance_of_paired_records(cli, files):
    printed = lines(cli("distance", files[1], files[1], "--paired", "--json"))
    assert [json.loads(line)["distance"] for line in printed] == [0, 0, 0]
    assert lines(cli("distance", "kitten", "sitting", "--substitution", 1.25)) == ["3.5"]


def test_fold_takes_each_record(cli):
    stdin = ">first\nGACUCGAGUU\n>second\naaa\n"
    options = ["--min-loop", 1, "--gc", 3, "--count", "--all", "--json"]
    first, second = map(json.loads, lines(cli("fold", "-", *options, stdin=stdin)))
    assert (first["score"], first["count"], len(first["structures"])) == (8, 2, 2)
    assert (second["name"], second["structure"]) == ("second", "...")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["align", "A", "C", "--gap-open", 10], "gap_open is 10, but scores are added"),
        (["align", "reads.fasta", "C"], "reads.fa"),
        (["align", "A", "C", "--score-only", "--format", "sam"], "no place"),
        (["align", "A", "reads.fa", "-o", "reads.fa"], "also an input"),
        (["align", "ACGT"], "a second input"),
        (["distance", "ACGT", "reads.fa", "--metric", "hamming"], "plus: the Hamming distance"),
        (["fold", "GGXCC"], "'X' at position 2"),
    ],
)
def test_bad_input_prints_one_error_and_nothing_else(cli, files, arguments, message):
    process = cli(*arguments)
    assert (process.returncode, process.stdout) == (1, "")
    assert message in process.stderr
