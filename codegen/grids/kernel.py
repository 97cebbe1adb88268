"""Writes what the kernels over a grid share: their leaves, their step, and the tables around."""

from collections.abc import Sequence

from adp.codegen.cython import entries
from adp.codegen.cython.lanes import into_lane, write_heaviest
from adp.codegen.cython.module import Function, Module, kind
from adp.codegen.cython.runs import ArrayRun, is_convex
from adp.codegen.cython.scalars import operand
from adp.codegen.cython.statements import Exact
from adp.codegen.grids.grid import as_grid
from adp.codegen.grids.stencil import Stencil, Transition
from adp.codegen.grids.step import Step
from adp.codegen.grids.vector_sums import PairSum, write_column, write_gathering
from adp.codegen.ir.nodes import Leaf
from adp.codegen.ir.system import Table
from adp.codegen.passes import lanewise, scalar_loops
from adp.codegen.plan import Layout
from adp.codegen.spec import KernelSpec
from adp.ir.builders import conjuncts
from adp.ir.expressions import Element, Expr, mentions, variables, walk

_KEY_BITS = 21


def cheapest_stencil(spec: KernelSpec, one_profile: bool = False) -> Stencil:
    grid = as_grid(spec)
    choices = (0, 1) if spec.row_track is None else (spec.row_track,)
    return min((Stencil(grid, rows, spec.semiring, one_profile) for rows in choices), key=_cost)


def has_profiles(stencil: Stencil) -> bool:
    """Whether a few letters of the column decide all its pair leaves, if it has any."""
    return not stencil.leaves["pair"] or _key(stencil, stencil.column) is not None


class GridKernel:
    def __init__(self, spec: KernelSpec, stencil: Stencil) -> None:
        self.module, self.step, self._stencil = Module(spec), Step(stencil), stencil
        margins = ("TOP_ROWS", "BOTTOM_ROWS", "LEFT_COLUMNS", "RIGHT_COLUMNS")
        self._counts = {
            **{f"{side.upper()}_LEAVES": len(leaves) for side, leaves in stencil.leaves.items()},
            **dict(zip(margins, stencil.margins, strict=True)),
            "VERTICAL": self.step.vertical,
            "HORIZONTAL": self.step.horizontal,
            "GRID_TABLES": len(stencil.grid.tables),
            "COLLECTORS": len(stencil.grid.collectors),
            "ROW_TRACK": stencil.rows,
            "ROWS_STAND_ALONE": int(stencil.rows_stand_alone),
            "WEIGHTS_A_CELL": 1 + sum(map(_weighs_within_cell, stencil.all_transitions)),
            "RELATIVE": int(stencil.is_relative),
            "SIGN": spec.sign,
        }
        module, lines = self.module, (f"    {k} = {v}" for k, v in self._counts.items())
        module.blocks += ["\n".join(["cdef enum:", *lines]), 'include "strip_state.pxi"']
        write_heaviest(module, _heaviest(stencil))
        _write_leaves(module, stencil)
        _write_pair_leaves(
            module, stencil, [_key(stencil, n) for n in (stencil.row, stencil.column)]
        )
        self.step.write(module)
        _write_around(module, stencil)
        entries.write_measure(module, None)

    def finished(
        self,
        included: str,
        exported: Sequence[str],
        shape: str,
        proof: str,
        loops: str,
        has_base: bool = False,
    ) -> tuple[str, Layout]:
        """`included` names the file that runs the steps, and `exported` its entries.

        With `has_base`, the lanes hold their values relative to a base that follows the scores.
        """
        module, stencil, grid = self.module, self._stencil, self._stencil.grid
        slots = 2 * len(module.tracks) + len(module.slots)
        module.blocks += [f"cdef enum:\n    SLOTS = {slots}", f'include "{included}.pxi"']
        module.entries += ["lanes", *exported]
        details = {
            **{name.lower(): value for name, value in self._counts.items()},
            "targets": grid.targets,
            # A band holds both corners, so it looks the same from either, but not from the others.
            "banded": grid.banded and len({name.endswith(".end") for name in grid.axes}) == 1,
            "reach": max(transition.across for transition in stencil.all_transitions),
            "busy_row_leaves": sum(not _is_marginal(stencil, n) for n in stencil.leaves["row"]),
        }
        layout = Layout(
            _summary(stencil, self.step, shape),
            proof,
            loops,
            streamed=tuple(table.name for table in grid.tables),
            is_bounded=has_base or any(map(stencil.restarts, grid.tables)),
            details=details,
        )
        return module.finished(layout)


