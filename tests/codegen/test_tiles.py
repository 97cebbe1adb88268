"""Tables of intervals that are filled in blocks of rows and windows of starts."""

import math
import random

import pytest

import adp
from adp import grammars
from tests.codegen.agreement import assert_same_table, last_kernel

# Splits with and without a source, within a row and between rows, beside a ring and a collector.
BRANCHES = """
input x: DNA
param unit: int = 1
grammar:
    Best   -> anywhere(x{0,}, Closed, x{0,})
    Closed -> pair(a=x, Loop, b=x) if a + b in {"AT", "TA", "CG", "GC"}
    Loop   -> turn(x{3,}) | bulge(x{0,4}, Closed) | join(Many, One)
    Many   -> padded(x{0,}, One) | join(Many, One)
    One    -> Closed | trailing(One, x)
algebra energy: min int
    anywhere(l, e, r) = e
    pair(a, e, b) = e - unit * (3 if a == "G" else 2)
    turn(r) = unit * (4 + len(r) % 5)
    bulge(r, e) = e + unit * len(r)
    join(e, f) = e + f + unit
    padded(r, e) = e
    trailing(e, a) = e
"""


def letters(length):
    return "".join(random.Random(length).choices("ACGT", k=length))


def is_blocked(solver):
    return "blocks that fit the cache" in str(solver.explain())


@pytest.mark.parametrize("length", [127, 128, 255, 256, 257, 530])
def test_sifted_splits_leave_every_cell_as_it_was(length):
    solver, rna = grammars.nussinov, letters(length)
    assert_same_table(solver(rna).table("S"), solver.using(schedule="scalar")(rna).table("S"))
    assert is_blocked(solver)


@pytest.mark.parametrize(("unit", "numbers"), [(1, "int16"), (2**40, "int64")])
def test_several_nonterminals_agree_with_the_scalar_kernel(unit, numbers):
    solver = adp.compile(BRANCHES).bind(unit=unit)
    for length in (63, 64, 65, 129, 400):
        ours, theirs = solver(letters(length)), solver.using(schedule="scalar")(letters(length))
        assert ours.score == theirs.score
        for name in ("Loop", "Many"):
            assert_same_table(ours.table(name), theirs.table(name))
    assert is_blocked(solver)
    assert last_kernel(solver) == ("sweeps", numbers)


def test_no_split_is_counted_twice_or_lost():
    """Where any two bases may pair, the structures are counted by the Motzkin numbers."""
    solver = adp.compile("""
input x: DNA
grammar:
    S -> empty() | unpaired(S, x) | pair(S, x, S, x)
""")
    length = 200
    catalan = (math.comb(2 * k, k) // (k + 1) for k in range(length // 2 + 1))
    motzkin = sum(math.comb(length, 2 * k) * each for k, each in enumerate(catalan))
    assert solver("A" * length).total == motzkin
