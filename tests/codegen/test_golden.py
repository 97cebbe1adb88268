"""The generated Cython of a few grammars on each schedule. `make golden` renews the files."""

from pathlib import Path

import pytest

import adp
from adp.codegen import cells, selector
from adp.codegen.spec import KernelSpec

GOLDEN = Path(__file__).with_name("golden")
EXAMPLES = Path(__file__).parents[2] / "examples"
KERNELS = {
    "scalar": ["global_affine", "nussinov", "hidden_markov"],
    "strips": ["global_affine", "local_linear", "time_warping"],
    "striped": ["local_affine", "local_linear"],
    "sweeps": ["nussinov", "knapsack", "hidden_markov"],
    "inter-sequence": ["nussinov", "hidden_markov"],
}
CASES = [(schedule, name) for schedule, names in KERNELS.items() for name in names]


def generated(schedule, name):
    example = EXAMPLES / f"{name}.adp"
    program = (adp.load(example) if example.exists() else getattr(adp.grammars, name))._program
    declared = program.recurrence.algebra(program.algebra_name)
    whole = declared.is_number and program.analysed.needs(declared).scaled
    algebra, chosen = whole or declared, selector.registry()[schedule]
    cell = cells.of_algebra(algebra, program.recurrence)
    spec = KernelSpec(program.recurrence, algebra, cell, chosen.questions[0])
    return chosen.generate(chosen.variant(spec))[0]


@pytest.mark.parametrize(("schedule", "name"), CASES)
def test_the_generated_source_is_as_it_was(schedule, name):
    expected = (GOLDEN / f"{name}.{schedule}.txt").read_text()
    assert generated(schedule, name) == expected, "if the change is meant, run make golden"


@pytest.mark.parametrize("name", ["nussinov", "protein_to_dna", "local_affine"])
def test_the_generated_source_can_be_read(name):
    source = generated("scalar", name)
    assert max(map(len, source.splitlines())) < 120
    assert name != "nussinov" or ("pairs_(job" in source and "== c'G'" in source)


if __name__ == "__main__":
    for old in GOLDEN.iterdir():
        old.unlink()
    for schedule, name in CASES:
        (GOLDEN / f"{name}.{schedule}.txt").write_text(generated(schedule, name))
