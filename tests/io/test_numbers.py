import io
import re

import pytest

import adp
from adp.cli.grammar_arguments import read_inputs, solver_for
from adp.io import load_matrix, read_text
from adp.io.matrices import load_costs, load_scores
from adp.io.numbers import parse_numbers

pytestmark = pytest.mark.filterwarnings("error")

LIST, TABLE = [1.5, -2.25, 4], [[1.5, 2], [-3, 4]]


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n-2.25\n4\n",
        "1.5, -2.25, 4,\n",
        "  1.5   -2.25 4 # volts\n",
        "1.5 -2.25, 4",
        "1.5;-2.25;4",
        "1,5;-2,25;4",
        "1.5\N{NO-BREAK SPACE}-2.25\N{NO-BREAK SPACE}4",
        '"1.5"\n"-2.25"\n"4"\n',
        '"1,5"\n"-2,25"\n4\n',
        "sep=;\n1,5\n-2,25\n4\n",
        "1.5\n\N{MINUS SIGN}2.25\n4\n",
        "signal\n1.5\n-2.25\n4\n\n\n",
        "Run of 3 May\n\nsignal\n1.5\n-2.25\n4\n",
        'Report\n""\nsignal\n1.5\n-2.25\n4\n',
        "# Note!\n1.5\n# another\n-2.25\n4\n",
        "1.5\n\n-2.25\n\n4\n",
        ",,\n,signal,\n,1.5,\n,-2.25,\n,4,\n,,\n",
        ",signal\n0,1.5\n1,-2.25\n2,4\n",
        '"","x"\n"1",1.5\n"2",-2.25\n"3",4\n',
    ],
)
def test_a_list_as_people_save_it(text):
    assert parse_numbers(text, "f", 1) == LIST


@pytest.mark.parametrize(
    "text",
    [
        "1.5 2\n-3 4\n",
        "1.5;2\n-3;4\n",
        "a;b\n1,5;2\n-3;4\n",
        "Weights,,\nx1,x2,\n1.5,2,\n-3,4,\n",
        "first one\tsecond\n1,5\t2\n-3\t4\n",
        '"1,5",2\n-3,4\n',
        "1.5, 2;\n-3, 4;\n",
        "1.5,2;-3,4\n",
        "1.5 2; -3 4\n",
    ],
)
def test_a_table_as_people_save_it(text):
    assert parse_numbers(text, "f", 2) == TABLE


def test_whole_numbers_stay_exact_and_thousands_are_read_where_they_are_plain():
    assert parse_numbers(f"{2**60 + 1},-inf,true", "f", 1) == [2**60 + 1, -float("inf"), True]
    assert parse_numbers("1,5", "f", 1) == [1, 5]
    assert parse_numbers("1,5\n2,25", "f", 2) == [[1, 5], [2, 25]]
    assert parse_numbers('"1,234.5"\n"1,000,000"', "f", 1) == [1234.5, 10**6]
    assert parse_numbers("sep=;\n1.234,5;1,234;0,5", "f", 1) == [1234.5, 1.234, 0.5]


@pytest.mark.parametrize(
    ("text", "rank", "expected", "message"),
    [
        ("1,5\n-2,25\n4\n", 1, LIST, "f:1: the commas were read as decimal"),
        ("1,5 2\n-3 4\n", 2, TABLE, "f:1: the commas were read as decimal"),
        ("1.5\n\n-2.25\n4\n", 1, LIST, "f:2: an empty line"),
        ("Channel 1\n1.5\n-2.25\n4\n", 1, LIST, "f:1: 'Channel 1' was skipped"),
        ("1.5 -2.25\n4\n", 1, LIST, "f:2: there are 1 columns.*one list"),
        ("1,2;3,4\n", 1, [1.2, 3.4], "f:1: the commas between semicolons"),
        ("1,2;3,4\n", 2, [[1, 2], [3, 4]], "f:1: each semicolon"),
    ],
)
def test_a_guess_is_reported(text, rank, expected, message):
    with pytest.warns(adp.Warning, match=message):
        assert parse_numbers(text, "f", rank) == expected


