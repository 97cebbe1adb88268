"""An expression that is rewritten to read codes has the value that Python gives it on the text."""

from itertools import product

import pytest

from adp.io import load_matrix
from tests.analysis.internals import Encoded, NotEncodable
from tests.analysis.oracles import python, random_expressions

# A symbol, a region of fixed length, and two of any length.
ARGUMENTS = "a=x, p=x{2}, r=x{0,}, s=x{0,}"
WORDS = ["aab", "abab", "babab", "aaaaa", "abcabc", "bя😀я😀"]


def assert_agrees(text, inputs, declarations="input x: text", kind="bool", arguments=ARGUMENTS):
    encoded = Encoded(text, arguments, declarations, kind)
    found = [pair for each in inputs for pair in encoded.values(each)]
    assert found
    for values, value in found:
        assert value == python(text, **values), (text, values)


@pytest.mark.parametrize(
    "text",
    [
        *('a == "a"', 'a != "ab"', 'a == ""', 'p == "ab"', 'p == "я😀"', "a == p", "r == s"),
        *('r != ""', '"ab" == r', "r == p", "a + p == r + s", "p + r == r + p", "a + a == p"),
        *('a in "abc"', 'a in {"b", "ab"}', 'p in "cabd"', 'p not in {"aa", "ba"}', "a in r"),
        *("p in r + s", "r in s", 'r in "abcabc"', '"" in r', 'r in ""', '"ba" in a + p + r'),
        *('a < "b"', 'p >= "ab"', "a < p", "p > a", 'a + p <= "aba"', '"" < a', '"" <= ""'),
        *("p[0] == p[-1]", "r[1:] == s[:-1]", "(a + p)[1:] == p", "(a + r)[len(r)] == a"),
        *(
            '(p if r == s else a) == "ab"',
            '(a if len(r) else "b") == p[0]',
            '"abc"[len(r) % 3] == a',
        ),
        *("chr(ord(a) + 1) == p[0]", "(a, p) == (p[1], r)", "all(c == a for c in r)"),
        *('any(c in "bc" for c in p + s)', "bool(r + s)"),
    ],
)
def test_conditions_on_text(text):
    assert_agrees(text, WORDS)


@pytest.mark.parametrize(
    "text",
    [
        "ord(a) - ord(p[1])",
        'ord("z" if r == s else a)',
        'len(r + "ab" + a)',
        "len(r if a in s else p)",
        "len((r + s)[1:3])",
        'sum(c == a for c in r) + (2 if p < "b" else 5)',
    ],
)
def test_numbers_from_text(text):
    assert_agrees(text, WORDS, kind="int")


def test_random_comparisons_of_text():
    forms = ["{} + {}", "{} + {}", "{}[1:]", "{}[:2]", "{}[-2:]", '{} if a == "a" else {}']
    texts = random_expressions(60, ["a", "p", "r", "s", '""', '"a"', '"ab"'], forms, depth=2)
    for left, right in zip(texts[:30], texts[30:], strict=True):
        for operator in ("==", "in"):
            assert_agrees(f"{left} {operator} {right}", WORDS[:4])


def test_regions_that_are_too_long_to_unroll():
    inputs = ["ab" * 70, "ab" * 69 + "aa", "b" + "a" * 139]
    for text in ("u == v", '"aa" in v'):
        assert_agrees(text, inputs, arguments="u=x{70}, v=x{70}")


@pytest.mark.parametrize(
    "text", ['a == "u"', 'p == "Tg"', 'a in "ut"', "a + p in r + s", 'p < "gu"', "r == s"]
)
def test_nucleotides_are_compared_without_case_and_with_u_as_t(text):
    def folded(letters):
        return letters.upper().replace("U", "T")

    parts = [folded(each) if k % 2 else each for k, each in enumerate(text.split('"'))]
    encoded = Encoded(text, ARGUMENTS, "input x: RNA")
    for word in ("uUgTtG", "TtgUu", "gGAaa"):
        for values, value in encoded.values(word):
            assert value == python('"'.join(parts), **{n: folded(v) for n, v in values.items()})


@pytest.mark.parametrize(
    "text",
    [
        "a == b",
        'a == "the"',
        'a != "x"',
        "b == 7",
        'a in {"the", "of", "x"}',
        '(a if a == b else b) == "of"',
        "r == s",
        "a in r",
    ],
)
def test_tokens_have_equal_codes_just_if_they_are_equal(text):
    inputs = product(["the", "of", "x", 7, 120, ("the",)], ["of", 7.0, "x"], ["of", 7], ["of", "y"])
    assert_agrees(text, inputs, "input x: token", arguments="a=x, b=x, r=x{0,}, s=x{0,}")


def test_a_matrix_is_read_by_the_codes_of_two_tracks():
    declarations = 'input x, y: protein\nparam m: matrix = "BLOSUM62"'
    encoded = Encoded('m[a, b] - 2 * m["W", b]', "a=x, b=y", declarations, "int")
    matrix = load_matrix("BLOSUM62")
    for a, b in product("AWc*", "Ywd"):
        ((_, value),) = encoded.values(a, b)
        assert value == matrix[a.upper(), b.upper()] - 2 * matrix["W", b.upper()]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("r < s", "lengths are not fixed"),
        ("str(len(r)) == a", "builds text"),
        ("ord(r) > 0", "several letters"),
        ("(a, r) < (a, s)", "tuples"),
    ],
)
def test_what_needs_pythons_own_values_is_refused_with_its_cause(text, cause):
    with pytest.raises(NotEncodable, match=cause):
        Encoded(text, ARGUMENTS, "input x: text")
