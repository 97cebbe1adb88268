import io
import pickle

import pytest
from Bio import AlignIO

import adp
from adp import msa
from adp.io import Record
from adp.msa import MultipleAlignment

ROWS = ["-GCTGATATAGCT", "GGGTGAT-TAGCT", "-GCT-AT--CGC-", "AGCGGA-ACACCT"]


def test_published_projection():
    alignment = MultipleAlignment.from_rows(ROWS)
    assert alignment.project([1, "seq3"]).rows == ("GGGTGATTAGCT", "-GCT-AT-CGC-")
    assert alignment.project([-1]).names == ("seq4",)
    for rows, message in (([4], "no row 4"), (["seq9"], "unknown row"), ([], "at least one")):
        with pytest.raises(adp.InputError, match=message):
            alignment.project(rows)


def test_published_profile():
    alignment = MultipleAlignment.from_rows(["ABC-A", "ABABA", "ACCB-", "CB-BC"])
    assert {symbol: list(4 * shares) for symbol, shares in alignment.profile().items()} == {
        "A": [3, 0, 1, 0, 2],
        "B": [0, 3, 0, 3, 0],
        "C": [1, 1, 2, 0, 1],
        "-": [0, 0, 1, 1, 1],
    }
    assert alignment.consensus() == "ABCBA"
    assert alignment.consensus(weights=[1, 1, 1, 9]) == "CB-BC"


def test_rows_must_be_equally_long():
    with pytest.raises(adp.InputError, match="'seq2' has 1 columns but 'seq1' has 2"):
        MultipleAlignment.from_rows(["AC", "A"])


def test_an_alignment_pickles_with_its_tree():
    alignment = msa.align(ROWS, "fast")
    copy = pickle.loads(pickle.dumps(alignment))
    assert (copy, copy.tree, copy.method) == (alignment, alignment.tree, "fast")


@pytest.mark.parametrize("form", ["fasta", "clustal", "stockholm", "phylip"])
def test_formats_keep_names_and_rows(tmp_path, form):
    names = [
        "sp|P12345|" + "long" * 12 + "1",
        "sp|P12345|" + "long" * 12 + "2",
        "a:(b),c/1-9",
        "{0}",
    ]
    records = map(Record, names, (row * 9 for row in ROWS), ["first {1} one", "", "", ""])
    alignment = MultipleAlignment.from_rows(records)
    alignment.write(tmp_path / f"out.{form}")
    again = MultipleAlignment.read(tmp_path / f"out.{form}")
    assert (again.names, again.rows) == (alignment.names, alignment.rows)
    if form in ("fasta", "stockholm"):
        assert again == alignment
    theirs = AlignIO.read(io.StringIO(alignment.format(form)), form.replace("lip", "lip-relaxed"))
    assert [(each.id, str(each.seq)) for each in theirs] == list(
        zip(names, again.rows, strict=True)
    )


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([Record("a", "AC"), Record("a", "AC")], "unique names"),
        ([Record("a b", "AC")], "cannot hold the name"),
        ([Record("a", "")], "one or more residues"),
    ],
)
def test_a_file_outlives_a_refused_format(tmp_path, records, message):
    (tmp_path / "out.aln").write_text("old")
    with pytest.raises(adp.InputError, match=message):
        MultipleAlignment.from_rows(records).write(tmp_path / "out.aln")
    assert (tmp_path / "out.aln").read_text() == "old"
