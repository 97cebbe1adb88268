"""The generated Cython of a few grammars on each schedule. `make golden` renews the files."""

from pathlib import Path

import pytest

import adp
from adp.codegen.build import kernels
from adp.engines.compiled.plans import questions_for

GOLDEN = Path(__file__).with_name("golden")
EXAMPLES = Path(__file__).parents[2] / "examples"
KERNELS = {
    "scalar": ["global_affine", "nussinov", "hidden_markov"],
    "strips": ["global_affine", "local_linear", "time_warping"],
    "columns": ["local_affine", "local_linear"],
    "sweeps": ["nussinov", "knapsack", "hidden_markov"],
    "lockstep": ["nussinov", "hidden_markov"],
}
CASES = [(schedule, name) for schedule, names in KERNELS.items() for name in names]


def generated(schedule, name):
    example = EXAMPLES / f"{name}.adp"
    program = (adp.load(example) if example.exists() else getattr(adp.grammars, name))._program
    declared = program.recurrence.algebra(program.algebra_name)
    whole = declared.whole_numbers and program.analysed.needs(declared).whole
    questions = questions_for(program, whole or declared)
    if schedule == "scalar":
        return kernels.generate(questions.scalar)
    return kernels.generate(questions.vector(schedule, questions.semiring))


@pytest.mark.parametrize(("schedule", "name"), CASES)
def test_the_generated_source_is_as_it_was(schedule, name):
    expected = (GOLDEN / f"{name}.{schedule}.txt").read_text()
    assert generated(schedule, name) == expected, "if the change is meant, run make golden"


if __name__ == "__main__":
    for old in GOLDEN.iterdir():
        old.unlink()
    for schedule, name in CASES:
        (GOLDEN / f"{name}.{schedule}.txt").write_text(generated(schedule, name))
