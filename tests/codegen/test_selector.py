"""`explain` names the kernel that runs, and every schedule can be asked for."""

import io
import random
import sys
import time

import pytest

import adp
from adp import grammars, progress
from adp.codegen import selector
from adp.solving.explanation import explain
from tests.codegen.agreement import last_kernel

SUITED = {
    "bits": grammars.edit_distance,
    "bitsets": adp.compile("""
input x: DNA
grammar:
    Strong -> Count[12]
    Count[k: 0..12] -> empty(k) | skip(Count[k], x) | take(Count[k - 1], x)
algebra enough: max bool
    empty(k) = k == 0
    skip(s, a) = s
    take(s, a) = s and a in {"C", "G"}
"""),
    "inter-sequence": grammars.nussinov,
    "pruned": grammars.global_affine,
    "scalar": grammars.global_affine,
    "striped": grammars.local_linear,
    "strips": grammars.global_affine,
    "sweeps": grammars.global_affine,
}


def inputs_for(solver, length):
    chance = random.Random(length)
    return ["".join(chance.choices("ACGT", k=length)) for _ in solver._program.recurrence.tracks]


@pytest.mark.parametrize("name", selector.registry())
def test_every_schedule_can_be_asked_for(name):
    solver = SUITED[name].using(schedule=name)
    inputs = inputs_for(solver, 30)
    expected = solver.using(engine="reference")(*inputs).score
    if name == "inter-sequence":
        assert solver.scores(adp.Batch(inputs * 3)).tolist() == [expected] * 3
        solver = solver.bind()
    else:
        assert solver(*inputs).score == expected
    assert last_kernel(solver)[0] == name


def test_a_schedule_that_does_not_apply_says_why():
    with pytest.raises(adp.InputError, match=r"'strips' cannot run this grammar: .* two tracks"):
        _ = grammars.nussinov.using(schedule="strips")("GGAAACC").score


@pytest.mark.parametrize("name", ["edit_distance", "global_affine", "local_linear", "nussinov"])
@pytest.mark.parametrize("length", [4, 200])
@pytest.mark.parametrize("question", ["score", "best"])
def test_explain_names_the_kernel_that_runs(name, length, question):
    solver = getattr(grammars, name).using(threads=1)
    inputs = inputs_for(solver, length)
    getattr(solver(*inputs), question)
    explained = explain(solver._program, question, [length] * len(inputs))
    assert explained.schedule == last_kernel(solver)[0]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_a_clock_only_on_a_terminal(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with progress.shown("building"):
        deadline = time.monotonic() + 10 * is_terminal
        while not stream.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
    assert ("adp: building (" in stream.getvalue()) == is_terminal
