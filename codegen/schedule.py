"""What every schedule has: a name, a test of applicability, a cost, a generator and a driver."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.analysis.multiplicative import is_product
from adp.codegen import rewrites
from adp.codegen.build import kernels
from adp.codegen.cells import Lanes
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime.tables import Bound, Filled, Rows
from adp.codegen.spec import FILLING, KernelSpec, Question
from adp.codegen.workload import Workload
from adp.errors import NotApplicable
from adp.model.inputs import Codes
from adp.model.packing import Packed

Members = NDArray[np.int64]


@dataclass(frozen=True)
class BatchJob:
    """A batch in memory. `lengths` has a column for each member.

    A schedule writes each member's score into `values`, and what became of it into `outcomes`.
    Once a score is known to be worse than `cutoff` by more than 1, any other such score will do.
    """

    tracks: Sequence[Packed | Codes]
    lengths: NDArray[np.int64]
    values: NDArray[Any]
    outcomes: NDArray[np.int8]
    budget: int
    threads: int
    cutoff: int | None = None


class Schedule:
    """One way to run a recurrence. Each package in `schedules` has one, as `SCHEDULE`."""

    name: str
    questions: tuple[Question, ...]
    # Guesses in nanoseconds: to start, and for each candidate of the busiest rule.
    setup_cost: float
    candidate_cost: float
    # A vector kernel also evaluates candidates that do not exist, so its faults prove nothing.
    is_exact = False
    # Whether its kernels are generated, and whether `adp build` and the wheel carry them.
    is_generated = is_shipped = True
    # Whether its proof holds only for the values that the parameters have.
    reads_parameters = False
    # Whether it has `score_matrix`.
    scores_matrices = False
    # Whether it stops with a fault on inputs that do not suit it, as a matter of course.
    may_give_up = False
    # Takes what `bind` gives, the tracks' codes, the memory budget, what to keep, and the threads.
    driver: Callable[..., Filled] = Rows

    def serves(self, spec: KernelSpec) -> bool:
        """Whether it answers this kind of question at all."""
        if spec.question is Question.BATCH and not spec.reads_single_symbols:
            return False
        return spec.question in self.questions and (spec.cell is None or spec.cell.is_score)

    def cost(self, spec: KernelSpec, workload: Workload) -> float:
        """A guess in nanoseconds, which needs no proof. Infinity means only when asked for."""
        return self.setup_cost + self.candidate_cost * workload.candidates

    def variant(self, spec: KernelSpec) -> KernelSpec:
        """The spec without what makes no difference to the source, so that kernels are shared."""
        question = Question.SCORE if spec.question in FILLING else spec.question
        return replace(spec, question=question, cpu=None)

    def rewritten(self, spec: KernelSpec) -> KernelSpec:
        """The spec that its kernel runs. An exact kernel reports the faults of the user's rules."""
        return rewrites.rewritten(spec) if self.is_generated and not self.is_exact else spec

    def written(self, spec: KernelSpec) -> tuple[str, Layout]:
        """What `generate` makes of the rewritten spec, with the rewrites named in the summary."""
        source, layout = self.generate(spec := self.rewritten(spec))
        return source, replace(layout, summary="; ".join([layout.summary, *spec.rewrites]))

    def generate(self, spec: KernelSpec) -> tuple[str, Layout]:
        """The Cython source and its layout. Raises `NotApplicable` where the proof fails."""
        raise NotImplementedError

    def layout(self, spec: KernelSpec, workload: Workload) -> Layout:
        if spec.cell is None and not self.is_exact:
            raise NotApplicable(
                "the algebra is neither a sum nor a product of its children and a weight"
            )
        return kernels.layout(self, self.variant(spec))

    def lanes(self, spec: KernelSpec) -> list[Lanes]:
        """The number systems that it can run in, the narrowest first."""
        return list(spec.cell.lanes) if spec.cell else []

    def lanes_to_try(self, spec: KernelSpec, layout: Layout, workload: Workload) -> list[Lanes]:
        """Those that are likely to hold the scores."""
        symbols = 0 if layout.is_bounded else sum(workload.lengths)
        return [
            each
            for each in self.lanes(spec)
            if each.largest_parameter is None
            or (
                symbols <= (each.most_symbols or 0)
                and workload.parameters_within(each.largest_parameter)
            )
        ]

    def bind(self, plan: KernelPlan, values: Mapping[str, Any], also: KernelPlan | None) -> Any:
        """Gives the kernel its parameters. If it has to be built, a spare core builds `also`."""
        spec = plan.spec
        watches = self.is_exact and is_product(spec.algebra, spec.recurrence)
        choice, tracks = spec.algebra.choice or "", len(spec.recurrence.tracks)
        return Bound(kernels.load(plan, also), values, tracks, spec.holds_floats, choice, watches)

    def run_batch(
        self,
        plan: KernelPlan,
        bind: Callable[[], Bound],
        job: BatchJob,
        workload: Workload,
        members: Members,
    ) -> Members:
        """Scores those of the members that suit it. Gives the ones that wider lanes should try."""
        raise NotImplementedError

    def score_matrix(self, bound: Any, first: Packed, second: Packed, threads: int) -> NDArray[Any]:
        """The score of each member of `first` against each of `second`."""
        raise NotImplementedError
