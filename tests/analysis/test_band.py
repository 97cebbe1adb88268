from functools import cache
from itertools import product

import pytest

import adp
from tests.analysis.internals import band_diagonals, solver

ALGEBRA = """
algebra cost: min int
    empty() = 0
    replace({0}) = s + (a != b) * 3
    delete({1}) = s + 1
    insert({2}) = s + 1
"""
GRAMMARS = {
    "prefixes": "S -> empty() | replace(S, x, y) | delete(S, x) | insert(S, y)"
    + ALGEBRA.format("s, a, b", "s, a", "s, b"),
    "suffixes": "S -> empty() | replace(x, y, S) | delete(x, S) | insert(y, S)"
    + ALGEBRA.format("a, b, s", "a, s", "b, s"),
}


def solver_of(rules, tracks="x, y"):
    return solver(f"input {tracks}: text\ngrammar:\n    {rules}")


def in_band(i, j, m, n, width):
    """Whether a cell is within `width` of a diagonal that lies between the two corners."""
    return any(
        abs(j - i - diagonal) <= width for diagonal in range(min(0, n - m), max(0, n - m) + 1)
    )


def path_costs(x, y, width):
    """The cost of every path from corner to corner that stays in the band."""

    @cache
    def costs(i, j):
        if min(i, j) < 0 or not in_band(i, j, len(x), len(y), width):
            return []
        if i == j == 0:
            return [0]
        gaps = [each + 1 for each in costs(i - 1, j) + costs(i, j - 1)]
        return gaps + [each + 3 * (x[i - 1] != y[j - 1]) for each in costs(i - 1, j - 1)]

    return costs(len(x), len(y))


def test_the_diagonals_bound_the_band():
    for m, n, width in product(range(5), range(5), range(3)):
        lowest, highest = band_diagonals(m, n, width)
        inside = [d for d in range(-9, 10) if in_band(0, d, m, n, width)]
        assert inside == list(range(lowest, highest + 1))


@pytest.mark.parametrize("width", [0, 1, 2, 10**30])
@pytest.mark.parametrize("name", GRAMMARS)
def test_the_derivations_are_the_paths_within_the_band(name, width):
    banded = solver_of(GRAMMARS[name]).using(band=width)
    for x, y in product(["", "a", "abc", "aabbc"], ["", "ca", "bbcaa"]):
        costs, result = path_costs(x, y, width), banded(x, y)
        expected = len(costs), min(costs), costs.count(min(costs))
        assert (result.total, result.score, result.count) == expected, (x, y)


@pytest.mark.parametrize("name", GRAMMARS)
def test_only_the_cells_of_the_band_have_values(name):
    table = solver_of(GRAMMARS[name]).using(band=1)("abcd", "abcdef").table("S")
    assert (~table.mask).tolist() == [[-1 <= j - i <= 3 for j in range(7)] for i in range(5)]


@pytest.mark.parametrize(
    ("tracks", "rules"),
    [
        ("x", "S -> empty() | more(S, x)"),
        ("x, y, z", "S -> empty() | more(S, x, y, z)"),
        ("x, y", "S -> pair(x, y) | join(S, S)"),
        ("x, y", "S -> empty() | opposite(x, S, y)"),
    ],
)
def test_a_grammar_with_no_such_table_is_refused(tracks, rules):
    with pytest.raises(adp.InputError, match="a band needs a linear grammar with two tracks"):
        solver_of(rules, tracks).using(band=1)
