"""Answers a question for a batch part by part, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError, NotApplicable
from adp.ir.expressions import NUMERIC
from adp.model.objective import check_names
from adp.model.program import Program
from adp.sequences.scoring import checked_cutoff
from adp.solving import part_answers
from adp.solving.batch import Batch, parts
from adp.solving.parts import Case, Part

# From a cluster, a stream of scores comes in arrays of at most this many.
_STREAMED = 512


def batch_case(
    program: Program, given: Sequence[Any], varying: Mapping[str, Batch], call: str
) -> tuple[Program, Case]:
    program.check_arity(len(given))
    check_names(program.recurrence, varying)
    case = Case(given, varying)
    if not case.batches:
        raise InputError(
            f"{call} needs an adp.Batch among its inputs; for one input, call the solver"
        )
    # The parameters that are given may select the algebra.
    return program.expecting(varying), case


def stream_scores(
    program: Program, given: Sequence[Any], varying: Mapping[str, Batch], cutoff: Any = None
) -> Iterator[NDArray[Any]]:
    program, case = batch_case(program, given, varying, "scores")
    _check_algebra(program)
    if cutoff is None:
        found = answers(program, case, part_answers.scores)
    else:
        cutoff = checked_cutoff("score_cutoff", cutoff)
        found = answers(program, case, part_answers.scores_within, cutoff)
    if program.options.executor is None:
        return found
    return (each[k : k + _STREAMED] for each in found for k in range(0, len(each), _STREAMED))


def all_against_all(program: Program, batch: Batch) -> NDArray[Any]:
    program.check_arity(2)
    _check_algebra(program)
    whole = batch if isinstance(batch, Batch) and batch._path is None else Batch(iter(batch))
    if program.options.executor is None:
        rows = [_rows(Part(program, Case([whole], {})), whole)]
    else:
        from adp.solving.cluster import Cluster

        rows = list(Cluster(program).rows(whole, _rows))
    return (rows[0] if len(rows) == 1 else joined(rows)).reshape(len(whole), len(whole))


def _rows(part: Part, others: Batch) -> NDArray[Any]:
    """The scores of each member of the part against all the others, end to end."""
    with suppress(NotApplicable):
        return part_answers.score_matrix(part, others).ravel()
    cases = (Case([each, others], {}) for each in part.case.batches[0])
    return joined([part_answers.scores(Part(part.program, case)) for case in cases])


def joined(found: Sequence[NDArray[Any]]) -> NDArray[Any]:
    join = np.ma.concatenate if any(map(np.ma.isMaskedArray, found)) else np.concatenate
    whole: NDArray[Any] = join(found) if found else np.zeros(0, np.int64)
    return whole


def _check_algebra(program: Program) -> None:
    free = program.is_free(program.algebra_name)
    algebra = None if free else program.recurrence.algebra(program.algebra_name)
    if algebra is None or not algebra.choice or algebra.type not in NUMERIC:
        raise InputError(
            f"scores needs an algebra of numbers with a choice, and {program.algebra_name!r} is "
            "not one; use map, or call the solver on each input"
        )


def local_parts(program: Program, case: Case) -> Iterator[Part]:
    return (Part(program, case.with_batches(each)) for each in parts(case.batches))


def answers(
    program: Program, case: Case, question: Callable[..., Any], *arguments: Any
) -> Iterator[Any]:
    """`question(part, *arguments)` for each part in turn."""
    if program.options.executor is None:
        return (question(part, *arguments) for part in local_parts(program, case))
    from adp.solving.cluster import Cluster

    return Cluster(program).answers(case, question, arguments)
