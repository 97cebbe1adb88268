"""Whole grammars drawn at random: compiled against reference against brute force.

Each costs several builds. ADP_GRAMMARS sets how many are drawn of each family.
"""

import os
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.codegen import exactness, random_grammars
from tests.codegen.agreement import (
    assert_agree,
    assert_batches_agree,
    assert_ensembles_agree,
)

pytestmark = pytest.mark.filterwarnings("ignore::adp.Warning")

DRAWS = int(os.environ.get("ADP_GRAMMARS", 1))
# Short enough for the reference engine, and then on both sides of each vector's width.
LENGTHS = {
    "linear": ([0, 1, 2, 5, 9], [7, 8, 15, 16, 17, 31, 32, 33, 63, 64, 65, 257, 300]),
    "gaps": ([0, 1, 2, 6], [7, 8, 9, 15, 16, 17, 31, 33, 40]),
    "three tracks": ([0, 1, 2, 3], [7, 8, 9, 16, 17, 33]),
    "nested": ([0, 1, 2, 5, 9], [7, 8, 9, 15, 16, 17, 31, 32, 33, 65]),
    "indexed": ([0, 1, 2, 5], [7, 8, 9, 17, 33]),
    "wild": ([0, 1, 2, 3], [5, 7, 8, 9]),
}
# Sums of these amounts come near the limits of 8, 16 and 32 bits.
SCALES = [1, 1, 7, 30, 240, 2_000, 2**22, 2**27]

seeds = st.integers(1, 2**32)


def draws(count):
    return settings(max_examples=count, phases=[Phase.generate])


def bound(rng, drawn, solver, longest):
    scale = rng.choice(SCALES) if drawn.kind == "int" else 1
    return solver.bind(**drawn.parameters(rng, longest, scale))


def drawn_inputs(rng, drawn, lengths):
    return random_grammars.inputs(rng, rng.choices(lengths, k=drawn.tracks))


@pytest.mark.parametrize("family", random_grammars.FAMILIES)
@draws(DRAWS)
@given(seed=seeds)
def test_kernels_agree_with_the_reference(family, seed):
    rng, (short, long) = random.Random(f"{family}{seed}"), LENGTHS[family]
    drawn, solver = random_grammars.grammar(rng, family)
    for _ in range(6):
        own = bound(rng, drawn, solver, max(long))
        scalar = own.using(schedule="scalar")
        assert_agree(scalar, own.using(engine="reference"), drawn_inputs(rng, drawn, short))
        inputs = drawn_inputs(rng, drawn, long)
        assert_agree(own, scalar, inputs, cells=max(map(len, inputs)) < 40)


@pytest.mark.parametrize("first_seed", range(0, 160, 40))
def test_the_reference_agrees_with_brute_force(first_seed):
    seeds = range(first_seed, first_seed + 40)
    assert sum(exactness.check_grammar(seed, "reference") for seed in seeds) > 40


@pytest.mark.parametrize("seed", range(1000, 1000 + 2 * DRAWS))
def test_kernels_agree_with_brute_force(seed):
    assert exactness.check_grammar(seed, "compiled")


@draws(DRAWS)
@given(seed=seeds)
def test_each_lane_of_a_batch_agrees_with_a_single_call(seed):
    rng = random.Random(seed)
    drawn, solver = random_grammars.grammar(rng, "linear")
    own = solver.bind(**drawn.parameters(rng, 40))
    members = [drawn_inputs(rng, drawn, range(40)) for _ in range(70)]
    assert_batches_agree(own, own.using(schedule="scalar"), members)


@pytest.mark.parametrize("family", ["nested", "linear", "indexed"][:DRAWS])
@draws(DRAWS)
@given(seed=seeds)
def test_outside_passes_and_totals_agree_with_the_reference(family, seed):
    rng = random.Random(f"{family}{seed}")
    drawn, solver = random_grammars.grammar(rng, family)
    while drawn.kind != "float":
        drawn, solver = random_grammars.grammar(rng, family)
    own = solver.bind(**drawn.parameters(rng, 12))
    for lengths in (range(4), range(9, 12)):
        inputs = drawn_inputs(rng, drawn, lengths)
        assert_ensembles_agree(own, own.using(engine="reference"), inputs)
