"""Each schedule and number system, on every level of vector instructions that is at hand."""

import random

import pytest

import adp
from adp import grammars
from adp.codegen.build.toolchain import supported_levels
from adp.codegen.schedules import inter_sequence
from tests.codegen.agreement import assert_agree, close, last_kernel
from tests.grammars.test_compiled import related

pytestmark = pytest.mark.parametrize("cpu", supported_levels())

PROTEIN = {"matrix": "BLOSUM62", "gap_open": -11, "gap_extend": -1}
SINGLE = {
    ("strips", "relative16"): (grammars.local_affine, PROTEIN),
    ("strips", "int32"): (grammars.global_linear, {"match": 70_000}),
    ("strips", "float"): (grammars.global_linear, {"match": 2 / 3}),
    ("sweeps", "int16"): (grammars.nussinov, {}),
    ("sweeps", "int64"): (grammars.nussinov, {"gc": 2**35}),
}


def drawn(chance, solver, length):
    return related(chance, length, len(solver._program.recurrence.tracks))


@pytest.mark.parametrize("kernel", SINGLE, ids=" ".join)
def test_single_problems_agree_with_the_reference(cpu, kernel):
    chance, (grammar, parameters) = random.Random(cpu), SINGLE[kernel]
    solver = grammar.bind(**parameters).using(cpu=cpu, schedule=kernel[0])
    for length in (7, 17, 33):
        assert_agree(solver, solver.using(engine="reference"), drawn(chance, solver, length), False)
    assert last_kernel(solver) == kernel
    for length in (31, 32, 64, 65, 140):
        assert_agree(solver, solver.using(schedule="scalar"), drawn(chance, solver, length), False)


def test_low_local_scores_agree_with_the_reference(cpu):
    chance, solver = random.Random(cpu), grammars.local_linear.using(cpu=cpu)
    pair = ["".join(chance.choices("ACGT", k=length)) for length in (150, 161)]
    assert solver(*pair).score == solver.using(engine="reference")(*pair).score
    assert last_kernel(solver) == ("striped", "int8")


@pytest.mark.parametrize(
    ("schedule", "solver"),
    [("strips", grammars.local_affine.bind(**PROTEIN)), ("inter-sequence", grammars.nussinov)],
)
def test_batches_agree_with_the_reference(cpu, schedule, solver, monkeypatch):
    monkeypatch.setattr(inter_sequence, "_WORTH_A_BUILD", 0)
    chance, own = random.Random(cpu), solver.using(cpu=cpu)
    members = [drawn(chance, solver, chance.randrange(12)) for _ in range(100)]
    scores = own.scores(*map(adp.Batch, zip(*members, strict=True)))
    assert scores.tolist() == [solver.using(engine="reference")(*each).score for each in members]
    assert last_kernel(own.bind())[0] == schedule


def test_ensembles_and_totals_agree_with_the_reference(cpu):
    inputs = drawn(random.Random(cpu), grammars.nussinov, 35)
    ours = grammars.nussinov.using(cpu=cpu, schedule="sweeps")(*inputs)
    theirs = grammars.nussinov.using(engine="reference")(*inputs)
    assert ours.total == theirs.total
    for temperature in (1, 0.001):
        mine, plain = ours.ensemble(temperature), theirs.ensemble(temperature)
        assert mine.marginals("pair") == pytest.approx(plain.marginals("pair"), abs=1e-9)
        assert close(mine.log_z, plain.log_z)
