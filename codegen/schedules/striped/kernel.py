"""Writes the kernel of the striped schedule."""

from adp.codegen.cells import INT8
from adp.codegen.grids.kernel import GridKernel, cheapest_stencil, has_profiles
from adp.codegen.plan import Layout
from adp.codegen.schedules.striped.proof import ignores_negatives
from adp.codegen.spec import KernelSpec
from adp.errors import NotApplicable


def generate(spec: KernelSpec) -> tuple[str, Layout]:
    if spec.cell is None or INT8 not in spec.cell.lanes:
        raise NotApplicable("its scores are not plain sums of integers")
    stencil = cheapest_stencil(spec, one_profile=True)
    if not ignores_negatives(stencil):
        raise NotApplicable("a value below zero may matter further down its column")
    if not has_profiles(stencil):
        raise NotApplicable("its scores depend on more than a few letters of the column")
    kernel = GridKernel(spec, stencil)
    kernel.step.write_lazy_f(kernel.module)
    proof = "as in local alignment, no value of zero or less matters further down its column"
    return kernel.finished("striped", ["conclude"], "a column at once", proof, "columns, then rows")
