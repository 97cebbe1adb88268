"""Scores that stay in narrow lanes: by a moving base, or a column at once."""

import os
import random

import pytest

import adp
from adp.codegen.grids.kernel import cheapest_stencil
from adp.codegen.schedules.striped.proof import ignores_negatives
from tests.codegen.agreement import last_kernel, runner_of
from tests.codegen.test_kernels import DNA, biopython, pair

DRAWS = int(os.environ.get("ADP_GRAMMARS", 1))
LOCAL = """
input x, y: DNA
param loss: int = -2
param worse: int = -6
param scores: matrix
grammar:
    Local -> stop({last}, x{{0,}}, y{{0,}})
    A -> begin(x{{0,}}, y{{0,}}){restriction} | pair(A, a=x, b=y) | {closing}
    B -> {opening}
algebra worth: {choice} int
    stop(s, a, b) = s
    begin(a, b) = 0
    pair(s, a, b) = s {sign} scores[a, b]
    gap(s, a) = s {sign} loss
    wide(s, a) = s {sign} worse
    both(s, a, b) = s {sign} worse
"""


def local(last="A", closing="B", opening="wide(A, x) | gap(B, x)", restriction="", choice="max"):
    sign = "+" if choice == "max" else "-"
    return adp.compile(LOCAL.format(**locals()))


def drawn_local(rng):
    def moves(sources):
        pieces = ["x", "x", "y", "x{2}", "y{2}", "x{3}"]
        found = [f"{rng.choice(['gap', 'wide'])}({s}, a={rng.choice(pieces)})" for s in sources]
        found += [f"both({rng.choice('AB')}, a={rng.choice(['x', 'x{2}'])}, b=y)"]
        guards = ["", "", "", "", " if start(a) >= 3"]
        return " | ".join(each + rng.choice(guards) for each in found)

    closing = rng.choice(["B", f"B | {moves('A')}", moves("AB")])
    return local(closing=closing, opening=moves("ABB"), choice=rng.choice(["max", "min"]))


def letters(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def scores(match, mismatch):
    return {(a, b): match if a == b else mismatch for a in "ACGT" for b in "ACGT"}


@pytest.mark.parametrize("mode", ["global", "overlap"])
@pytest.mark.parametrize("unit", [1, 2])
def test_scores_far_past_16_bits_stay_in_16_bit_lanes(mode, unit):
    x, y = pair(9000)
    solver = adp.aligner(mode, **{name: unit * value for name, value in DNA.items()}).using(
        schedule="strips"
    )
    wide = adp.aligner(mode, **{name: 100 * value for name, value in DNA.items()})
    for inputs in ((x, y), (x, x), (x * 3, y[:700]), (y[:700], x * 3)):
        ours, theirs = solver(*inputs), wide(*inputs)
        assert 100 * ours.score == unit * theirs.score
        assert last_kernel(solver) == ("strips", "relative16")
        assert (ours.count, ours.best.cigar) == (theirs.count, theirs.best.cigar)


def test_a_fresh_start_far_from_the_base_is_not_lost():
    solver = adp.compile("""
input x, y: DNA
grammar:
    A -> empty() | pair(A, x, y) | gap(A, x) | gap(A, y) | last(a=x{0,}, y{1,}) if end(a) == len(x)
algebra worth: max int
    empty() = 0
    pair(s, a, b) = s - 3
    gap(s, a) = s - 4
    last(a, b) = 0
""")
    assert solver("A" * 300, "C" * 200).score == 0
    assert solver("A" * 300, "C" * 20_000).score == 0
    assert solver("A" * 20_000, "C" * 300).score == 0


@pytest.mark.parametrize("gap_extend", [-2, -1, 0])
def test_columns_carry_gaps_across_lanes_and_give_way_past_8_bits(gap_extend):
    rng, given = random.Random(gap_extend), DNA | {"mismatch": -9, "gap_extend": gap_extend}
    given |= {"gap_open": -20}
    theirs, kernels = biopython("local", **given), set()
    for shared in (*range(0, 48, 4), *range(30, 45)):
        solver = adp.aligner("local", **given).using(threads=1)
        first, second, between = (letters(rng, n) for n in (shared, shared, rng.randrange(30)))
        x = letters(rng, rng.randrange(150, 300)) + first + between + second + "A" * (shared % 3)
        y = letters(rng, shared % 5) + first + second + letters(rng, 150)
        for inputs in ((x, y), (y, x)):
            assert solver(*inputs).score == theirs.score(*inputs)
            kernels.add(last_kernel(solver))
    assert kernels == {("striped", "int8"), ("strips", "relative16")}


@pytest.mark.parametrize("seed", range(DRAWS))
def test_columns_agree_with_the_scalar_kernel_on_drawn_grammars(seed):
    rng, kernels = random.Random(seed), set()
    solver = drawn_local(rng)
    for _ in range(30):
        values = {"loss": -rng.randint(1, 4), "worse": -rng.randint(3, 12)}
        own = solver.bind(scores=scores(rng.randint(1, 5), -rng.randint(3, 9)), **values)
        x = letters(rng, rng.randrange(150, 400))
        kept = [each for each in x[-rng.randrange(1, 60) :] if rng.random() < 0.85]
        inputs = (x, letters(rng, 150) + "".join(kept))[:: rng.choice([1, -1])]
        assert own(*inputs).score == own.using(schedule="scalar")(*inputs).score
        kernels.add(last_kernel(own)[0])
    assert kernels <= {"striped", "strips"}
    assert seed or "striped" in kernels


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, True),
        ({"last": "B"}, False),
        ({"closing": "pair(B, x, y)"}, False),
        ({"restriction": " if len(x) > 3"}, False),
    ],
)
def test_striping_needs_gaps_that_end_only_where_an_alignment_may_start(changes, expected):
    opening = "wide(A, x) | gap(B, x) | gap(B, y)"
    solver = local(opening=opening, **changes).bind(scores=scores(1, -1))
    assert ignores_negatives(cheapest_stencil(runner_of(solver).spec)) is expected
