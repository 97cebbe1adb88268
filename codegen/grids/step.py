"""Writes one step of a strip: a column of cells in every lane.

The loop over rows is written twice. One copy serves the boundary: it tests the margins, and can
store every cell. The other serves the interior, and may assume what `in_order` has checked.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from adp.codegen.cython.lanes import folded, vector
from adp.codegen.cython.module import Function, Module
from adp.codegen.grids.sharing import shared_maxima
from adp.codegen.grids.stencil import Carry, Stencil, Transition
from adp.codegen.ir.nodes import Leaf
from adp.codegen.ir.system import Table
from adp.ir.expressions import Expr

# Correcting a few rows too many costs less than a branch that cannot be predicted.
_CORRECTED_TOGETHER = 4


class Step:
    """A carried value moves down a column in registers, and along a row through memory."""

    def __init__(self, stencil: Stencil) -> None:
        self._stencil, self._sharing = stencil, shared_maxima(stencil)
        depths: dict[Carry, int] = {}
        self._places: dict[tuple[Carry, int, int], int] = {}
        self.vertical = self.horizontal = 0
        for transition in stencil.all_transitions:
            depths[transition.carry] = max(transition.down, depths.get(transition.carry, 0))
            if (
                transition.across
                and (transition.carry, transition.down, transition.across) not in self._places
            ):
                self._places[transition.carry, transition.down, transition.across] = self.horizontal
                self.horizontal += transition.across
        self._late: set[Table] = set()
        for table, transitions in stencil.transitions.items():
            self._late.update([table] * any(map(self._is_late, transitions)))
        self._registers: dict[Carry, list[str]] = {}
        for carry, depth in depths.items():
            self._registers[carry] = [f"above{self.vertical + k}" for k in range(depth)]
            self.vertical += depth

    def _is_late(self, transition: Transition) -> bool:
        """Whether a transition waits for the row just above. Choices take such operands last."""
        if transition.across or transition.down:
            return (transition.down, transition.across) == (1, 0)
        return any(table in self._late for _, tables in transition.carry for table in tables)

    def write(self, module: Module) -> None:
        """`step` fills the rows from `r` up to `height`."""
        self._write_in_order(module)
        parameters = "bint on_boundary, int64_t r, int64_t height"
        with self._function(module, "step", parameters) as f:
            f.assign("edge", "int64_t", "strip.end_margin if r >= strip.end_interior else 0")
            f.line("edge = height if on_boundary else int_max(edge, strip.first_interior)")
            with f.block("while True"):
                f.line("edge = int_min(edge, height)")
                with self._rows(f, "r < edge"):
                    self._cell(f, on_boundary=True)
                with f.block("if r == height"):
                    f.line("break")
                f.assign("later", "bint", "r >= strip.end_interior")
                f.assign("end", "int64_t", "height if later else strip.end_interior")
                f.line("end, edge = int_min(end, height), height if later else strip.end_margin")
                collected = range(len(self._stencil.collectors))
                for k in collected:
                    f.assign(f"earlier{k}", "vec", f"collected{k}")
                with self._rows(f, "r < end"):
                    self._cell(f, on_boundary=False)
                for k in collected:
                    f.line(
                        f"collected{k} = vector_if(strip.alive[later], collected{k}, earlier{k})"
                    )

    def write_lazy_f(self, module: Module) -> None:
        """Writes the lazy-F correction, which runs while a vertical value is above zero."""
        vertical = [name for registers in self._registers.values() for name in registers] or [
            "splat(NONE)"
        ]
        depth = max(map(len, self._registers.values()))
        alive = f"any_lane(vector_gt({folded('vector_plus', vertical)}, splat(UNIT)))"
        with self._function(module, "lazy_f", "int64_t done, int64_t r, int64_t height") as f:
            going_on = f"r % {_CORRECTED_TOGETHER} or done + r < {depth} or {alive}"
            with self._rows(f, f"r < height and ({going_on})"):
                self._correct_cell(f)

    @contextmanager
    def _function(self, module: Module, name: str, parameters: str) -> Iterator[Function]:
        """It holds the strip's state in locals meanwhile, and gives the row at which it stops."""
        kept = {
            **{f"above{k}": f"strip.vertical[{k}]" for k in range(self.vertical)},
            **{
                f"collected{k}": f"strip.collected[{k}]"
                for k in range(len(self._stencil.collectors))
            },
            **{each: f"strip.{each}" for each in ("low", "high")},
        }
        with module.function("int64_t", name, f"Strip *strip, int64_t time, {parameters}") as f:
            for local, home in kept.items():
                f.local(local, "vec", home)
            for local in ("pairs", "cells", "columns", "fixed"):
                f.local(local, "lane *", f"strip.{local}")
            f.local("horizontal", "lane *", "strip.horizontal + r * HORIZONTAL * LANES")
            f.local("rows", "lane *", "strip.rows + r * ROW_LEAVES * LANES")
            f.local("pair_stride", "int64_t", "strip.pair_stride")
            f.local("classes", "int32_t *", "strip.classes")
            for (_, _, across), first in self._places.items():
                turn = f"({first} + time % {across})" if across > 1 else str(first)
                f.local(f"place{first}", "int64_t", f"{turn} * LANES")
            yield f
            for local, home in kept.items():
                f.line(f"{home} = {local}")
            f.line("return r")

    def _write_in_order(self, module: Module) -> None:
        with module.function("bint", "in_order", "lane *fixed") as f:
            for pair in self._sharing.orders:
                lesser, greater = (self._vector(f, e) if e else "splat(UNIT)" for e in pair)
                with f.block(f"if fold_max(vector_sub({lesser}, {greater})) > 0"):
                    f.line("return False")
            f.line("return True")

    @contextmanager
    def _rows(self, f: Function, condition: str) -> Iterator[None]:
        with f.block(f"while {condition}"):
            yield
            f.line("r += 1")
            f.line("horizontal += HORIZONTAL * LANES")
            f.line("rows += ROW_LEAVES * LANES")

    def _cell(self, f: Function, on_boundary: bool) -> None:
        stencil = self._stencil
        for (_, _, _), first in self._places.items():
            f.assign(f"left{first}", "vec", f"load({self._left_address(first)})")
        for table, transitions in stencil.transitions.items():
            domain = stencil.domains[table]
            masks = [*domain.masks, *domain.margins * on_boundary]
            incoming = sorted(
                transitions if on_boundary else stencil.interior_transitions(table),
                key=self._is_late,
            )
            candidates = [self._candidate(f, each, table, on_boundary) for each in incoming]
            value = (
                self._kept(f, masks, folded("vector_plus", candidates))
                if incoming
                else "splat(NONE)"
            )
            f.assign(self._name(f, table), "vec", value)
        for k, transition in enumerate(stencil.collectors):
            if on_boundary or transition.interior:
                candidate = self._candidate(f, transition, None, on_boundary)
                f.line(f"collected{k} = vector_plus(collected{k}, {candidate})")
        for (carry, down, _), first in self._places.items():
            carried = self._from_above(f, carry, down, on_boundary)
            f.line(f"store({self._left_address(first)}, {carried})")
        self._pass_down(f, on_boundary)
        if on_boundary:
            with f.block("if cells != NULL and not SATURATES"):
                for k, table in enumerate(stencil.grid.tables):
                    f.line(
                        f"store(cells + (r * GRID_TABLES + {k}) * LANES, {self._name(f, table)})"
                    )

    def _correct_cell(self, f: Function) -> None:
        """The transitions within a column have no weights, so they cannot overflow."""
        stencil = self._stencil

        def candidates(transitions: Sequence[Transition]) -> list[str]:
            in_column = (each for each in transitions if each.carry and not each.across)
            return [
                self._kept(f, [*o.masks, *o.margins], self._from_above(f, o.carry, o.down, True))
                for o in in_column
            ]

        for table, transitions in stencil.transitions.items():
            domain, value = stencil.domains[table], "splat(NONE)"
            if in_column := candidates(transitions):
                value = self._kept(
                    f, [*domain.masks, *domain.margins], folded("vector_plus", in_column)
                )
            f.assign(self._name(f, table), "vec", value)
        for k, transition in enumerate(stencil.collectors):
            best = folded("vector_plus", [f"collected{k}", *candidates([transition])])
            f.line(f"collected{k} = {best}")
        for (carry, down, _), first in self._places.items():
            place = self._left_address(first)
            f.line(f"accumulate({place}, {self._from_above(f, carry, down, True)}, LANES)")
        self._pass_down(f, True)

    def _pass_down(self, f: Function, on_boundary: bool) -> None:
        for carry, registers in self._registers.items():
            for down in reversed(range(len(registers))):
                f.line(f"{registers[down]} = {self._from_above(f, carry, down, on_boundary)}")

    def _candidate(
        self, f: Function, transition: Transition, target: Table | None, on_boundary: bool
    ) -> str:
        recurrence = f.module.spec.recurrence
        for rule in (recurrence.rules[k] for k in transition.rules if k >= 0):
            f.comment(f"{recurrence.nonterminals[rule.nonterminal].name} -> {rule.location.text}")
        name = f"candidate{self._stencil.all_transitions.index(transition)}"
        weights = [self._vector(f, each) for each in transition.weights]
        if not transition.carry and target and self._stencil.is_relative:
            limits = self._stencil.domains[target]
            masks = (*transition.masks, *transition.margins, *limits.masks, *limits.margins)
            mask = folded("vector_and", [self._vector(f, each) for each in masks])
            f.line(f"high = watch_start(high, {mask}, strip.alarm)")
            value = folded("vector_weigh", ["strip.origin", *weights])
        elif not transition.carry:
            value = folded("vector_weigh", weights or ["splat(UNIT)"])
        elif transition.across:
            value = f"left{self._places[transition.carry, transition.down, transition.across]}"
        elif transition.down:
            value = self._from_above(f, transition.carry, transition.down, on_boundary)
        else:
            value = self._best(f, transition.carry, on_boundary)
        if transition.carry and weights:
            sources = [table for _, tables in transition.carry for table in tables]
            restarts = self._stencil.restarts
            if on_boundary or not (any(map(restarts, sources)) or (target and restarts(target))):
                f.line(f"low = watch_low(low, {value})")
            value = f.assign(
                name, "vec", f"vector_weigh({value}, {folded('vector_weigh', weights)})"
            )
            if (
                on_boundary
                or transition.masks
                or not (target and self._stencil.is_collected(target))
            ):
                f.line(f"high = watch_high(high, {name})")
        for operation, bound in transition.clamps:
            value = f"{operation}({value}, {self._vector(f, bound)})"
        value = self._kept(f, [*transition.masks, *transition.margins * on_boundary], value)
        return name if value == name else f.assign(name, "vec", value)

    def _kept(self, f: Function, masks: Sequence[Expr], value: str) -> str:
        vectors = [self._vector(f, each) for each in masks]
        return f"keep({folded('vector_and', vectors)}, {value})" if masks else value

    def _from_above(self, f: Function, carry: Carry, down: int, on_boundary: bool) -> str:
        if down:
            return self._registers[carry][down - 1]
        return self._best(
            f, carry if on_boundary else self._sharing.carries.get(carry, carry), on_boundary
        )

    def _best(self, f: Function, carry: Carry, on_boundary: bool) -> str:
        sums = []
        for constant, tables in carry:
            present = [
                each for each in tables if on_boundary or self._stencil.interior_transitions(each)
            ]
            names = [self._name(f, each) for each in sorted(present, key=self._late.__contains__)]
            if best := names and folded("vector_plus", names):
                sums += [f"vector_weigh({best}, {self._vector(f, constant)})" if constant else best]
        return folded("vector_plus", sums or ["splat(NONE)"])

    def _vector(self, f: Function, expr: Expr) -> str:
        def read(node: Leaf) -> str:
            side = self._stencil.side(node)
            k = list(self._stencil.leaves[side]).index(node)
            if side == "row":
                return f"load(rows + {k} * LANES)"
            if side == "pair":
                return f"load(pairs + {k} * pair_stride + classes[r])"
            place = (
                f"fixed + {k} * LANES"
                if side == "fixed"
                else f"columns + {k} * strip.column_stride"
            )
            return f.local(f"{side}{k}", "vec", f"load({place})")

        return vector(expr, read)

    def _name(self, f: Function, table: Table) -> str:
        return f.local(f.module.identifier(("tables", table), table.name), "vec")

    def _left_address(self, first: int) -> str:
        return f"horizontal + place{first}"
