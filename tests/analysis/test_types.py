"""An expression has the value and the type that it has in Python, unless the docs say otherwise."""

import pytest

import adp
from tests.analysis.internals import solver
from tests.analysis.oracles import python, random_expressions

DECLARATIONS = """
input x: text
param i: int
param j: int
param f: float
param b: bool
param w: int[]
param m: number
"""
VALUES = {"i": 7, "j": -3, "f": 2.5, "b": True, "w": [4, -1, 0, 6], "m": 2}
WORD = "abcab"


def solver_of(expression, kind):
    rules = "grammar:\n    S -> whole(x{0,})\n"
    return solver(f"{DECLARATIONS}{rules}algebra value: {kind}\n    whole(r) = {expression}\n")


def value_of(expression, kind, **values):
    return solver_of(expression, kind)(WORD, **VALUES | values).best.value


def printed(expression):
    """The printed form shows the type too: 1, 1.0 and True all differ."""
    return value_of(f"str({expression})", "text")


@pytest.mark.parametrize(
    "expression",
    [
        *("i + j", "i + f", "b + b", "i * b", "-b", "+b", "-f", "i / 7", "i // j", "i % j"),
        *("f // 2", "-f % 2", "j ** 2", "2 ** -1", "f ** 2", "-2 ** 2", "2 ** 3 ** 2", "pow(i, 2)"),
        *("abs(j)", "abs(-f)", "abs(b)", "int(-f)", "round(f)", "round(f + 1)", "floor(-f)"),
        *("ceil(-f)", "ceil(i)", "float(i)", "float(b)", 'float("-inf")', "bool(j)", "bool(r[:0])"),
        *("sqrt(i + 2)", "exp(0)", "log(8, 2)", "log(i)", "min(i, j, 0)", "max((j, i))"),
        *("min(b, False)", "max(b, False)", "sum((i, j, b))", "i > f", "b == 1", "j < 0 < i <= 7"),
        *("not i", "not r", "i and j", "0 and i", "0 or j", "b and not b", 'r or "none"'),
        *("i in (1, 7)", "f in range(3)", "j not in range(-3, 0)", "b in range(2)", "0 in w"),
        *("r + r", '"-" * i', "b * r", "r * j", "r[-1]", "r[1:-1]", "r[:i]", "r[-9:2]", "r[3:1]"),
        *("(r + r)[i]", '"hello"[-2]', '"hello"[1:i]', 'len("abc" + r)', 'r < "abd"', '"ca" in r'),
        *('ord("a")', "ord(r[1])", "chr(i + 90)", 'max(r, "b")', "(i, f)", "(i, (r, b))[1][0]"),
        *("(i, j)[-1]", "(3, 4, 5, 6, 7)[i - 4]", "len((i, j))", "(i, r) == (7.0, r)"),
        *("(i, j) != (i, 0)", "(i, j) < (i, 0)", "sum(w)", "max(w)", "min(w[1:])", "len(w)"),
        *("any(w)", "all(w)", "all(w[:2])", "sum(v * f for v in w if v > 0)", "sum(range(i))"),
        *('sum(a == "a" for a in r)', "any(v > i for v in w)", "all(v > 0 for v in w if v > 0)"),
        *("max(sum(u * v for u in w) for v in w)", "sum(k for k in range(j))"),
        *('sum(ord(a) for a in "xy")', "sum(v for v in (i, j))", "i if b else j"),
    ],
)
def test_value_and_type_are_pythons(expression):
    assert printed(expression) == str(python(expression, r=WORD, **VALUES))


def test_random_arithmetic_has_pythons_value_or_fails_where_python_does():
    forms = [f"{{}} {operator} {{}}" for operator in ("+", "-", "*", "/", "//", "%", "<", "==")]
    forms += ["{} and {}", "{} or {}", "not {}", "-{}", "{} if {} else {}", "{} <= {} != {}"]
    forms += ["min({}, {})", "max({}, {})", "abs({})", "int({})", "round({})", "ceil({})"]
    for each in random_expressions(250, ["i", "j", "f", "b", "0", "2", "0.5", "False"], forms):
        try:
            expected = python(each, **VALUES)
        except ZeroDivisionError:
            with pytest.raises(adp.EvaluationError, match="division by zero"):
                value_of(each, "float")
        else:
            assert value_of(each, "float") == expected, each


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("i if b else f", "7.0"),
        ("b if b else i", "1"),
        ("max(i, f)", "7.0"),
        ("i or f", "7.0"),
        ("(i, f)[i - 7]", "7.0"),
        ("(i, b) if b else (f, j)", "(7.0, 1)"),
    ],
)
def test_cases_of_different_types_take_the_widest(expression, expected):
    assert printed(expression) == expected


@pytest.mark.parametrize(
    ("expression", "kind", "expected"),
    [
        ("b", "int", 1),
        ("b", "float", 1.0),
        ("i", "float", 7.0),
        ("i if b else j", "float", 7.0),
        ("(b, (i, r))", "(int, (float, text))", (1, (7.0, WORD))),
        ("m", "int", 2),
        ("m", "float", 2.0),
        ("m + i", "number", 9),
        ("m + f", "number", 4.5),
    ],
)
def test_a_value_is_widened_to_the_type_of_its_algebra(expression, kind, expected):
    assert repr(value_of(expression, kind)) == repr(expected)


def test_a_number_must_be_whole_in_an_int_algebra_unless_it_is_rounded():
    assert value_of("floor(m) + int(2 * m)", "int", m=1.5) == 4
    with pytest.raises(adp.InputError, match="'m'"):
        value_of("m", "int", m=1.5)


@pytest.mark.parametrize(
    ("expression", "kind"),
    [
        *((each, "int") for each in ("f", "i / 1", "2 ** -1", "sqrt(4)", "r", "(i, j)", "w")),
        *((each, "int") for each in ("w[f]", "len(i)", "ord(i)", "-r", "abs(r)", "sum(r)")),
        *((each, "text") for each in ("i", "r + i", "r * f", "r - r", "r if b else i", "chr(f)")),
        *((each, "bool") for each in ("i", "r < i", "r == i", "i in r", "(i, j) == (i, j, i)")),
        ("(i, f)", "(int, int)"),
        ("(i, j, i)", "(int, int)"),
        ("(i, j, i)[1:]", "(int, int)"),
        ("r", "sum text"),
    ],
)
def test_what_would_lose_information_or_mix_kinds_is_refused(expression, kind):
    with pytest.raises(adp.GrammarError, match="wrong type"):
        solver_of(expression, kind)


@pytest.mark.parametrize("expression", ["w[j]", "w[-1]", "w[i]", "r[j]", "x[-1]", "(1, 2)[j]"])
def test_an_index_into_an_array_or_a_track_or_a_computed_one_never_wraps(expression):
    with pytest.raises(adp.EvaluationError, match="out of range"):
        printed(expression)


@pytest.mark.parametrize("default", ["-2", "2 ** 10 // 3 % 7", "log(0.25)", "1 / 4 - sqrt(2)"])
def test_a_default_is_computed_as_in_python(default):
    text = f"input x: text\nparam p: float = {default}\ngrammar:\n    S -> f(x)\n"
    assert solver(f"{text}algebra value: max float\n    f(a) = p")("a").score == python(default)
