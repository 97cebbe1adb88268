"""Answers a question for a batch part by part, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError, NotApplicable
from adp.ir.expressions import NUMERIC
from adp.model.objective import check_names
from adp.model.program import Program
from adp.sequences.scoring import checked_cutoff
from adp.settings import check_memory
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
    count, memory = len(whole), program.options.memory
    advice = "call scores for one row at a time, or raise the budget"
    check_memory(f"a matrix of {count:,} by {count:,} scores", 8 * count**2, advice, memory)
    if program.options.executor is None:
        return _rows(Part(program, Case([whole], {})), whole).reshape(count, count)
    from adp.solving.cluster import Cluster

    return _gathered(Cluster(program).rows(whole, _rows), count**2).reshape(count, count)


def _rows(part: Part, others: Batch) -> NDArray[Any]:
    """The scores of each member of the part against all the others, end to end."""
    with suppress(NotApplicable):
        return part_answers.score_matrix(part, others).ravel()
    cases = (Case([each, others], {}) for each in part.case.batches[0])
    rows = (part_answers.scores(Part(part.program, case)) for case in cases)
    return _gathered(rows, part.count * len(others))


def _gathered(pieces: Iterable[NDArray[Any]], size: int) -> NDArray[Any]:
    """The same as `joined` for a known size, with only one piece in memory beside the whole."""
    whole: NDArray[Any] = np.zeros(0, np.int64)
    end = 0
    for piece in pieces:
        if not end:
            whole = np.zeros(size, piece.dtype)
        whole = whole.astype(np.result_type(whole, piece), copy=False)
        if np.ma.isMaskedArray(piece):
            whole = np.ma.asarray(whole)
        whole[end : end + len(piece)] = piece
        end += len(piece)
    return whole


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
