"""Iterated divide-and-conquer alignment, which can be stopped at any time.

Its blocks double in length until one holds the whole family, so at worst it costs what A* does.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

from adp.errors import LimitError, Warning
from adp.msa.exact.divide import improving_layouts
from adp.msa.family import Array
from adp.msa.forbidden import repair_layout
from adp.msa.progressive.profile_methods import fast
from adp.msa.scoring import Scoring
from adp.msa.task import Budget, MethodResult, Task


def improvements(task: Task) -> Iterator[tuple[Array, int]]:
    """Ever better layouts and their scores. A quick one comes first, whatever the time limit."""
    untimed = Budget(task.budget.job, task.budget.advice, task.budget.memory, math.inf)
    start, _ = fast(replace(task, budget=untimed, scoring=task.scoring or Scoring()))
    return improving_layouts(task, repair_layout(task, start))


def iterated(task: Task) -> MethodResult:
    """The optimum; or, with a warning, the best so far when a limit or Ctrl-C stops the search."""
    steps = improvements(task)
    best, _ = next(steps)
    try:
        for layout, _ in steps:
            best = layout
    except (LimitError, KeyboardInterrupt) as stop:
        reason = str(stop).partition(";")[0] or "the search was interrupted"
        message = f"{reason}; this is the best alignment so far, and may not be optimal"
        warnings.warn(message, Warning, stacklevel=3)
    return best, None
