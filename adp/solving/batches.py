"""Scores batches: part by part, here or on a cluster."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError
from adp.ir.expressions import NUMERIC
from adp.model.program import Program
from adp.solving.batch import Batch, parts
from adp.solving.parts import Part

# A task is long enough to fill the lanes many times over, and few enough are out to bound memory.
_MEMBERS_A_TASK, _TASKS_OUT = 512, 256


def stream_scores(program: Program, given: Sequence[Any]) -> Iterator[NDArray[Any]]:
    program.check_arity(len(given))
    _check_algebra(program)
    places = [k for k, each in enumerate(given) if isinstance(each, Batch)]
    if not places:
        raise InputError(
            "scores needs an adp.Batch among its inputs; for one input, call the solver"
        )
    most = None if program.options.executor is None else _MEMBERS_A_TASK
    cases = (
        [dict(zip(places, part, strict=True)).get(k, each) for k, each in enumerate(given)]
        for part in parts([given[k] for k in places], most)
    )
    return _mapped(program, cases)


def all_against_all(program: Program, batch: Batch) -> NDArray[Any]:
    program.check_arity(2)
    _check_algebra(program)
    whole = batch if isinstance(batch, Batch) and batch._path is None else Batch(iter(batch))
    rows = list(_mapped(program, ([each, whole] for each in whole)))
    return joined(rows).reshape(len(rows), len(rows))


def joined(found: Sequence[NDArray[Any]]) -> NDArray[Any]:
    join = np.ma.concatenate if any(map(np.ma.isMaskedArray, found)) else np.concatenate
    whole: NDArray[Any] = join(found) if found else np.zeros(0, np.int64)
    return whole


def _check_algebra(program: Program) -> None:
    algebra = program.main.algebra
    if program.is_free(program.algebra_name) or not algebra.choice or algebra.type not in NUMERIC:
        raise InputError(
            f"scores needs an algebra of numbers with a choice, and {program.algebra_name!r} is "
            "not one; call the solver on each input"
        )


def _mapped(program: Program, cases: Iterator[Sequence[Any]]) -> Iterator[NDArray[Any]]:
    executor = program.options.executor
    if executor is None:
        yield from (score_part(program, case) for case in cases)
        return
    local = Program(program.grammar, replace(program.options, executor=None), program.parameters)
    out: deque[Any] = deque()
    try:
        for case in cases:
            out.append(executor.submit(_Task(local, case)))
            if len(out) >= _TASKS_OUT:
                yield out.popleft().result()
        while out:
            yield out.popleft().result()
    finally:
        for future in out:
            future.cancel()


class _Task:
    """Holds its own arguments, which a scheduler would otherwise search for keys of its own."""

    def __init__(self, program: Program, case: Sequence[Any]) -> None:
        self._program, self._case = program, case

    def __call__(self) -> NDArray[Any]:
        return score_part(self._program, self._case)


def score_part(program: Program, given: Sequence[Any]) -> NDArray[Any]:
    """The scores for inputs among which each Batch is in memory."""
    return Part(program, given).scores()
