from itertools import product

import pytest

from tests.analysis.internals import IndexExpression
from tests.analysis.oracles import python, random_expressions

POINTS = [
    dict(zip("ijn", each, strict=True)) for each in product((-3, 0, 1, 2), (-1, 0, 2), (0, 5))
]
FORMS = ["{} + {}", "{} - {}", "{} - {}", "-{}", "{} * {}", "3 * {}", "min({}, {})", "{} // 2"]
RANDOM = random_expressions(150, ["i", "j", "n", "0", "1", "4"], FORMS)


def form_of(text):
    return IndexExpression(text).linear_form()


def test_a_form_has_the_value_of_its_expression():
    for text in RANDOM:
        form = form_of(text)
        assert [form(**at) for at in POINTS] == [python(text, **at) for at in POINTS], text


def test_a_slope_is_the_change_for_each_step_of_its_variable():
    slopes = {text: form_of(text).slope("i") for text in RANDOM}
    assert len(set(slopes.values())) >= 5
    for text, slope in slopes.items():
        changes = {python(text, **at | {"i": at["i"] + 1}) - python(text, **at) for at in POINTS}
        assert slope is None or changes == {slope}, text


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("2 * (i - j) - i * 5", -3),
        ("j * n + i", 1),
        ("(j - j + 2) * i", 2),
        ("min(j, n)", 0),
        ("i * n", None),
        ("i + abs(i)", None),
        ("i // 2", None),
    ],
)
def test_known_slopes(text, slope):
    assert form_of(text).slope("i") == slope


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("i + j", "j + i"),
        ("2 * (i + 1) - i", "i + 2"),
        ("-(n - i)", "i - n"),
        ("i * j + min(i, n) - i * j", "min(i, n)"),
    ],
)
def test_equal_sums_have_one_form(first, second):
    assert len({form_of(first), form_of(second)}) == 1
    assert form_of(first) != form_of(f"{second} + 1")


@pytest.mark.parametrize(
    ("text", "constant"),
    [
        ("(i + 3) - (i - 1)", 4),
        ("0 * i * j", 0),
        ("2 * abs(n) - abs(n) * 2 - 1", -1),
        ("i - j", None),
    ],
)
def test_terms_that_cancel_leave_a_constant(text, constant):
    assert form_of(text).constant == constant


@pytest.mark.parametrize("text", ["i", "i - j + 2", "3 * j - i - n", "n * j + 2 * i - 5 - i"])
def test_solving_for_a_variable_gives_the_root(text):
    root = form_of(text).solved_for("i")
    assert root.slope("i") == 0
    assert {python(text, **at | {"i": root(**at)}) for at in POINTS} == {0}


@pytest.mark.parametrize("operator", ["<", "<=", ">", ">=", "=="])
@pytest.mark.parametrize("sides", ["i {} j", "2 * i - 1 {} n - j", "i * j {} 0", "i + 1 {} i + 1"])
def test_inequalities_hold_just_where_their_comparison_does(sides, operator):
    text = sides.format(operator)
    forms = IndexExpression(text, "bool").inequalities()
    for at in POINTS:
        assert all(form(**at) >= 0 for form in forms) == python(text, **at)


@pytest.mark.parametrize("text", ["i != j", "i < j or j < 0", "i < 0.5", "i / 2 > j"])
def test_what_is_no_bound_on_integers_gives_no_inequalities(text):
    assert IndexExpression(text, "bool").inequalities() is None