@pytest.mark.parametrize(
    ("text", "rank", "message"),
    [
        ("1,1.5\n2,-2.25\n3,4\n", 1, "f:1: there are 2 columns"),
        ("1,5\n2,25\n", 1, "f:1: the comma in '1,5' may be a decimal comma"),
        ("1.5\n#N/A\n4\n", 1, "f:2: '#N/A' in cell 1 stands for a missing"),
        ("#DIV/0!\n4\n", 1, "f:1: '#DIV/0!'"),
        ("1 #VALUE! 4\n", 1, "f:1: '#VALUE!' in cell 2"),
        ("1.#INF\n4\n", 1, "f:1: '1.#INF'"),
        ("NA\n1.5\n4\n", 1, "f:1: 'NA'"),
        ("1.5\nnan\n", 1, "f:2: 'nan'"),
        ("1.5,,4\n", 1, "f:1: cell 2 is empty"),
        ('1.5\n""\n4\n', 1, "f:2: cell 1 is empty"),
        ('signal\n""\n4\n', 1, "f:2: cell 1 is empty"),
        ("a,b\n1,\n2,\n", 2, "f:2: cell 2 is empty"),
        ("1\t\t2\n3\t4\t5\n", 2, "f:1: cell 2 is empty"),
        ("", 1, "f is empty"),
        ("# nothing\n", 2, "f is empty"),
        ("signal\n", 1, "f:1: expected a row of numbers"),
        ("name,x\none,1.5\n", 1, "f:2: expected a row of numbers"),
        ("x,1.5\n2,3\n", 2, "f:1: 'x,1.5' is neither"),
        ("1.5x\n2\n", 1, "f:1: '1.5x' in cell 1 is not a number"),
        ("1\n2\nTotal\n", 1, "f:3: 'Total'"),
        ('"1,234"\n5\n', 1, "f:1: '1,234' may be thousands"),
        ("1.234;0,5\n1;2\n", 2, "f:1: '1.234' may be thousands"),
        ("1\N{NO-BREAK SPACE}234\n", 1, "f:1: '1\\xa0234'"),
        ("1 2\n3\n", 2, "f:2: there are 1 columns, but line 1 has 2"),
    ],
)
def test_a_fault_names_its_line(text, rank, message):
    with pytest.raises(adp.InputError, match=re.escape(message)):
        parse_numbers(text, "f", rank)


def test_damaged_files_of_numbers(survives_mutations):
    content = b'Title\n\n"a";"b"\n1,5;2\n-3;"4" # note\n'
    survives_mutations(content, lambda file: parse_numbers(read_text(file), "f", 2))


def test_the_command_line_reads_files_and_arguments(tmp_path):
    grammar, table = tmp_path / "corner.adp", tmp_path / "w.csv"
    grammar.write_text(
        "input x: int\nparam w: float[,]\ngrammar:\n    S -> one(x)\n"
        "algebra corner: max float\n    one(a) = w[1, 0]\n"
    )
    table.write_text("1.5;2\r\n-3;4\r\n", "utf-16")
    for given in (table, "1.5,2;-3,4"):
        solver = solver_for(str(grammar), [f"w={given}"], engine="reference")
        assert solver([0]).score == -3
    with pytest.raises(adp.InputError, match="empty cell"):
        read_inputs(solver, ["1,,4"], False)


def test_a_gap_row_is_reported_where_it_is_not_used():
    matrix = load_matrix(io.StringIO("  A C -\nA 0 1 3\nC 1 0 3\n- 3 3 0\n"))
    for load in (load_costs, load_scores):
        with pytest.warns(adp.Warning, match="gap row '-'"):
            load(matrix)
    assert "*" in load_scores("BLOSUM62").alphabet
