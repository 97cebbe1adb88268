import random

import pytest

import adp
from adp.cli import pieces
from adp.io import format_fasta, read_sequences


@pytest.fixture
def genome(monkeypatch):
    monkeypatch.setattr(pieces, "PIECE", 100_000)
    return "".join(random.Random(1).choices("ACGT", k=900_000))


@pytest.mark.parametrize(
    "layout",
    [
        lambda g: format_fasta("one", g) + ">empty\n" + format_fasta("two", g[:999]),
        lambda g: f">one\n{g}\n>two\n{g}",
        lambda g: f"@one\n{g}\n+\n{g}\n",
        lambda g: g.replace("A", "a word,\n") + "\n",
    ],
    ids=["wrapped", "unwrapped", "fastq", "prose"],
)
def test_a_long_file_comes_in_pieces_that_join_into_its_records(genome, tmp_path, layout):
    path = tmp_path / "long.txt"
    path.write_text(layout(genome))
    records, held = [], ""
    for name, letters, is_last in pieces.read_pieces(str(path))[0]:
        assert len(letters) < 600_000
        held += letters
        if is_last:
            records, held = [*records, (name, held)], ""
    assert records == [(record.name, record.sequence) for record in read_sequences(path)]


def test_a_fault_late_in_a_long_record_names_its_own_line(genome, tmp_path):
    path = tmp_path / "long.fa"
    path.write_text(format_fasta("one", genome) + "AC@GT\n")
    with pytest.raises(adp.InputError, match=r"long\.fa:15002: '@'"):
        list(pieces.read_pieces(str(path))[0])
