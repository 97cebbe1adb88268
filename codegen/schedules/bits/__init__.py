"""The schedule for unit costs and longest common subsequences: one bit a cell.

It generates nothing. The bit vectors are hand-written, and `proof` finds when they apply.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime import bits
from adp.codegen.schedule import BatchJob, Members, Schedule
from adp.codegen.schedules.bits import batches
from adp.codegen.schedules.bits.proof import UnitCost, unit_cost
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.model.inputs import Codes
from adp.model.packing import Packed

_BITS = Lanes("bits", 1, "one bit a cell")


class _Scored:
    __slots__ = ("score",)
    out_of_range = False

    def __init__(self, costs: UnitCost, codes: Sequence[Codes], *_: object) -> None:
        substitutions, constant, per_first, per_second, per_edit = costs
        first, second = codes
        edits = per_edit * bits.distance(first, second, substitutions)
        self.score = constant + (per_first * len(first) + per_second * len(second) + edits) // 2


class Bits(Schedule):
    name = "bits"
    questions = (Question.SCORE, Question.BATCH)
    setup_cost, candidate_cost = 0, 0.01
    is_generated = is_shipped = False
    reads_parameters = scores_matrices = True
    driver: Any = _Scored

    def layout(self, spec: KernelSpec, workload: Workload) -> Layout:
        costs = unit_cost(spec.recurrence, spec.algebra, workload.values)
        names = tuple(each.name for each in spec.recurrence.nonterminals)
        summary = "bit vectors, in a band that grows with the distance"
        if spec.question is Question.BATCH:
            summary = "bit vectors, with several short strings to a vector"
        return Layout(summary, costs.reason, streamed=names, details=costs._asdict())

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [_BITS]

    def bind(
        self, plan: KernelPlan, values: Mapping[str, Any], also: KernelPlan | None
    ) -> UnitCost:
        return UnitCost(**plan.layout.details)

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
