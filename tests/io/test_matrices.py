import io
import pickle

import numpy as np
import pytest
from Bio.Align import substitution_matrices

import adp
from adp.io import Matrix, load_matrix, matrix_names

SMALL = Matrix("small", "AC", [[2, -1], [-1, 3]])


def test_named_matrices_equal_biopythons():
    for name in matrix_names():
        ours, theirs = load_matrix(name.lower()), substitution_matrices.load(name)
        assert ours.alphabet == theirs.alphabet and np.array_equal(ours.values, theirs)
        assert ours == load_matrix(theirs) == load_matrix(io.StringIO(str(ours)))


def test_real_files_equal_biopythons(data):
    for path in (data / "formats/matrices").iterdir():
        assert load_matrix(path) == load_matrix(substitution_matrices.read(str(path)))


@pytest.mark.parametrize(
    "given",
    [
        {("A", "A"): 2, ("A", "C"): -1, ("C", "C"): 3},
        {"AA": 2.0, "CA": -1, "CC": np.int8(3)},
        {"A": {"A": 2, "C": -1}, "C": {"A": -1, "C": 3}},
        "# note\n  A C\nC -1 3\nA 2 -1 # note\n",
        "sep=,\n,A,C\na,2,-1\nc,-1,3\n",
        "A C\n2 -1\n-1 3\n",
        "  A C\nA 2\nC -1 3\n",
        '"","A","C"\r\n"A",2,-1\r\n"C",-1,3\r\n',
        ";A;C\nA;2,0;-1\nC;-1;3\n",
        "\tA\tC\nA\t+2\t\N{MINUS SIGN}1\nC\t-1\t3\n",
    ],
)
def test_every_form_gives_the_same_matrix(given):
    matrix = load_matrix(io.StringIO(given) if isinstance(given, str) else given)
    assert matrix == SMALL and hash(matrix) == hash(SMALL) and matrix.values.dtype == np.int64


def test_a_matrix_need_not_be_symmetric_or_whole():
    matrix = load_matrix(io.StringIO("  A C\nA 1 0.5\nC -2 1\n"))
    assert (matrix["A", "C"], matrix["C", "A"], matrix.values.dtype) == (0.5, -2, np.float64)


def test_a_matrix_stays_frozen_through_pickling():
    copy = pickle.loads(pickle.dumps(SMALL))
    assert copy == SMALL and not copy.values.flags.writeable


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("BLOSUM26", "did you mean 'BLOSUM62'"),
        ("  A C\nA 1 2\nC 1\n", "input:3: row 'C' has 1 scores, not 2"),
        ("  A C\nA 1 x\nC 1 2\n", "input:2: the score 'x'"),
        ("  A C\nA 1 2\n", "input:1: the heading has 'C'"),
        ("  A C\nA 1 2\nA 1 2\n", "input:3: row 'A' is repeated"),
        (">a\nACGT\n", "input:1: expected a matrix's heading"),
        (";A;C\nA;0,5;1\nC;1;1.000\n", "input:3: '1.000' may be thousands"),
        ("  A\nA 1e999\n", "smaller than 2"),
        ("  A\nA nan\n", "'nan' is not a number"),
        ({"AA": float("nan")}, "as nan; a score must be a number"),
        ({"AA": 1, "CC": 1}, "no score for 'A' with 'C'"),
        ({"AA": "1"}, "must be a number"),
        ({"ACG": 1}, "pair of single letters"),
        ({}, "empty"),
        (62, "not int"),
    ],
)
def test_a_malformed_matrix_names_its_fault(given, message):
    with pytest.raises(adp.InputError, match=message):
        load_matrix(io.StringIO(given) if "\n" in str(given) else given)


@pytest.mark.parametrize("word", ["inf", "Inf", "Infinity", "\N{INFINITY}"])
def test_an_infinite_entry_is_read_and_written(word):
    inf = float("inf")
    matrix = load_matrix(io.StringIO(f"A C\n-{word} 1\n+{word} {word}\n"))
    assert matrix.values.tolist() == [[-inf, 1], [inf, inf]]
    assert matrix == load_matrix({"AA": -inf, "AC": 1, "CA": inf, "CC": inf})
    assert matrix == load_matrix(io.StringIO(str(matrix)))


def test_any_mutation_gives_a_matrix_or_an_error(survives_mutations):
    survives_mutations(b"# note\n  A C *\nA 1 -2 0\nC 3 4.5 0\n* 0 0 0\n", load_matrix)
