"""`adp find` and `adp index`, as a user runs them."""

import gzip
import json

import pytest

from adp.text import SuffixArray

GENOME = ">one first\nTTGATTacaTT\nGATCACA\n>two\nCCTGTAATCC\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "genome.fa").write_text(GENOME)
    (tmp_path / "primers.fa").write_text(">p1\nGATTACA\n>p2\nGATC\n")
    return tmp_path


def table(finished):
    assert (finished.returncode, finished.stderr) == (0, "")
    return [line.split("\t") for line in finished.stdout.splitlines()]


def test_find_prints_tsv_for_both_strands(cli, folder):
    assert table(
        cli("find", "gattaca", "genome.fa", "-k", 1, "--strand=both", "--local-minima", "--cigar")
    ) == [
        ["name", "start", "end", "distance", "strand", "pattern", "match", "cigar"],
        ["one", "2", "9", "0", "+", "gattaca", "GATTaca", "7="],
        ["one", "11", "18", "1", "+", "gattaca", "GATCACA", "3=1X3="],
        ["two", "2", "9", "0", "-", "gattaca", "TGTAATC", "7="],
    ]


def test_find_prints_bed_for_a_file_of_patterns(cli, folder):
    (folder / "genome.fa.gz").write_bytes(gzip.compress(GENOME.encode()))
    assert table(cli("find", "primers.fa", "genome.fa.gz", "--format", "bed")) == [
        ["one", "2", "9", "p1", "0", "+"],
        ["one", "11", "15", "p2", "0", "+"],
    ]


def test_find_reads_plain_text_exactly_from_standard_input(cli):
    found = json.loads(
        cli("find", "день", "-", "-k1", "--json", stdin="ДЕНЬ, и\n" + "тень\n").stdout
    )
    assert [(each["name"], each["start"], each["end"], each["match"]) for each in found] == [
        ("stdin", 8, 12, "тень")
    ]


def test_find_with_no_match_prints_an_empty_list(cli, folder):
    assert json.loads(cli("find", "GATTACA", "genome.fa", "--keep-case", "--json").stdout) == []


def test_an_index_is_built_and_asked(cli, folder):
    built = json.loads(cli("index", "build", "genome.fa", "-o", "g.idx", "--json").stdout)
    assert (built["sequences"], built["letters"], built["format_version"]) == (2, 28, 1)
    assert table(cli("index", "query", "g.idx", "gattaca", "--strand", "both"))[1:] == [
        ["one", "2", "9", "+", "gattaca"],
        ["two", "2", "9", "-", "gattaca"],
    ]
    counts = json.loads(cli("index", "query", "g.idx", "primers.fa", "TT", "-c", "--json").stdout)
    assert [each["count"] for each in counts] == [1, 1, 3]
    assert table(cli("index", "repeats", "g.idx", "-l", 4))[1:] == [["one", "0", "one", "9", "5"]]
    assert [row[3] for row in table(cli("index", "unique", "g.idx"))[1:]] == ["CT", "GT", "AA"]


def test_an_index_of_one_text_that_python_saved_is_asked(cli, tmp_path):
    SuffixArray("abbab", names=["word"]).save(tmp_path / "w.idx")
    assert table(cli("index", "query", "w.idx", "bab"))[1:] == [["word", "2", "5", "+", "bab"]]
    assert table(cli("index", "repeats", "w.idx", "-l", 2))[1:] == [["word", "0", "word", "3", "2"]]
    assert [row[3] for row in table(cli("index", "unique", "w.idx"))[1:]] == ["bb", "ba"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["find", "ACGT", "genom.fa"], "did you mean 'genome.fa'"),
        (["find", "primer.fa", "genome.fa"], "no such file"),
        (["find", "ACGT", "genome.fa", "-o", "genome.fa"], "also an input"),
        (["find", "ACGT", "genome.fa", "--method", "mayers"], "did you mean 'myers'"),
        (["index", "query", "genome.fa", "ACGT"], "not an adp index"),
        (["index", "build", "genome.fa", "-o", "genome.fa"], "also an input"),
    ],
)
def test_bad_input_gets_one_line_and_loses_nothing(cli, folder, arguments, cause):
    finished = cli(*arguments)
    assert (finished.returncode, finished.stdout) == (1, "")
    assert cause in finished.stderr and finished.stderr.count("\n") == 1
    assert (folder / "genome.fa").read_text() == GENOME
