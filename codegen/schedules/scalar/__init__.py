"""The schedule that is right for every grammar: one cell at a time, with every operation checked.

Its kernel also lists the candidates for a cell, which is how any schedule's tables are traced back.
"""

from adp.codegen.cells import CHECKED, Lanes
from adp.codegen.plan import Layout
from adp.codegen.schedule import Schedule
from adp.codegen.spec import FILLING, KernelSpec, Question


class Scalar(Schedule):
    name = "scalar"
    questions = (*FILLING, Question.CANDIDATES, Question.LISTS)
    setup_cost, candidate_cost = 0, 2
    is_exact = True

    def variant(self, spec: KernelSpec) -> KernelSpec:
        question = Question.LISTS if spec.question is Question.LISTS else Question.SCORE
        return KernelSpec(spec.recurrence, spec.algebra, None, question)

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        from adp.codegen.schedules.scalar.kernel import generate

        return generate(spec)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [CHECKED]


SCHEDULE = Scalar()
