"""The answers for one part of a batch: by kernels where they can, and else by single calls."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp import settings
from adp.analysis import additive
from adp.analysis.ranges import Ranges
from adp.codegen import cells
from adp.codegen.runtime import tables as runtime
from adp.codegen.runtime import threads
from adp.codegen.schedule import BatchJob, Members
from adp.engines.compiled import batches as kernel_batches
from adp.engines.compiled import members as singly
from adp.engines.compiled.ensembles import ensemble_spec
from adp.engines.compiled.members import Ask, Varying
from adp.engines.interface import Tolerance
from adp.engines.reference.outside import LARGEST_LOG
from adp.errors import NotApplicable
from adp.ir.expressions import BOOL, FLOAT, INT, NUMERIC, Expr, Extent
from adp.ir.intervals import Interval
from adp.model.objective import Objective
from adp.model.packing import Packed
from adp.solutions import rounding
from adp.solutions.ensembles.gradient import shaped_gradient, slope_plan
from adp.solving.batch import Batch, packed
from adp.solving.parts import Part
from adp.solving.result import Result

# A member's first optimal derivation and its score, or None.
Trace = tuple[runtime.Derivation, Any] | None

# The slopes of this many members are added up together, so that no sum depends on the threads.
_MEMBERS_A_SUM = 64

_score = attrgetter("score")


def _objective(part: Part) -> Objective | None:
    """The main one, if kernels can run it for all members."""
    with suppress(NotApplicable):
        algebra = part.objective.algebra
        if algebra.choice and algebra.type in NUMERIC and not _is_free(part):
            return part.objective
    return None


def _is_free(part: Part) -> bool:
    return part.program.is_free(part.program.algebra_name)


def _dtype(objective: Objective) -> type:
    return np.float64 if objective.algebra.type == FLOAT else np.int64


def scores_within(part: Part, cutoff: float) -> NDArray[Any]:
    """The scores, also masked where they are worse than the cutoff."""
    found, program = scores(part, cutoff), part.program
    values = np.ma.getdata(found)
    is_cost = program.recurrence.algebra(program.algebra_name).choice == "min"
    hidden = np.ma.getmaskarray(found) | (values > cutoff if is_cost else values < cutoff)
    # What lies under the mask must not depend on where a kernel stopped.
    values[hidden] = 0
    return np.ma.MaskedArray(values, hidden)


def score_matrix(part: Part, others: Batch) -> NDArray[Any]:
    """Each member on the first track against each of the others. It may raise `NotApplicable`."""
    program, objective = part.program, _objective(part)
    if objective is None or program.options.engine != "compiled" or not (part.count and others):
        raise NotApplicable("no kernel is needed or wanted")
    if objective.matrices or program.analysed.of_inputs:
        raise NotApplicable("the inputs must be checked pair by pair")
    tokens, batches = program.tokens(), (part.case.batches[0], others)
    pairs = zip(batches, program.recurrence.tracks, strict=True)
    first, second = tracks = [packed(batch, track, tokens) for batch, track in pairs]
    if part.may_fold(tracks):
        raise NotApplicable("whether U counts as T depends on the pair")
    thread_count = settings.thread_count(program.options.threads)
    found: NDArray[Any] = objective.present(
        kernel_batches.score_matrix(part.runner(objective), first, second, thread_count)
    )
    return found


def scores(part: Part, cutoff: float | None = None) -> NDArray[Any]:
    """In the declared algebra's units, and masked where the grammar derives nothing.

    A score that is worse than the cutoff may be replaced by another that is.
    """
    if not part.count:
        declared = part.program.recurrence.algebras.get(part.program.algebra_name)
        dtypes: dict[Any, type] = {FLOAT: np.float64, INT: np.int64, BOOL: bool}
        return np.zeros(0, dtypes.get(declared.type if declared else INT, object))
    if (objective := _objective(part)) is None:
        return _as_array([part.ask(k, _score) for k in range(part.count)])

    def work(job: BatchJob, members: Members) -> None:
        runner, varying = part.runner(objective), part.varying(objective)
        if cutoff is not None and abs(cutoff) != math.inf:
            job = replace(job, cutoff=round(Fraction(cutoff) * objective.scale))
        if not varying:
            kernel_batches.score_members(runner, job, members)
        singly.run_singly(runner, job, members, Ask(runtime.SCORE_OF, runner.spec, varying))
        if runner.spec.holds_floats:
            sizes = np.abs(job.values)
            job.outcomes[(sizes == math.inf) | ((sizes > 0) & (sizes < np.finfo(float).tiny))] = 0

    values, missing, left = part.solved(_dtype(objective), work)
    values = objective.present(values)
    for member in left:
        value = part.ask(member, _score)
        if isinstance(value, int) and abs(value) >= 2**63:
            values = values.astype(object)
        values[member], missing[member] = value or 0, value is None
    values = values.astype(bool) if objective.algebra.type == BOOL else values
    return np.ma.MaskedArray(values, missing) if missing.any() else values


def _as_array(found: list[Any]) -> NDArray[Any]:
    missing = np.array([each is None for each in found], bool)
    plain = [0 if each is None else each for each in found]
    is_numeric = all(type(e) in (float, bool) or (type(e) is int and abs(e) < 2**63) for e in plain)
    values = np.array(plain) if is_numeric else np.fromiter(plain, object, len(plain))
    return np.ma.MaskedArray(values, missing) if missing.any() else values


def traces(part: Part) -> list[Trace]:
    def of_result(result: Result) -> Trace:
        best = result.best
        return (best._derivation, best._score) if best else None

    return _from_tables(part, runtime.BEST_OF, lambda *trace: trace, None, of_result)


def counts(part: Part) -> list[int]:
    return _from_tables(part, runtime.COUNT_OF, lambda n, _: n, 0, attrgetter("count"))


def _from_tables(
    part: Part,
    question: int,
    answer: Callable[[Any, Any], Any],
    underived: Any,
    alone: Callable[[Result], Any],
) -> list[Any]:
    objective, recurrence = _objective(part), part.program.recurrence
    if objective is None or additive.weights(objective.algebra, recurrence) is None:
        return [part.ask(k, alone) for k in range(part.count)]
    found: list[Any] = [None] * part.count

    def work(job: BatchJob, members: Members) -> None:
        runner, tolerance = part.runner(objective), Tolerance()
        if objective.algebra.type != INT:
            if question == runtime.COUNT_OF or objective.algebra.has_conditions:
                raise NotApplicable("the ties between floats need a graph")
            tolerance = _margin(part, objective)
        varying = part.varying(objective)
        ask = Ask(question, runner.optima_spec, varying, found=found, tolerance=tolerance)
        singly.run_singly(runner, job, members, ask)

    values, missing, left = part.solved(_dtype(objective), work)
    pairs = zip(found, objective.present(values).tolist(), missing.tolist(), strict=True)
    answers = [underived if none else answer(each, score) for each, score, none in pairs]
    for member in left:
        answers[member] = part.ask(member, alone)
    return answers


def _margin(part: Part, objective: Objective) -> Tolerance:
    """One that holds for every member."""
    recurrence, values = part.program.recurrence, dict(objective.values)
    if any(group.descending for stage in recurrence.stages for group in stage):
        raise NotApplicable("the number of steps depends on the ranges of indexes")
    extents: dict[Expr, Interval] = {}
    for track, codes, lengths in zip(recurrence.tracks, part.tracks, part.lengths, strict=True):
        values[track.name] = codes.codes if isinstance(codes, Packed) else codes
        extents[Extent(track.name)] = Interval(int(lengths.min()), int(lengths.max()))
    for name, each in part.varying(objective).items():
        for axis, sizes in enumerate(each.shapes.T):
            extents[Extent(name, axis)] = Interval(int(sizes.min()), int(sizes.max()))
    steps = rounding.most_steps(recurrence, int(part.lengths.sum(axis=0).max()), lambda _: ())
    return rounding.of_any_sums(recurrence, objective.algebra, Ranges(values, extents), steps)


def _ensemble_objective(part: Part) -> Objective | None:
    objective = _objective(part)
    if objective is None or additive.weights(objective.declared, part.program.recurrence) is None:
        return None
    return objective.unscaled or objective


def _beta(objective: Objective, temperature: float) -> float:
    return (1 if objective.algebra.choice == "max" else -1) / temperature


def log_z(part: Part, temperature: float) -> NDArray[np.float64]:
    values, left = np.zeros(part.count), list(range(part.count))
    if objective := _ensemble_objective(part):

        def work(job: BatchJob, members: Members) -> None:
            runner = part.runner(objective)
            given = {**runner.values, cells.BETA: _beta(objective, temperature)}
            ask = Ask(runtime.SCORE_OF, ensemble_spec(runner.spec), part.varying(objective), given)
            singly.run_singly(runner, job, members, ask)
            _doubt_extremes(job)

        values, _, left = part.solved(np.float64, work)
    for member in left:
        values[member] = part.ask(member, lambda result: result.ensemble(temperature).log_z)
    return values


def _doubt_extremes(job: BatchJob) -> None:
    """A single call knows what to do where logs lose their digits, or nothing is derived."""
    job.outcomes[(job.outcomes == runtime.UNDERIVED) | ~(np.abs(job.values) <= LARGEST_LOG)] = 0


def gradient(part: Part, temperature: float) -> dict[str, Any]:
    """Summed over the members, or a list for a parameter or an input that varies."""
    if not part.count:
        fixed, mapped = _float_inputs(part)
        zeros = {name: np.zeros(each.shape) for name, each in fixed.items()}
        lists: dict[str, Any] = {name: [] for name in (*part.case.parameters, *mapped)}
        return shaped_gradient(part.program, zeros, 1.0) | lists
    with suppress(NotApplicable):
        if objective := _ensemble_objective(part):
            return _gradient_in_kernels(part, objective, _beta(objective, temperature))
    each = [part.ask(k, lambda r: r.ensemble(temperature).gradient()) for k in range(part.count)]
    return joined_gradients([{n: [v] if part.varies(n) else v for n, v in g.items()} for g in each])


def _float_inputs(part: Part) -> tuple[dict[str, Any], dict[str, Varying]]:
    """The tracks of floats that are held fixed, and those that are mapped over."""
    recurrence, fixed, mapped = part.program.recurrence, {}, {}
    for track, codes in zip(recurrence.tracks, part.tracks, strict=True):
        if track.numbers == FLOAT and isinstance(codes, Packed):
            widths = (np.full(part.count, each) for each in codes.codes.shape[1:])
            mapped[track.name] = Varying(codes.codes.ravel(), np.stack([codes.lengths, *widths], 1))
        elif track.numbers == FLOAT:
            fixed[track.name] = codes
    return fixed, mapped


def _gradient_in_kernels(part: Part, objective: Objective, beta: float) -> dict[str, Any]:
    plan, varying = slope_plan(objective.declared, part.program.recurrence), part.varying(objective)
    if plan.rest or not plan.tallies:
        raise NotApplicable("Python finds some of the slopes")
    fixed, mapped = _float_inputs(part)
    sources = {**objective.values, **fixed, **{name: each.flat for name, each in mapped.items()}}
    if not all(np.size(sources[name]) for name in plan.names):
        raise NotApplicable("a parameter or an input is empty")
    names, layouts = (*plan.names, *fixed, *mapped), varying | mapped
    slopes = {name: np.zeros(np.shape(sources[name]) or 1) for name in names}

    def add_up(job: BatchJob, members: Members) -> None:
        runner = part.runner(objective)
        ask = Ask(runtime.OUTSIDE_OF, ensemble_spec(runner.spec, plan.tallies), varying)
        for kernel in singly.usable_plans(runner, job, members, ask):
            gains = {name: np.zeros_like(each) for name, each in slopes.items()}
            values, by_member = {**runner.values, cells.BETA: beta}, dict(varying)
            for k, (name, array) in enumerate(gains.items()):
                values[f"tally.{k}"] = array
                if name in layouts:
                    by_member[f"tally.{k}"] = tally = Varying(array, _with_an_axis(layouts[name]))
                    values[f"tally.{k}"] = tally.member(0)
            job.outcomes[members] = 0
            singly.run_plan(
                runner, kernel, job, members, replace(ask, varying=by_member, values=values)
            )
            _doubt_extremes(job)
            if not len(singly.unsolved(job, members)):
                sums[int(members[0])] = gains
                return

    def work(job: BatchJob, members: Members) -> None:
        blocks = np.split(members, range(_MEMBERS_A_SUM, len(members), _MEMBERS_A_SUM))
        alone = replace(job, threads=1, budget=job.budget // min(job.threads, len(blocks)))
        threads.each(lambda block: add_up(alone, block), blocks, job.threads)

    sums: dict[int, dict[str, NDArray[np.float64]]] = {}
    if part.solved(np.float64, work)[2]:
        raise NotApplicable("a member needs wider numbers, or has an error to explain")
    slopes = {
        name: reduce(np.add, (sums[first][name] for first in sorted(sums))) for name in slopes
    }
    shared = {name: each for name, each in slopes.items() if name not in layouts}
    found = shaped_gradient(part.member_program(0), shared, beta)
    for name, layout in (part.given | mapped).items():
        flat = beta * slopes[name] + 0.0 if name in slopes else np.zeros(len(layout.flat))
        found[name] = layout._replace(flat=flat).members()
    return found


def _with_an_axis(parameter: Varying) -> NDArray[np.int64]:
    """The slope by a single number is an array of one."""
    return (
        parameter.shapes
        if parameter.shapes.shape[1]
        else np.ones((len(parameter.shapes), 1), np.int64)
    )


def joined_gradients(found: list[dict[str, Any]]) -> dict[str, Any]:
    from adp.sequences.matrix import Matrix

    def joined(values: list[Any]) -> Any:
        if isinstance(values[0], list):
            return [each for many in values for each in many]
        if isinstance(values[0], dict):
            return {key: sum(each[key] for each in values) for key in values[0]}
        if isinstance(values[0], Matrix):
            return Matrix(
                values[0].name, values[0].alphabet, reduce(np.add, (each.values for each in values))
            )
        return sum(values[1:], values[0])

    return {name: joined([each[name] for each in found]) for name in found[0]}
