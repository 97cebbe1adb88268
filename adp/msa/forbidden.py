"""Removes forbidden steps from the alignments that heuristics find.

A heuristic may take such a step between two rows that it never compares, or inside a stretch that
it has anchored. A greedy repair then splits columns or slides rows, and changes little else.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from adp.msa import _rows
from adp.msa.blocks import Subalignment
from adp.msa.family import Array
from adp.msa.scores import weighted_pairs
from adp.msa.task import Task

Groups = Sequence[Sequence[int]]
"""Rows whose alignment with each other is given, and is neither changed nor checked."""

# A group is tried at so many offsets before it is set beyond the end of the others.
_MOST_OFFSETS = 8


def has_no_alignment(task: Task) -> bool:
    """Whether every alignment has a forbidden step between two rows.

    If any gap is allowed, even one at an end, each letter can have a column to itself.
    """
    if task.scoring is None or not task.scheme.forbids_gaps or task.scheme.free_ends:
        return False
    return not _is_allowed(task, _flush_left(task), _weights(task))


def repair_layout(task: Task, layout: Array) -> Array:
    """A similar layout with no forbidden step. The caller has checked that one exists."""
    if task.scoring is None or task.scheme.forbidden is None:
        return layout
    # A pair of rows whose weight is zero may keep its forbidden steps.
    if task.weights is not None and _is_allowed(task, layout, _weights(task)):
        return layout
    if task.scheme.forbids_gaps and not task.scheme.free_ends:
        return _flush_left(task)
    return _rearranged(task, layout, [[row] for row in range(len(layout))])


def repair_merger(task: Task, layout: Array, first: int) -> Array | None:
    """Repairs the steps between the `first` rows and the others, or returns None if it cannot."""
    if task.scoring is None or task.scheme.forbidden is None:
        return layout
    groups = range(first), range(first, len(layout))
    across = np.zeros((len(layout),) * 2, np.int64)
    across[:first, first:] = 1
    if _is_allowed(task, layout, across):
        return layout
    if task.scheme.forbids_gaps and not task.scheme.free_ends:
        layout = _joined(layout, groups, [np.arange(len(_columns(layout, g))) for g in groups])
        return layout if _is_allowed(task, layout, across) else None
    return _rearranged(task, layout, groups)


def _weights(task: Task) -> Array | None:
    return None if task.weights is None else task.pair_weights[0]


def _is_allowed(task: Task, layout: Array, weights: Array | None) -> bool:
    return task.scheme.allows(weighted_pairs(task.family.coded_rows(layout), task.scheme, weights))


def _flush_left(task: Task) -> Array:
    lengths = task.family.lengths
    return np.asarray(np.arange(lengths.max()) < lengths[:, None])


def _rearranged(task: Task, layout: Array, groups: Groups) -> Array:
    move = _slide_groups if task.scheme.forbids_gaps else _split_columns
    return _joined(layout, groups, move(task, layout, groups))


def _columns(layout: Array, group: Sequence[int]) -> Array:
    """The columns in which a group has a letter."""
    return np.flatnonzero(layout[list(group)].any(axis=0))


def _joined(layout: Array, groups: Groups, targets: Sequence[Array]) -> Array:
    """The layout in which the columns of each group have moved to its targets."""
    places: dict[int, Array] = {}
    for group, target in zip(groups, targets, strict=True):
        columns = _columns(layout, group)
        places |= {row: target[layout[row, columns]] for row in group}
    return Subalignment.of(places).layout()


def _split_columns(task: Task, layout: Array, groups: Groups) -> list[Array]:
    """Splits each column. A group takes the first part that has no letter it may not pair with."""
    rows, letters = task.family.coded_rows(layout), len(task.scheme.pairs)
    clashes = np.pad(task.scheme.pairs == task.scheme.forbidden, (0, 1))
    # barred[k][column, letter] says that part k of the column cannot take that letter.
    barred: list[Array] = []
    targets = []
    for group in groups:
        columns = _columns(layout, group)
        own, parts = rows[list(group)][:, columns], np.full(len(columns), -1)
        part = 0
        while (waiting := parts < 0).any():
            if part == len(barred):
                barred.append(np.zeros((layout.shape[1], letters + 1), bool))
            fits = waiting & ~barred[part][columns, own].any(axis=0)
            barred[part][columns[fits]] |= clashes[own[:, fits]].any(axis=0)
            parts[fits], part = part, part + 1
        targets.append((columns, parts))
    return [columns * len(barred) + parts for columns, parts in targets]


def _slide_groups(task: Task, layout: Array, groups: Groups) -> list[Array]:
    """Removes each group's gaps, and slides it to the allowed offset that keeps most columns."""
    rows, gap = task.family.coded_rows(layout), len(task.scheme.pairs)
    columns = [_columns(layout, group) for group in groups]
    targets = [np.empty(0, np.int64)] * len(groups)
    # The rows so far, and the column among them that each of the old columns has become.
    placed, moved = np.empty((0, 0), np.uint8), np.full(layout.shape[1], -1)
    for k in sorted(range(len(groups)), key=lambda k: columns[k][:1].tolist()):
        own, steps = rows[list(groups[k])][:, columns[k]], np.arange(len(columns[k]))
        known = moved[columns[k]] >= 0
        votes = Counter((moved[columns[k]] - steps)[known].tolist())
        for offset in [*dict(votes.most_common(_MOST_OFFSETS)), placed.shape[1]]:
            trial = _stacked(placed, own, offset, gap)
            if _fits(task, trial, len(placed)):
                break
        shift = max(0, -offset)
        placed, targets = trial, [each + shift for each in targets]
        targets[k] = steps + offset + shift
        moved[moved >= 0] += shift
        moved[columns[k][~known]] = targets[k][~known]
    return targets


def _stacked(above: Array, below: Array, offset: int, gap: int) -> Array:
    """Coded rows, with those `below` starting `offset` columns after those `above`."""
    first, second = max(0, -offset), max(0, offset)
    width = max(first + above.shape[1], second + below.shape[1])
    rows = np.full((len(above) + len(below), width), gap, np.uint8)
    rows[: len(above), first : first + above.shape[1]] = above
    rows[len(above) :, second : second + below.shape[1]] = below
    return rows


def _fits(task: Task, rows: Array, earlier: int) -> bool:
    """Whether the later rows take no forbidden step with the `earlier` ones."""
    scores = (
        _rows.projection_scores(rows, row, np.arange(earlier), task.scheme).min(initial=0)
        for row in range(earlier, len(rows))
    )
    return all(map(task.scheme.allows, scores))
