"""The schedule for unit costs and longest common subsequences: one bit a cell.

It generates nothing. The bit vectors are hand-written, and `proof` finds when they apply.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime import bits
from adp.codegen.runtime.tables import Grid
from adp.codegen.schedule import BatchJob, Members, Schedule
from adp.codegen.schedules.bits import batches
from adp.codegen.schedules.bits.corridors import Corridors
from adp.codegen.schedules.bits.proof import UnitCost, unit_cost
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.model.inputs import Codes
from adp.model.packing import Packed

_BITS = Lanes("bits", 1, "one bit a cell")
# Solutions of shorter inputs are found sooner in the whole table.
_SHORTEST_TRACED = 3000


class _Scored:
    __slots__ = ("score",)
    out_of_range = False

    def __init__(self, costs: UnitCost, codes: Sequence[Codes]) -> None:
        substitutions, constant, per_first, per_second, per_edit = costs
        first, second = codes
        edits = per_edit * bits.distance(first, second, substitutions)
        self.score = constant + (per_first * len(first) + per_second * len(second) + edits) // 2


def _solve(bound: UnitCost | Corridors, codes: Sequence[Codes], *options: Any) -> _Scored | Grid:
    return bound.fill(codes, *options) if isinstance(bound, Corridors) else _Scored(bound, codes)


class Bits(Schedule):
    name = "bits"
    questions = (Question.SCORE, Question.BATCH, Question.OPTIMA)
    setup_cost, candidate_cost = 0, 0.01
    is_generated = is_shipped = False
    reads_parameters = scores_matrices = True
    driver: Any = staticmethod(_solve)

    def cost(self, spec: KernelSpec, workload: Workload) -> float:
        if spec.question is Question.OPTIMA and min(workload.lengths, default=0) < _SHORTEST_TRACED:
            return math.inf
        return super().cost(spec, workload)

    def layout(self, spec: KernelSpec, workload: Workload) -> Layout:
        costs = unit_cost(spec.recurrence, spec.algebra, workload.values)
        insists = workload.schedule == self.name
        names = tuple(each.name for each in spec.recurrence.nonterminals)
        summary = "bit vectors, in a band that grows with the distance"
        if spec.question is Question.BATCH:
            summary = "bit vectors, with several short strings to a vector"
        if spec.question is Question.OPTIMA:
            Corridors(spec, workload.values, costs, insists)  # It refuses what it cannot fill.
            summary = "bit vectors find the optimal paths, and only the cells near them are filled"
        details = {**costs._asdict(), "insists": insists}
        return Layout(summary, costs.reason, streamed=names, details=details)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [_BITS]

    def bind(
        self, plan: KernelPlan, values: Mapping[str, Any], also: KernelPlan | None
    ) -> UnitCost | Corridors:
        details = dict(plan.layout.details)
        insists, costs = details.pop("insists"), UnitCost(**details)
        is_traced = plan.spec.question is Question.OPTIMA
        return Corridors(plan.spec, values, costs, insists) if is_traced else costs

    def run_batch(
        self,
        plan: KernelPlan,
        bind: Callable[[], Any],
        job: BatchJob,
        workload: Workload,
        members: Members,
    ) -> Members:
        batches.score_members(bind(), job, members)
        return members[:0]

    def score_matrix(self, bound: Any, first: Packed, second: Packed, threads: int) -> NDArray[Any]:
        return batches.score_matrix(bound, first, second, threads)


SCHEDULE = Bits()
