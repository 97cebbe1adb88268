"""The schedule for low local scores: a whole column at once, in 8-bit lanes (Farrar, 2007).

Each lane has a run of consecutive rows. All lanes are in the same column, and share one profile.
The first pass ignores vertical gaps that cross from one lane into the next. A second pass corrects
them (the lazy-F loop), and stops once they fall to zero. The loops are in striped.pxi.
"""

import math

from adp.analysis.band import BAND
from adp.codegen import cells
from adp.codegen.cells import Lanes
from adp.codegen.plan import Layout
from adp.codegen.runtime.tables import Striped as StripedDriver
from adp.codegen.schedule import Schedule
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload

# Shorter inputs leave too little to gain, and longer columns do not fit the first-level cache.
_LENGTHS = range(144, 6000)


class Striped(Schedule):
    name = "striped"
    questions = (Question.SCORE,)
    setup_cost, candidate_cost = 950, 0.05
    driver = StripedDriver

    def cost(self, spec: KernelSpec, workload: Workload) -> float:
        suits = BAND not in workload.values and all(each in _LENGTHS for each in workload.lengths)
        return super().cost(spec, workload) if suits else math.inf

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        from adp.codegen.schedules.striped.kernel import generate

        return generate(spec)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [each for each in super().lanes(spec) if each is cells.INT8]


SCHEDULE = Striped()