def _key(stencil: Stencil, name: str) -> list[Expr] | None:
    """The letters that decide every pair leaf along an axis, away from the edges."""
    pairs = stencil.leaves["pair"]
    guards = [g for places in pairs.values() for need in places for g in conjuncts(need)]
    reading = [each for each in guards if mentions(each, Element)]
    return stencil.key(name, [*pairs, *reading]) if pairs else None


def _weighs_within_cell(transition: Transition) -> bool:
    weighs = transition.weights or any(constant for constant, _ in transition.carry)
    return bool(transition.carry and weighs and not (transition.down or transition.across))


def _heaviest(stencil: Stencil) -> lanewise.Bound:
    bounds: list[lanewise.Bound] = [(0, 1)]
    for transition in stencil.all_transitions:
        constants = [constant for constant, _ in transition.carry if constant][:1]
        bounds.append(lanewise.total(map(lanewise.bound, (*constants, *transition.weights))))
        bounds += map(lanewise.bound, transition.vectors)
    return lanewise.highest(bounds)


def _cost(stencil: Stencil) -> int:
    unkeyed = not has_profiles(stencil)
    arrays = (n for leaf in stencil.leaves["pair"] for n in walk(leaf) if isinstance(n, Element))
    strided = any(stencil.row in variables(index) for each in arrays for index in each.args[:-1])
    return 100 * unkeyed + 10 * (unkeyed and strided) + Step(stencil).horizontal


def _summary(stencil: Stencil, step: Step, shape: str) -> str:
    carried = f"{step.vertical} value(s) passed down and {step.horizontal} kept for each row"
    parts = [f"{shape}, with {carried}"]
    if any(stencil.vector_sum(node.args[0]) for node in stencil.leaves["pair"]):
        parts.append("sums over the entries of vectors are worked out for many rows at once")
    elif stencil.leaves["pair"]:
        keyed = has_profiles(stencil)
        parts.append(
            "scores come from a profile for each letter" if keyed else "scores are gathered"
        )
    return "; ".join(parts)


def _write_leaves(module: Module, stencil: Stencil) -> None:
    for side, name in (("fixed", None), ("row", stencil.row), ("column", stencil.column)):
        with module.function(
            "void", f"{side}_leaves", "int64_t place, lane *out, int64_t stride, bint on_boundary"
        ) as f:
            if name:
                f.line(f"{f.variable(name)} = place")
            for k, node in enumerate(stencil.leaves[side]):
                store = f"out[{k} * stride] = {_lane(f, stencil, node)}"
                if _is_marginal(stencil, node):
                    with f.block("if on_boundary"):
                        f.line(store)
                else:
                    f.line(store)


def _lane(f: Function, stencil: Stencil, node: Leaf) -> str:
    return into_lane(f, node.with_args([stencil.where_needed(node)]))


def _is_marginal(stencil: Stencil, node: Leaf) -> bool:
    """Whether only the code for the boundary reads a leaf."""
    used = [each for transition in stencil.all_transitions for each in transition.vectors]
    used += [mask for limits in stencil.domains.values() for mask in limits.masks]
    return node.role == "flag" and all(node not in lanewise.leaves(each) for each in used)


