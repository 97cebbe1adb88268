"""The general vector schedule. Each rule is swept along the last axis of its table.

For intervals that axis is the length, and the loops over a rule's splits stand outside the sweep,
so a guard on the split is tested once for a whole line. For several tracks the sweep runs along an
anti-diagonal, and for one track with indexes along the last index. A rule that reads the line being
filled is applied cell by cell, and each cell is swept onward as soon as it is final.
"""

from adp.codegen import cells
from adp.codegen.cells import Lanes
from adp.codegen.plan import Layout
from adp.codegen.schedule import Schedule
from adp.codegen.spec import FILLING, KernelSpec, Question
from adp.codegen.workload import Workload

# With fewer candidates than this, an ensemble is not worth a second kernel for plain doubles.
_FEW_CANDIDATES = 500


class Sweeps(Schedule):
    name = "sweeps"
    questions = (*FILLING, Question.OUTSIDE)
    setup_cost, candidate_cost = 900, 0.2

    def serves(self, spec: KernelSpec) -> bool:
        return spec.question in self.questions

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        from adp.codegen.schedules.sweeps.kernel import generate

        return generate(spec)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        found = [each for each in super().lanes(spec) if each is not cells.INT8]
        # Outside values are not checked cell by cell, so they need the widest lanes.
        is_max_plus = spec.semiring is not None and spec.semiring.is_max_plus
        return found[-1:] if spec.question is Question.OUTSIDE and is_max_plus else found

    def lanes_to_try(self, spec: KernelSpec, layout: Layout, workload: Workload) -> list[Lanes]:
        found = super().lanes_to_try(spec, layout, workload)
        is_brief = workload.schedule == "auto" and workload.candidates < _FEW_CANDIDATES
        return [each for each in found if not (is_brief and each is cells.EXPONENTIALS)]


SCHEDULE = Sweeps()
