"""Writes the kernels of the strips schedule."""

from adp.codegen.cells import Semiring
from adp.codegen.grids.kernel import GridKernel, cheapest_stencil, has_profiles
from adp.codegen.grids.tracing import write_first_step
from adp.codegen.plan import Layout
from adp.codegen.spec import KernelSpec, Question
from adp.errors import NotApplicable

_PROOF = "there are two tracks, and each rule steps back a fixed distance on both"


def generate(spec: KernelSpec) -> tuple[str, Layout]:
    stencil = cheapest_stencil(spec)
    kernel = GridKernel(spec, stencil)
    if spec.question is not Question.BATCH:
        if spec.semiring is Semiring.TRUTH and not has_profiles(stencil):
            raise NotApplicable("a test would be worked out one cell at a time")
        if spec.semiring is Semiring.INT_SUMS and not spec.rewrites:
            write_first_step(kernel.module, stencil)
        entries = ["clear", "columns", "tile", "conclude"]
        summary, loops = "skewed strips in registers", "strips of rows, then columns, then rows"
        return kernel.finished("strips", entries, summary, _PROOF, loops, stencil.is_relative)
    if stencil.grid.earlier:
        raise NotApplicable("each member would need tables of its own beside the grid")
    return kernel.finished(
        "batch", ["batch"], "one pair in each lane", _PROOF, "columns, then rows"
    )
