"""Writes one step of a strip: a column of cells in every lane.

The body comes twice. The careful one tests the margins and can keep every cell. The plain one
serves the interior, and may suppose what `in_order` has found to hold.
"""

from collections.abc import Sequence

from adp.analysis.expressions import Expr
from adp.codegen.lowering.sharing import shared_maxima
from adp.codegen.lowering.stencil import Carry, Offer, Stencil
from adp.codegen.lowering.system import Table
from adp.codegen.writing.lanes import folded, vector
from adp.codegen.writing.text import Function, Module


class Step:
    """A carry goes down through a pipe of registers, and across through a delay in memory."""

    def __init__(self, stencil: Stencil) -> None:
        self._stencil, self._sharing = stencil, shared_maxima(stencil)
        depths: dict[Carry, int] = {}
        self._delays: dict[tuple[Carry, int, int], int] = {}
        self.pipes = self.delays = 0
        for offer in stencil.all_offers:
            depths[offer.carry] = max(offer.down, depths.get(offer.carry, 0))
            if offer.across and (offer.carry, offer.down, offer.across) not in self._delays:
                self._delays[offer.carry, offer.down, offer.across] = self.delays
                self.delays += offer.across
        self._pipes: dict[Carry, list[str]] = {}
        for carry, depth in depths.items():
            self._pipes[carry] = [f"pipe{self.pipes + k}" for k in range(depth)]
            self.pipes += depth

    def write(self, module: Module) -> None:
        stencil = self._stencil
        self._write_in_order(module)
        kept = {
            **{f"pipe{k}": f"strip.pipes[{k}]" for k in range(self.pipes)},
            **{f"peak{k}": f"strip.peaks[{k}]" for k in range(len(stencil.collectors))},
            **{name: f"strip.{name}" for name in ("low", "high")},
        }
        with module.function("void", "step", "Strip *strip, int64_t time, bint careful") as f:
            for name, home in kept.items():
                f.local(name, "vec", home)
            for name in ("waiting", "rows", "feeds", "cells", "columns", "fixed"):
                f.local(name, "lane *", f"strip.{name}")
            for name in ("height", "feed_stride"):
                f.local(name, "int64_t", f"strip.{name}")
            f.local("classes", "int32_t *", "strip.classes")
            for (_, _, across), first in self._delays.items():
                turn = f"({first} + time % {across})" if across > 1 else str(first)
                f.local(f"delay{first}", "int64_t", f"{turn} * LANES")
            f.local("r", "int64_t", "0")
            f.local("edge", "int64_t", "height if careful else strip.first_interior")
            with f.block("while True"):
                self._rows(f, "edge", careful=True)
                with f.block("if r == height"):
                    f.line("break")
                f.assign("later", "bint", "r >= strip.end_interior")
                f.assign("end", "int64_t", "height if later else strip.end_interior")
                f.line("edge = height if later else strip.end_margin")
                peaks = range(len(stencil.collectors))
                for k in peaks:
                    f.assign(f"earlier{k}", "vec", f"peak{k}")
                self._rows(f, "end", careful=False)
                for k in peaks:
                    f.line(f"peak{k} = vector_if(strip.alive[later], peak{k}, earlier{k})")
            for name, home in kept.items():
                f.line(f"{home} = {name}")

    def _write_in_order(self, module: Module) -> None:
        with module.function("bint", "in_order", "lane *fixed") as f:
            for pair in self._sharing.orders:
                lesser, greater = (self._vector(f, e) if e else "splat(UNIT)" for e in pair)
                with f.block(f"if fold_max(vector_sub({lesser}, {greater})) > 0"):
                    f.line("return False")
            f.line("return True")

    def _rows(self, f: Function, end: str, careful: bool) -> None:
        with f.block(f"while r < {end}"):
            self._cell(f, careful)
            f.line("r += 1")
            f.line("waiting += DELAYS * LANES")
            f.line("rows += ROW_LEAVES * LANES")

    def _cell(self, f: Function, careful: bool) -> None:
        stencil = self._stencil
        for (_, _, _), first in self._delays.items():
            f.assign(f"left{first}", "vec", f"load({self._delay(first)})")
        for table, offers in stencil.offers.items():
            domain = stencil.domains[table]
            masks = [*domain.masks, *domain.margins * careful]
            own = [each for each in offers if careful or (each.interior and domain.interior)]
            candidates = [self._candidate(f, each, table, careful) for each in own]
            value = (
                self._kept(f, masks, folded("vector_plus", candidates)) if own else "splat(NONE)"
            )
            f.assign(self._name(f, table), "vec", value)
        for k, offer in enumerate(stencil.collectors):
            if careful or offer.interior:
                f.line(
                    f"peak{k} = vector_plus(peak{k}, {self._candidate(f, offer, None, careful)})"
                )
        for (carry, down, _), first in self._delays.items():
            f.line(f"store({self._delay(first)}, {self._from_above(f, carry, down, careful)})")
        for carry, pipe in self._pipes.items():
            for down in reversed(range(len(pipe))):
                f.line(f"{pipe[down]} = {self._from_above(f, carry, down, careful)}")
        if careful:
            with f.block("if cells != NULL and not SATURATES"):
                for k, table in enumerate(stencil.grid.tables):
                    f.line(
                        f"store(cells + (r * GRID_TABLES + {k}) * LANES, {self._name(f, table)})"
                    )

    def _candidate(self, f: Function, offer: Offer, target: Table | None, careful: bool) -> str:
        recurrence = f.module.question.recurrence
        for rule in (recurrence.rules[k] for k in offer.rules if k >= 0):
            f.comment(f"{recurrence.nonterminals[rule.nonterminal].name} -> {rule.location.text}")
        name = f"offer{self._stencil.all_offers.index(offer)}"
        weights = [self._vector(f, each) for each in offer.weights]
        if not offer.carry:
            value = folded("vector_weigh", weights or ["splat(UNIT)"])
        elif offer.across:
            value = f"left{self._delays[offer.carry, offer.down, offer.across]}"
        else:
            value = self._from_above(f, offer.carry, offer.down, careful)
        if offer.carry and weights:
            sources = [table for _, tables in offer.carry for table in tables]
            restarts = self._stencil.restarts
            if careful or not (any(map(restarts, sources)) or (target and restarts(target))):
                f.line(f"low = watch_low(low, {value})")
            value = f.assign(
                name, "vec", f"vector_weigh({value}, {folded('vector_weigh', weights)})"
            )
            if careful or offer.masks or not (target and self._stencil.is_collected(target)):
                f.line(f"high = watch_high(high, {name})")
        for operation, bound in offer.clamps:
            value = f"{operation}({value}, {self._vector(f, bound)})"
        value = self._kept(f, [*offer.masks, *offer.margins * careful], value)
        return name if value == name else f.assign(name, "vec", value)

    def _kept(self, f: Function, masks: Sequence[Expr], value: str) -> str:
        vectors = [self._vector(f, each) for each in masks]
        return f"keep({folded('vector_and', vectors)}, {value})" if masks else value

    def _from_above(self, f: Function, carry: Carry, down: int, careful: bool) -> str:
        if down:
            return self._pipes[carry][down - 1]
        sums = []
        for constant, tables in carry if careful else self._sharing.carries.get(carry, carry):
            best = folded("vector_plus", [self._name(f, table) for table in tables])
            sums.append(f"vector_weigh({best}, {self._vector(f, constant)})" if constant else best)
        return folded("vector_plus", sums)

    def _vector(self, f: Function, expr: Expr) -> str:
        def read(node: Expr) -> str:
            side = self._stencil.side(node)
            k = list(self._stencil.leaves[side]).index(node)
            if side == "row":
                return f"load(rows + {k} * LANES)"
            if side == "feed":
                return f"load(feeds + {k} * feed_stride + classes[r])"
            place = (
                f"fixed + {k} * LANES"
                if side == "fixed"
                else f"columns + {k} * strip.column_stride"
            )
            return f.local(f"{side}{k}", "vec", f"load({place})")

        return vector(expr, read)

    def _name(self, f: Function, table: Table) -> str:
        return f.local(f.module.identifier(("tables", table), table.name), "vec")

    def _delay(self, first: int) -> str:
        return f"waiting + delay{first}"
