"""Checks that two ways of solving one problem agree."""

import math

import numpy as np
import pytest

import adp
from adp.engines.compiled.runner import runner_for


def close(a, b):
    return a == b or (None not in (a, b) and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9))


def runner_of(solver):
    return runner_for(solver._program, solver._program.main)


def last_kernel(solver):
    """The schedule and the lanes of the kernel that gave a Solver's latest answer."""
    plan = runner_of(solver).last
    return plan.schedule.name, plan.lanes.name


def assert_same_table(ours, theirs):
    assert (np.ma.getmaskarray(ours) == np.ma.getmaskarray(theirs)).all()
    np.testing.assert_allclose(ours.filled(0), theirs.filled(0), 5e-10, 5e-10, equal_nan=False)


def assert_agree(solver, other, inputs, cells=True):
    ours, theirs = solver(*inputs), other(*inputs)
    assert close(ours.score, theirs.score), (inputs, ours.score, theirs.score)
    if solver._program.main.algebra.choice == "sum":
        return
    assert ours.count == theirs.count, inputs
    assert ours.best == theirs.best, inputs
    for name in (each.name for each in solver._program.recurrence.nonterminals) if cells else ():
        assert_same_table(ours.table(name), theirs.table(name))


def assert_batches_agree(solver, other, members):
    """Zipped, and with each track held fixed."""
    columns = list(zip(*members, strict=True))
    for fixed in (None, *range(len(columns) * (len(columns) > 1))):
        given = [own[0] if k == fixed else adp.Batch(own) for k, own in enumerate(columns)]
        cases = [[columns[k][0] if k == fixed else e for k, e in enumerate(m)] for m in members]
        for found, case in zip(solver.scores(*given).tolist(), cases, strict=True):
            assert close(found, other(*case).score), case


def assert_ensembles_agree(solver, other, inputs):
    ours, theirs = solver(*inputs), other(*inputs)
    assert ours.total == theirs.total
    for name in (each.name for each in solver._program.recurrence.nonterminals):
        assert_same_table(ours.through(name), theirs.through(name))
    for temperature in (1.5, 0.01):
        mine, plain = ours.ensemble(temperature), theirs.ensemble(temperature)
        assert close(mine.log_z, plain.log_z)
        if theirs.total:
            slopes, expected = mine.gradient(), plain.gradient()
            for name in ("p", "q", "loss", "along", "pairs"):
                assert slopes[name] == pytest.approx(expected[name], rel=1e-6, abs=1e-6)
