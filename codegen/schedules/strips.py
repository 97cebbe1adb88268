"""The schedule for two-track linear grammars: skewed strips, held in registers.

Each lane owns a run of consecutive rows, and works one column behind the lane before it. So a step
goes down all the runs at once, values from above stay in registers, and values from the left wait
in a small array. The same step serves a batch, where each lane has inputs of its own. The loops
around the step are in strips.pxi and batch.pxi.
"""

from adp.codegen.grids.kernel import GridKernel, cheapest_stencil
from adp.codegen.question import Question


def generate(question: Question) -> str:
    stencil = cheapest_stencil(question)
    if question.rows is not None and not stencil.grid.earlier:
        return GridKernel(question, stencil).text("batch", ["batch"], "one input a lane")
    entries = ["clear", "columns", "tile", "conclude"]
    return GridKernel(question, stencil).text("strips", entries, "skewed strips in registers")
