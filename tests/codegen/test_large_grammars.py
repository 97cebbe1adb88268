"""Grammars with so many rules that their kernels loop over tables of them."""

import random

import pytest

import adp
from adp.codegen.cython import rerolling
from adp.solving.explanation import kernel_source
from benchmarks.large_grammars import automaton, covariance_model
from tests.codegen import random_grammars
from tests.codegen.agreement import assert_agree, assert_ensembles_agree
from tests.codegen.test_generated_grammars import LENGTHS, bound, drawn_inputs


def code_lines(source):
    return [line for line in source.partition('"""\n    const')[2].splitlines() if line]


def test_the_code_does_not_grow_with_the_rules():
    sources = [kernel_source(adp.compile(automaton(states))._program) for states in (60, 180)]
    small, large = map(code_lines, sources)
    assert 0 < len(large) < 1.3 * len(small)
    assert "/* S179 -> read_A_179(a=x, S0)" in sources[1]


@pytest.mark.parametrize("grammar", [automaton(60), covariance_model(8)], ids=["chain", "nested"])
def test_a_large_grammar_agrees_with_the_reference(grammar):
    solver, chance = adp.compile(grammar), random.Random(0)
    for length in (0, 5, 9):
        letters = "".join(chance.choices("ACGT", k=length))
        assert_agree(solver, solver.using(engine="reference"), [letters])


@pytest.mark.parametrize("family", ["nested", "indexed"])
def test_any_code_can_be_rolled(family, monkeypatch):
    monkeypatch.setattr(rerolling, "_FEWEST_LINES", 4)
    monkeypatch.setattr(rerolling, "_LEAST_SAVING", 0)
    rng, lengths = random.Random(f"rolled {family}"), LENGTHS[family][0]
    drawn, solver = random_grammars.grammar(rng, family)
    solver = bound(rng, drawn, solver, max(lengths))
    assert "RULES1" in kernel_source(solver._program)
    inputs = drawn_inputs(rng, drawn, lengths)
    assert_agree(solver, solver.using(engine="reference"), inputs)
    assert_ensembles_agree(solver, solver.using(engine="reference"), inputs)
