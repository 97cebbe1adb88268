"""Scores many pairs by bit vectors. Short strings that share a partner go several to a vector."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime import bits, threads
from adp.codegen.runtime.tables import VALUED
from adp.codegen.schedule import BatchJob, Members
from adp.codegen.schedules.bits.proof import UnitCost
from adp.model.inputs import Codes
from adp.model.packing import Packed, as_array

_LANE_BITS = (16, 32, 64)
# Codes below this index the masks as they are. Others are numbered densely first.
_PLAIN_CODES = 2048
_TASKS_A_THREAD = 8
_NO_LIMIT = 1 << 60


def score_members(costs: UnitCost, job: BatchJob, members: Members) -> None:
    """A member past the job's cutoff may get any score that is past it too."""
    strings, singly = _strings(job.tracks), members
    is_mapped = [isinstance(each, Packed) for each in job.tracks]
    if is_mapped.count(True) == 1:
        mapped = is_mapped.index(True)
        lengths, fixed = job.lengths[mapped], np.zeros(1, np.int64)
        texts, patterns = strings[1 - mapped], strings[mapped]
        turned = costs if mapped else costs.transposed

        def in_lanes(task: Members) -> None:
            _score_short(turned, texts, fixed, patterns, task, lengths, job.values[None])

        threads.each(in_lanes, _tasks(members, job.threads), job.threads)
        singly = members[lengths[members] > _LANE_BITS[-1]]

    def in_turn(task: Members) -> None:
        places = [task if each else np.zeros_like(task) for each in is_mapped]
        job.values[task] = _paired(costs, strings, places, job.lengths[:, task], job.cutoff)

    threads.each(in_turn, _tasks(singly, job.threads), job.threads)
    job.outcomes[members] = VALUED


def score_matrix(
    costs: UnitCost, first: Packed, second: Packed, thread_count: int
) -> NDArray[np.int64]:
    """The score of each member of `first` against each member of `second`."""
    strings = texts, patterns = _strings([first, second])
    scores = np.empty((len(first.lengths), len(second.lengths)), np.int64)
    columns = np.arange(len(second.lengths))
    long = columns[second.lengths > _LANE_BITS[-1]]

    def fill(rows: Members) -> None:
        _score_short(costs, texts, rows, patterns, columns, second.lengths, scores)
        _score_short(costs.transposed, patterns, long, texts, rows, first.lengths, scores.T)
        for row in rows[first.lengths[rows] > _LANE_BITS[-1]]:
            places = [np.full_like(long, row), long]
            lengths = np.array([first.lengths[places[0]], second.lengths[long]])
            scores[row, long] = _paired(costs, strings, places, lengths, None)

    threads.each(fill, _tasks(np.arange(len(scores)), thread_count), thread_count)
    return scores


def _score_short(
    costs: UnitCost,
    texts: bits.Strings,
    rows: Members,
    patterns: bits.Strings,
    columns: Members,
    lengths: NDArray[np.int64],
    scores: NDArray[np.int64],
) -> None:
    """Fills those of the columns whose patterns fit in a lane, each in the narrowest."""
    kinds = np.searchsorted(_LANE_BITS, lengths[columns])
    for kind, lane_bits in enumerate(_LANE_BITS):
        if len(rows) and len(suited := columns[kinds == kind]):
            bits.scores_in_lanes(texts, rows, patterns, suited, lane_bits, costs, scores)


def _paired(
    costs: UnitCost,
    strings: Sequence[bits.Strings],
    places: Sequence[Members],
    lengths: NDArray[np.int64],
    cutoff: int | None,
) -> NDArray[np.int64]:
    unedited = 2 * costs.constant + costs.per_first * lengths[0] + costs.per_second * lengths[1]
    limits, found = np.full_like(unedited, _NO_LIMIT), np.empty_like(unedited)
    if cutoff is not None and costs.per_edit and abs(cutoff) < _NO_LIMIT:
        # Four more edits change the score by two or more, which no rounding takes back.
        limits = np.maximum((2 * cutoff - unedited) // costs.per_edit + 4, 0)
    bits.paired_distances(
        strings[0], places[0], strings[1], places[1], limits, costs.substitutions, found
    )
    scores: NDArray[np.int64] = (unedited + costs.per_edit * found) // 2
    return scores


def _strings(tracks: Sequence[Packed | Codes]) -> list[bits.Strings]:
    """The tracks in one alphabet. One that is held fixed is a single string."""
    packed = [
        each if isinstance(each, Packed) else Packed(as_array(each, np.int32), [len(each)])
        for each in tracks
    ]
    letters, size = small_codes([each.codes for each in packed])
    return [bits.Strings(e, own.offsets, size) for e, own in zip(letters, packed, strict=True)]


def small_codes(pair: Sequence[NDArray[Any]]) -> tuple[list[NDArray[np.uint32]], int]:
    """Two arrays of codes that can index masks, and a number above all of those codes."""
    letters: NDArray[Any] = np.concatenate(pair)
    if letters.min(initial=0) < 0 or letters.max(initial=0) >= _PLAIN_CODES:
        letters = np.unique(letters, return_inverse=True)[1]
    return np.split(letters.astype(np.uint32), [len(pair[0])]), int(letters.max(initial=0)) + 1


def _tasks(members: Members, thread_count: int) -> list[Members]:
    count = min(len(members), 1 if thread_count == 1 else _TASKS_A_THREAD * thread_count)
    return np.array_split(np.ascontiguousarray(members), count) if count else []
