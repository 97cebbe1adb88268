"""The public functions that align a family. Each checks its options and calls a method."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from adp import blas
from adp.errors import InputError
from adp.io import Alphabet
from adp.msa.alignment import MultipleAlignment, alignment_from_layout
from adp.msa.blocks import Subalignment
from adp.msa.exact.anytime import improvements
from adp.msa.exact.optima import Optimum
from adp.msa.family import Family
from adp.msa.forbidden import has_no_alignment, repair_layout, repair_merger
from adp.msa.guide_trees.guides import CLUSTERINGS
from adp.msa.methods import METHODS, advice_for, chosen_for, method_named
from adp.msa.progressive.profiles import Aligner
from adp.msa.scoring import UNIT_COSTS, Scoring
from adp.msa.task import Budget, Progress, Task
from adp.msa.trees import tree_for
from adp.sequences.scoring import Number
from adp.settings import memory_budget


@blas.one_thread()
def align(
    sequences: object,
    method: str = "auto",
    *,
    scoring: Scoring | None = None,
    tree: object = None,
    weights: Any = None,
    alphabet: Alphabet | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> MultipleAlignment | None:
    """Align a list of sequences or records, or a mapping from names to sequences.

    `tree` is `"upgma"`, `"nj"`, or a tree on the sequences' names. `progress(stage, done, total)`
    is called as the work goes on. The result is None if every alignment has a forbidden step.
    """
    family = Family.of(sequences, alphabet)
    if method == "auto":
        method = chosen_for(family, scoring is not None, memory_budget(memory))
    task = _task(family, method, scoring, tree, weights, memory, time_limit, progress)
    if METHODS[method].is_exact:
        return _optimum(task, method).best
    uses_tree_score = METHODS[method].uses_tree_score
    if has_no_alignment(task):
        if uses_tree_score:
            raise InputError(
                f"the method {method!r} builds its tree from distances, and with these forbidden "
                "steps the distance of two of the sequences is infinite"
            )
        return None
    layout, used_tree = METHODS[method].load()(task)
    return alignment_from_layout(
        family, layout if uses_tree_score else repair_layout(task, layout), used_tree, method
    )


@blas.one_thread()
def optimum(
    sequences: object,
    method: str = "astar",
    *,
    scoring: Scoring | None = None,
    tree: object = None,
    weights: Any = None,
    alphabet: Alphabet | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """The optimal score, with all alignments that reach it.

    `"astar"`, `"carrillo-lipman"` and `"table"` maximise the sum of pairs, and `"sankoff"` the
    score on `tree`.
    """
    if method == "auto" or not method_named(method).is_exact:
        exact = ", ".join(name for name, each in METHODS.items() if each.is_exact)
        raise InputError(f"the method {method!r} is not exact; choose from {exact}")
    family = Family.of(sequences, alphabet)
    task = _task(family, method, scoring, tree, weights, memory, time_limit, progress)
    return _optimum(task, method)


def improving(
    sequences: object,
    *,
    scoring: Scoring | None = None,
    weights: Any = None,
    alphabet: Alphabet | None = None,
    memory: int | str | None = None,
    time_limit: float | None = None,
) -> Iterator[tuple[MultipleAlignment, Number]]:
    """Alignments with ever higher sums of pairs, each with its score. The last one is optimal.

    There are none if every alignment has a forbidden step.
    """
    family, method = Family.of(sequences, alphabet), "iterated-dca"
    task = _task(family, method, scoring, None, weights, memory, time_limit, None)
    with blas.one_thread():
        found = iter(()) if has_no_alignment(task) else improvements(task)
    next_improvement = blas.one_thread()(lambda: next(found, None))
    return (
        (
            alignment_from_layout(family, layout, None, method),
            task.scheme.unscaled(score, task.pair_weights[1]),
        )
        for layout, score in iter(next_improvement, None)
    )


@blas.one_thread()
def merge(
    first: object, second: object, *, scoring: Scoring | None = None
) -> MultipleAlignment | None:
    """Align two alignments to each other, keeping the columns of both.

    The result is None if every way to do so has a forbidden step between a row of each.
    """
    a, b = map(MultipleAlignment.from_rows, (first, second))
    family = Family.of([*a, *b])
    task = Task(family, Budget("merging", "merge shorter stretches", None, None), scoring)
    aligner = Aligner(task, np.ones(len(family)))
    blocks = (
        Subalignment.of(dict(enumerate(map(np.flatnonzero, each.layout), start)))
        for each, start in ((a, 0), (b, len(a)))
    )
    layout = repair_merger(task, aligner.merged(*blocks).layout(), len(a))
    return None if layout is None else alignment_from_layout(family, layout)


def _optimum(task: Task, method: str) -> Optimum:
    # A search would otherwise go to great lengths for the alignment with the fewest such steps.
    if not METHODS[method].uses_tree_score and has_no_alignment(task):
        return Optimum(task, method, None)
    return Optimum(task, method, METHODS[method].load())


def _task(
    family: Family,
    name: str,
    scoring: Scoring | None,
    tree: object,
    weights: Any,
    memory: int | str | None,
    time_limit: float | None,
    progress: Progress | None,
) -> Task:
    method = method_named(name)
    for option, value in (("scoring", scoring), ("tree", tree), ("weights", weights)):
        if value is not None and option not in method.options:
            takers = ", ".join(other for other, each in METHODS.items() if option in each.options)
            raise InputError(f"the method {name!r} takes no {option}; these do: {takers}")
    if scoring is None and method.uses_tree_score:
        scoring = UNIT_COSTS
    budget = Budget(f"the method {name!r}", advice_for(name, family), memory, time_limit)
    if tree is None or (isinstance(tree, str) and tree in CLUSTERINGS):
        return Task(family, budget, scoring, weights, tree, progress)
    return Task(family, budget, scoring, weights, tree_for(tree, family.names), progress)