def _write_pair_leaves(module: Module, stencil: Stencil, keys: Sequence[list[Expr] | None]) -> None:
    pairs = stencil.leaves["pair"]
    for side, name, key in zip(("row", "column"), (stencil.row, stencil.column), keys, strict=True):
        with module.function("int64_t", f"{side}_key", "int64_t place") as f:
            if key is not None:
                f.line(f"{f.variable(name)} = place")
                tests = [t for places in pairs.values() for need in places for t in conjuncts(need)]
                ranges = [
                    t
                    for t in dict.fromkeys(tests)
                    if variables(t) <= {name} and stencil.key(name, [t]) is None
                ]
                with Exact(f).provided(ranges):
                    codes = [
                        f"(<int64_t>{operand(f, e)} << {_KEY_BITS * k})" if k else operand(f, e)
                        for k, e in enumerate(key)
                    ]
                    f.line(f"return {' | '.join(codes) or 0}")
            f.line("return NO_INT")
    sums = {
        node: PairSum(node, found, needs)
        for node, needs in pairs.items()
        if (found := stencil.vector_sum(node.args[0]))
    }
    write_gathering(module, list(sums.values()))
    rows = "const int64_t *rows, int64_t count, lane *gathered"
    parameters = f"int64_t place, {rows}, lane *out, int64_t stride"
    with module.function("void", "pair_leaves", parameters) as f:
        f.line(f"{f.variable(stencil.column)} = place")
        for number, node in enumerate(pairs):
            if node in sums:
                write_column(f, sums[node], f"out + {number} * stride")
            else:
                _write_pair_leaf(f, stencil, node, f"out + {number} * stride + k")


def _write_pair_leaf(f: Function, stencil: Stencil, node: Leaf, out: str) -> None:
    row, (need, *others) = f.variable(stencil.row), stencil.leaves["pair"][node]
    f.assign("k", "int64_t", "0")
    with f.block("while k < count"):
        f.line(f"{row} = rows[k]")
        if not others and is_convex(need) and (run := ArrayRun.of(f, node)):
            with f.block(f"if rows[count - 1] - {row} == count - 1 - k and {operand(f, need)}"):
                start = run.begin(f)
                f.assign("end", "int64_t", "count")
                f.line(f"{row} = rows[end - 1]")
                with f.block(f"while not {operand(f, need)}"):
                    f.line(f"end, {row} = end - 1, {row} - 1")
                run.finish(f, start, out, "end - k")
                f.line("k = end")
                f.line("continue")
        f.line(f"({out})[0] = {_lane(f, stencil, node)}")
        f.line("k += 1")


def _write_around(module: Module, stencil: Stencil) -> None:
    """The tables before and after the grid are few and small, so they are exact."""
    grid = stencil.grid
    system, spec = grid.around, module.spec
    for name, stages in (
        ("begin", system.stages[: grid.earlier]),
        ("finish", system.stages[grid.earlier :]),
    ):
        body = (scalar_loops.fill(system, stage, (), (), frozenset()) for stage in stages)
        entries.write_body(module, name, Exact, sum(body, ()))
    member = kind(spec.algebra.type)

    def read(f: Function, table: Table) -> None:
        if table not in grid.tables:
            entries.read_exact(f, table)
            return
        row, column = f.variable(stencil.row), f.variable(stencil.column)
        if table.nonterminal == 0:
            lengths = [f"job.slots[{2 * k + 1}].as_int" for k in (stencil.rows, 1 - stencil.rows)]
            with f.block(f"if {row} == {lengths[0]} and {column} == {lengths[1]}"):
                f.line(f"value[0] = job.collected[{len(grid.collectors) - 1}]")
                f.line(f"return has_{member}(value.as_{member})")
        f.line(f"return read_cell(job, {row}, {column}, {grid.tables.index(table)}, value)")

    parameters = "int64_t row, int64_t column, int64_t table, Slot *value"
    with module.function("bint", "read_cell", parameters) as f:
        f.assign("lanes", "lane *", "<lane *>job.locate(job, row, column)")
        f.line("return lanes != NULL and exact_from(lanes[table * LANES], job.base, SIGN, value)")
    entries.write_read(module, "read", system.tables, read)
    entries.write_row_of(module, grid.tables, lambda _: stencil.row)
