"""The schedule for similar sequences, whose work follows their difference.

`automaton`, `costs` and `proof` derive a model of affine gaps that bounds the grammar's scores.
Wavefronts find that model's optimum, and the cells near its optimal paths. The kernel of `strips`
then fills only those cells, or a band. Where the model is exact, a score needs no kernel at all.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime.tables import Bound
from adp.codegen.schedule import Schedule
from adp.codegen.schedules.pruned.automaton import automaton
from adp.codegen.schedules.pruned.driver import Pruner
from adp.codegen.schedules.strips import SCHEDULE as STRIPS
from adp.codegen.spec import KernelSpec, Question
from adp.codegen.workload import Workload
from adp.errors import NotApplicable

_OFFSETS = Lanes("wavefronts", 4, "32-bit columns of wavefronts, and then the lanes of strips")
# Shorter inputs are done before pruning could pay for its start.
_SHORTEST = {Question.SCORE: 600, Question.OPTIMA: 1200}


class Pruned(Schedule):
    name = "pruned"
    questions = tuple(_SHORTEST)
    # It is tried just before the full table, which is what it costs at most.
    setup_cost, candidate_cost = STRIPS.setup_cost - 1, STRIPS.candidate_cost
    is_generated = is_shipped = False
    reads_parameters = may_give_up = True
    driver: Any = staticmethod(Pruner.solve)

    def cost(self, spec: KernelSpec, workload: Workload) -> float:
        if len(workload.lengths) != 2 or min(workload.lengths) < _SHORTEST[spec.question]:
            return math.inf
        return self.setup_cost + self.candidate_cost * math.prod(workload.lengths)

    def layout(self, spec: KernelSpec, workload: Workload) -> Layout:
        proof = _pruner(spec, workload.values, insists=False).general
        details = {"insists": workload.schedule == self.name}
        summary = (
            "only the cells near optimal paths are filled, unless the inputs are too far apart"
        )
        why = "each letter's gain can be taken out, which leaves every gap a cost"
        if proof and proof.model:
            summary = f"wavefronts find the cost; {summary}"
        if proof and proof.model and proof.relaxation.is_exact:
            why = "with these parameters, its optimum is that of mismatches and affine gaps"
        names = tuple(each.name for each in spec.recurrence.nonterminals)
        return Layout(summary, why, streamed=names, details=details)

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        return [_OFFSETS]

    def bind(self, plan: KernelPlan, values: Mapping[str, Any], also: KernelPlan | None) -> Pruner:
        return _pruner(plan.spec, values, plan.layout.details["insists"])


def _pruner(spec: KernelSpec, values: Mapping[str, Any], insists: bool) -> Pruner:
    # A region that is covered one letter at a time is a state like any other.
    stepped = STRIPS.rewritten(spec := replace(spec, question=Question.TABLES))
    found = automaton(stepped.recurrence, stepped.algebra)
    if isinstance(found, str):
        raise NotApplicable(found)
    bound: dict[Lanes, Bound] = {}

    def kernels(lengths: Sequence[int]) -> Iterator[Bound]:
        with suppress(NotApplicable, NoCompiler):
            layout = STRIPS.layout(spec, workload := Workload(spec.recurrence, lengths, values))
            for lanes in STRIPS.lanes_to_try(spec, layout, workload):
                if lanes not in bound:
                    bound[lanes] = STRIPS.bind(
                        KernelPlan(spec, STRIPS, layout, lanes), values, None
                    )
                yield bound[lanes]

    return Pruner(found, values, spec.sign, kernels, insists)


SCHEDULE = Pruned()
