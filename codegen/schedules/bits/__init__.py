"""The schedule for unit costs and longest common subsequences: one bit a cell.

It generates nothing. The bit vectors are hand-written, and `proof` finds when they apply.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.schedule import Schedule
from adp.codegen.schedules.bits.proof import UnitCost, unit_cost
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.model.inputs import Codes

_BITS = Lanes("bits", 1, "one bit a cell")


class _Scored(NamedTuple):
    score: int
    out_of_range: bool = False


def _score(costs: UnitCost, codes: Sequence[Codes], *_: object) -> Any:
    return _Scored(costs.score(*codes))


class Bits(Schedule):
    name = "bits"
    questions = (Question.SCORE,)
    setup_cost, candidate_cost = 0, 0.01
    is_generated = is_shipped = False
    driver = staticmethod(_score)

    def layout(self, spec: KernelSpec, workload: Workload) -> Layout:
        costs = unit_cost(spec.recurrence, spec.algebra, workload.values)
        names = tuple(each.name for each in spec.recurrence.nonterminals)
        summary = "bit vectors, in a band that grows with the distance"
        return Layout(summary, costs.reason, streamed=names, details=costs._asdict())

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [_BITS]

    def bind(
        self, plan: KernelPlan, values: Mapping[str, Any], also: KernelPlan | None
    ) -> UnitCost:
        return UnitCost(**plan.layout.details)


SCHEDULE = Bits()
