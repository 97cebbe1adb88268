"""The schedule for truth values whose rules only shift a line of cells, as in subset sum.

A line runs along the last index of a table. A rule is applied to 64 of its cells in one operation.
"""

from adp.codegen import cells
from adp.codegen.cells import Lanes, Semiring
from adp.codegen.plan import Layout
from adp.codegen.schedule import Schedule
from adp.codegen.spec import FILLING, KernelSpec
from adp.codegen.workload import Workload
from adp.errors import NotApplicable

_BITS = cells.TRUTH8._replace(description="one bit for a cell's value, and one for having any")


class Bitsets(Schedule):
    name = "bitsets"
    questions = FILLING
    setup_cost, candidate_cost = 900, 0.02

    def layout(self, spec: KernelSpec, workload: Workload) -> Layout:
        if spec.semiring is not Semiring.TRUTH:
            raise NotApplicable("the algebra does not join truth values")
        return super().layout(spec, workload)

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        from adp.codegen.schedules.bitsets.kernel import generate

        return generate(spec)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [_BITS]


SCHEDULE = Bitsets()
