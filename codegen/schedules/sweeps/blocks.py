"""Writes the loops over blocks of rows and tiles of starts, for a program that is blocked."""

from collections.abc import Sequence

from adp.codegen.cython.module import Module
from adp.codegen.cython.sweeps import Inside
from adp.codegen.ir.loops import LONGEST, SHORTEST, SLOT
from adp.codegen.passes.rows import Program
from adp.codegen.schedules.sweeps.tiles import BLOCK_ROWS


def write_blocks(module: Module, program: Program, after: Sequence[str]) -> None:
    """The function that computes the rows from `first_row` up to `end_row`."""
    assert program.rows
    with module.function("void", "advance", "int64_t first_row, int64_t end_row", entry=True) as f:
        statements, row = Inside(f), f.variable(program.rows.variable)
        with f.block("while first_row < end_row"):
            f.assign("stop", "int64_t", f"int_min(first_row + {BLOCK_ROWS}, end_row)")
            f.assign("edge", "int64_t", "(stop - 1) // TILE_WIDTH * TILE_WIDTH")
            with f.block("while edge >= 0"):
                with f.block(f"for {row} in range(int_max(first_row, edge), stop)"):
                    f.line(f"{f.variable(SLOT)} = {row} - first_row")
                    f.line(f"{f.variable(LONGEST)} = {row} - edge")
                    f.line(f"{f.variable(SHORTEST)} = {row} - edge - (TILE_WIDTH - 1)")
                    statements.spend("1")
                    statements.write(program.row)
                f.line("edge -= TILE_WIDTH")
            if program.collect:
                with f.block("if job.collecting"), f.block(f"for {row} in range(first_row, stop)"):
                    statements.write(program.collect)
            for line in after:
                f.line(line)
            f.line("first_row = stop")
