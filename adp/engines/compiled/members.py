"""Asks one question of the members of a batch, one at a time but with no Python between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.analysis import additive
from adp.codegen.plan import KernelPlan
from adp.codegen.runtime import tables as runtime
from adp.codegen.runtime import threads
from adp.codegen.runtime.faults import Fault
from adp.codegen.schedule import BatchJob, Members
from adp.codegen.spec import KernelSpec
from adp.engines.compiled.runner import Runner
from adp.engines.interface import Tolerance
from adp.errors import LimitError
from adp.model.graph import shape_of
from adp.model.packing import Packed, as_array

_TASKS_A_THREAD = 8


class Varying(NamedTuple):
    """A parameter with a value for each member. The arrays lie end to end in `flat`.

    `shapes` has a row for each member, which is empty for a single number.
    """

    flat: NDArray[Any]
    shapes: NDArray[np.int64]

    @property
    def offsets(self) -> NDArray[np.int64]:
        return np.append(0, np.cumsum(self.shapes.prod(axis=1)))

    def member(self, number: int) -> Any:
        start, shape = self.offsets[number], tuple(self.shapes[number])
        value = self.flat[start : start + int(np.prod(shape))].reshape(shape)
        return value if shape else value.item()

    def members(self) -> list[Any]:
        if not self.shapes.shape[1]:
            return list(self.flat.tolist())
        pieces = zip(pairwise(self.offsets.tolist()), self.shapes.tolist(), strict=True)
        return [self.flat[start:end].reshape(shape) for (start, end), shape in pieces]


@dataclass(frozen=True)
class Ask:
    """`values` stand in for the runner's. `found` takes each member's derivation or count."""

    question: int
    spec: KernelSpec
    varying: Mapping[str, Varying] = field(default_factory=dict)
    values: Mapping[str, Any] | None = None
    found: list[Any] | None = None
    tolerance: Tolerance = field(default_factory=Tolerance)


def run_singly(runner: Runner, job: BatchJob, members: Members, ask: Ask) -> None:
    """Leaves the outcome of a member alone if only the way of a single call can deal with it."""
    if len(members := unsolved(job, members)):
        for plan in usable_plans(runner, job, members, ask):
            run_plan(runner, plan, job, members, ask)
            runner.last = plan
            if not len(members := unsolved(job, members)):
                return


def usable_plans(runner: Runner, job: BatchJob, members: Members, ask: Ask) -> Iterator[KernelPlan]:
    """Those for the median lengths. A proof about one member's parameters holds for no other."""
    lengths = np.sort(job.lengths[:, members])[:, len(members) // 2].tolist()
    plans = runner.plans(ask.spec, lengths)
    return (plan for plan in plans if not (ask.varying and plan.schedule.reads_parameters))


def unsolved(job: BatchJob, members: Members) -> Members:
    outcomes = job.outcomes[members]
    return members.compress((outcomes != runtime.VALUED) & (outcomes != runtime.UNDERIVED))


def run_plan(runner: Runner, plan: KernelPlan, job: BatchJob, members: Members, ask: Ask) -> None:
    running = max(1, min(job.threads, len(members)))
    if not plan.schedule.is_generated:
        threads.each(partial(_solve_in_python, runner, plan, job, ask), members.tolist(), running)
        return
    bound = runner.bound(plan) if ask.values is None else runner.bind(plan, ask.values)
    places, tracing, traced = _places(plan, job, ask.varying), None, None
    if ask.found is not None:
        tracing, traced = _tracing(runner, ask), _places(runner.candidates_plan, job, ask.varying)

    def run(task: Members) -> None:
        # A member that passes one thread's share of the budget gets all of it in a single call.
        with suppress(LimitError):
            runtime.run_members(
                ask.question,
                plan.schedule.driver,
                bound,
                runtime.Member(*places),
                np.ascontiguousarray(task),
                job.budget // running,
                job.values,
                job.outcomes,
                ask.found,
                tracing,
                traced and runtime.Member(*traced),
            )

    tasks = [members]
    if running > 1:
        longest_first = members[np.argsort(-job.lengths[:, members].sum(axis=0), kind="stable")]
        count = min(len(members), _TASKS_A_THREAD * running)
        tasks = [longest_first[k::count] for k in range(count)]
    threads.each(run, tasks, running)


def _solve_in_python(
    runner: Runner, plan: KernelPlan, job: BatchJob, ask: Ask, member: int
) -> None:
    codes = [each[member] if isinstance(each, Packed) else each for each in job.tracks]
    kept = "score" if ask.found is None else "any"
    with suppress(LimitError, Fault):
        filled = plan.schedule.driver(runner.bound(plan), codes, job.budget, kept)
        if filled.score is None:
            return
        if ask.found is not None:
            ask.found[member] = _tracing(runner, ask).answer(ask.question, codes, filled)
            if ask.found[member] is None:
                return
        job.values[member], job.outcomes[member] = filled.score, runtime.VALUED


def _tracing(runner: Runner, ask: Ask) -> runtime.Tracing:
    spec, lister = runner.spec, runner.bound(runner.candidates_plan)
    terms = additive.most_terms(spec.algebra, spec.recurrence)
    shape, conditional = shape_of(spec.recurrence), spec.algebra.has_conditions
    return runtime.Tracing(lister, shape, conditional, terms, tuple(ask.tolerance))


def _places(
    plan: KernelPlan, job: BatchJob, varying: Mapping[str, Varying]
) -> tuple[NDArray[np.int64], NDArray[np.int64], Sequence[Any]]:
    """For `runtime.Member`: each member's slots, their numbers, and the arrays they point into."""
    columns: list[Any] = []
    held = []
    for track, lengths in zip(job.tracks, job.lengths, strict=True):
        codes = track.codes if isinstance(track, Packed) else as_array(track, np.int32)
        starts = track.offsets[:-1] * codes.strides[0] if isinstance(track, Packed) else 0
        columns += [runtime.address(codes) + starts, lengths]
        held.append(codes)
    slots = plan.layout.slots
    numbers = [k for k, slot in enumerate(slots) if slot.name in varying or slot.kind == "width"]
    for kind, name, detail in (slots[k] for k in numbers):
        if kind == "width":
            columns.append(held[int(detail)].shape[1])
            continue
        if isinstance(detail, int):
            columns.append(varying[name].shapes[:, detail])
            continue
        flat = np.ascontiguousarray(varying[name].flat, float if detail == "float" else np.int64)
        starts = varying[name].offsets[:-1]
        # A failed index reads entry 0, which an empty array at the very end does not have.
        first = runtime.address(flat) + 8 * np.where(starts < len(flat), starts, 0)
        columns.append(flat.view(np.int64) if kind == "value" else first)
        held.append(flat)
    places = np.empty((job.lengths.shape[1], len(columns)), np.int64)
    for k, column in enumerate(columns):
        places[:, k] = column
    return places, np.array(numbers, np.int64), held
