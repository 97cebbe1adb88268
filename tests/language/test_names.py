"""Names and strings are data: none can clash with generated code, or become a part of it."""

import re

import pytest

import adp

TEMPLATE = """\
input {x}, {y}: text
param {gap}: int = -2
param {weights}: int[] = [3, 1]
def {odd}({a}) = {a} in {strings}
grammar:
    {Start} -> {Table}[1]
    {Table}[{k}: 0..1] -> {nil}()
        | {pair}({Table}[{k}], {a}={x}, {y}, {k}) if not {odd}({a}) or {k} > 0
        | {skip}({Table}[{k}], {x}) | {skip}({Table}[{k} - 1], {y})
algebra {score}: max int
    {nil}() = 0
    {pair}({s}, {a}, {b}, {k}) = {s} + ({weights}[{k}] if {a} == {b} else 5 * {odd}({a}))
    {skip}({s}, {a}) = {s} + {gap}
"""
ROLES = re.findall(r"\w+", "x y gap weights odd a b s k Start Table nil pair skip score")
STRINGS = r"""{"\"", "'", "\\", "\n", "\0", "*/", "\"\"\"", "{0}", "%s", "\nraise MARKER", "😀"}"""
NAMES = {
    "keywords": "class cdef int static lambda goto NULL self long return struct def None nogil del",
    "unicode": "α β Δ 重み ñ é ё ß ｘ Ｘ X ﬁ fi µ μ",  # noqa: RUF001
    "ours": "input param use algebra grammar where extends require max len start end min sum given",
    "generated": "i j n m value best cell row table lanes score fill x_0 _ __init__",
}
INPUTS = ["a\"b'c\\d\ne\0f😀g" * 3, "abcdefg'\n😀xyz" * 3]


def solver_named(names, file_name="plain.adp"):
    source = TEMPLATE.format(strings=STRINGS, **dict(zip(ROLES, names, strict=True)))
    return adp.compile(source, file_name)


@pytest.fixture(scope="module")
def plain():
    return solver_named(ROLES).using(engine="reference")(*INPUTS)


@pytest.mark.parametrize("kind", NAMES)
def test_any_word_may_be_a_name_in_any_role(kind):
    names = NAMES[kind].split()
    expected = solver_named(ROLES).using(engine="reference")("a'b", "ab").score
    for turn in range(len(names)):
        solver = solver_named(names[turn:] + names[:turn]).using(engine="reference")
        assert solver("a'b", "ab", **{names[(turn + 2) % len(names)]: -2}).score == expected


@pytest.mark.parametrize(
    ("kind", "schedule"), [("keywords", "auto"), ("unicode", "scalar"), ("generated", "auto")]
)
def test_a_kernel_is_blind_to_names_and_strings(plain, kind, schedule):
    solver = solver_named(NAMES[kind].split(), '"""\nraise MARKER # */.adp')
    assert solver.using(schedule=schedule)(*INPUTS).score == plain.score


def test_no_string_reaches_the_source_as_code(cli, tmp_path):
    source = TEMPLATE.format(strings=STRINGS, **{role: role for role in ROLES})
    (tmp_path / "g.adp").write_text(source, encoding="utf-8")
    done = cli("explain", "g.adp", "--source")
    assert "cdef" in done.stdout
    assert not [line for line in done.stdout.splitlines() if "MARKER" in line.partition("#")[0]]
