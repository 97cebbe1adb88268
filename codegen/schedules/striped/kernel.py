"""The schedule for low local scores: a whole column at once, in lanes that saturate.

Each lane owns a run of rows, as in a strip, but all are in one column and share one profile. A lane
so starts without what the lane before it hands down. That is mended afterwards, as far as it is
above zero, which is Farrar's idea (2007). The loops are in columns.pxi.
"""

from adp.codegen.grids.kernel import GridKernel, cheapest_stencil, has_profiles
from adp.codegen.ir.system import Unsuitable
from adp.codegen.question import Question
from adp.codegen.schedules.striped.proof import fades


def generate(question: Question) -> str:
    stencil = cheapest_stencil(question, one_profile=True)
    if not fades(stencil):
        raise Unsuitable("a value below zero may matter further down its column")
    if not has_profiles(stencil):
        raise Unsuitable("its scores depend on more than a few letters of the column")
    kernel = GridKernel(question, stencil)
    kernel.step.write_mend(kernel.module)
    return kernel.text("columns", ["conclude"], "a column at once")
