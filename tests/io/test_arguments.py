import io

import pytest

import adp
from adp.io import read_argument, read_arguments


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "genome.fa").write_text(">chr\nACgt\n")
    (tmp_path / "f002").write_text("kitten\n")
    (tmp_path / "reads").mkdir()


def letters(records):
    return [record.sequence for record in records]


@pytest.mark.parametrize(
    "argument",
    [
        "",
        "acgt",
        "день",
        "30,35,15",
        "1.5 2.5",
        "1.5e3",
        "1/2",
        "Yes. No/maybe",
        "((..))",
        "A" * 9999,
    ],
    ids=lambda argument: argument[:12],
)
def test_a_literal_is_kept_exactly(argument):
    assert letters(read_argument(argument)) == [argument]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("genom.fa", "did you mean 'genome.fa'"),
        ("genome", "did you mean 'genome.fa'"),
        ("genomefa", "did you mean 'genome.fa'"),
        ("GENOME.FASTA", "did you mean 'genome.fa'"),
        ("f020", "did you mean 'f002'"),
        ("my reads.fastq", "no such file"),
        ("other.xyz", "no such file"),
        ("data/seq", "no folder 'data'"),
        ("reads", "is a folder"),
    ],
)
def test_a_mistyped_file_is_never_a_sequence(argument, message):
    with pytest.raises(adp.InputError, match=f"{message}.*--literal"):
        read_argument(argument)
    assert letters(read_argument(argument, literal=True)) == [argument]


def test_sequence_files_are_put_in_upper_case_and_text_is_not():
    assert letters(read_argument("genome.fa")) == ["ACGT"]
    assert letters(read_argument("genome.fa", keep_case=True)) == ["ACgt"]
    assert list(map(letters, read_arguments(["cg", "genome.fa"]))) == [["CG"], ["ACGT"]]
    assert list(map(letters, read_arguments(["Sit", "f002"]))) == [["Sit"], ["kitten"]]


def test_standard_input_is_read_once(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(">a\nAC\n".encode("utf-16"))))
    assert letters(read_argument("-")) == ["AC"]
    with pytest.raises(adp.InputError, match="only once"):
        read_arguments(["-", "-"])
