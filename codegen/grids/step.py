"""Writes one step of a strip: a column of cells in every lane.

The body comes twice. The careful one tests the margins and can keep every cell. The plain one
serves the interior, and may suppose what `in_order` has found to hold.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from adp.codegen.cython.lanes import folded, vector
from adp.codegen.cython.module import Function, Module
from adp.codegen.grids.sharing import shared_maxima
from adp.codegen.grids.stencil import Carry, Offer, Stencil
from adp.codegen.ir.nodes import Leaf
from adp.codegen.ir.system import Table
from adp.ir.expressions import Expr

# Mending a few rows too many costs less than a branch that cannot be predicted.
_MENDED_TOGETHER = 4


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
        self._late: set[Table] = set()
        for table, offers in stencil.offers.items():
            self._late.update([table] * any(map(self._is_late, offers)))
        self._pipes: dict[Carry, list[str]] = {}
        for carry, depth in depths.items():
            self._pipes[carry] = [f"pipe{self.pipes + k}" for k in range(depth)]
            self.pipes += depth

    def _is_late(self, offer: Offer) -> bool:
        """Whether an offer waits for the row just above. Choices take such operands last."""
        if offer.across or offer.down:
            return (offer.down, offer.across) == (1, 0)
        return any(table in self._late for _, tables in offer.carry for table in tables)

    def write(self, module: Module) -> None:
        """`step` fills the rows from `r` up to `height`."""
        self._write_in_order(module)
        parameters = "bint careful, int64_t r, int64_t height"
        with self._function(module, "step", parameters) as f:
            f.assign("edge", "int64_t", "strip.end_margin if r >= strip.end_interior else 0")
            f.line("edge = height if careful else int_max(edge, strip.first_interior)")
            with f.block("while True"):
                f.line("edge = int_min(edge, height)")
                with self._rows(f, "r < edge"):
                    self._cell(f, careful=True)
                with f.block("if r == height"):
                    f.line("break")
                f.assign("later", "bint", "r >= strip.end_interior")
                f.assign("end", "int64_t", "height if later else strip.end_interior")
                f.line("end, edge = int_min(end, height), height if later else strip.end_margin")
                peaks = range(len(self._stencil.collectors))
                for k in peaks:
                    f.assign(f"earlier{k}", "vec", f"peak{k}")
                with self._rows(f, "r < end"):
                    self._cell(f, careful=False)
                for k in peaks:
                    f.line(f"peak{k} = vector_if(strip.alive[later], peak{k}, earlier{k})")

    def write_lazy_f(self, module: Module) -> None:
        """`mend` adds to a finished step what follows from the pipes, while any is above zero."""
        pipes = [name for pipe in self._pipes.values() for name in pipe] or ["splat(NONE)"]
        depth = max(map(len, self._pipes.values()))
        alive = f"any_lane(vector_gt({folded('vector_plus', pipes)}, splat(UNIT)))"
        with self._function(module, "mend", "int64_t done, int64_t r, int64_t height") as f:
            going_on = f"r % {_MENDED_TOGETHER} or done + r < {depth} or {alive}"
            with self._rows(f, f"r < height and ({going_on})"):
                self._mend_cell(f)

    @contextmanager
    def _function(self, module: Module, name: str, parameters: str) -> Iterator[Function]:
        """It holds the strip's state in locals meanwhile, and gives the row at which it stops."""
        kept = {
            **{f"pipe{k}": f"strip.pipes[{k}]" for k in range(self.pipes)},
            **{f"peak{k}": f"strip.peaks[{k}]" for k in range(len(self._stencil.collectors))},
            **{each: f"strip.{each}" for each in ("low", "high")},
        }
        with module.function("int64_t", name, f"Strip *strip, int64_t time, {parameters}") as f:
            for local, home in kept.items():
                f.local(local, "vec", home)
            for local in ("feeds", "cells", "columns", "fixed"):
                f.local(local, "lane *", f"strip.{local}")
            f.local("waiting", "lane *", "strip.waiting + r * DELAYS * LANES")
            f.local("rows", "lane *", "strip.rows + r * ROW_LEAVES * LANES")
            f.local("feed_stride", "int64_t", "strip.feed_stride")
            f.local("classes", "int32_t *", "strip.classes")
            for (_, _, across), first in self._delays.items():
                turn = f"({first} + time % {across})" if across > 1 else str(first)
                f.local(f"delay{first}", "int64_t", f"{turn} * LANES")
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
            f.line("waiting += DELAYS * LANES")
            f.line("rows += ROW_LEAVES * LANES")

    def _cell(self, f: Function, careful: bool) -> None:
        stencil = self._stencil
        for (_, _, _), first in self._delays.items():
            f.assign(f"left{first}", "vec", f"load({self._delay(first)})")
        for table, offers in stencil.offers.items():
            domain = stencil.domains[table]
            masks = [*domain.masks, *domain.margins * careful]
            own = sorted(offers if careful else stencil.interior_offers(table), key=self._is_late)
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
        self._hand_down(f, careful)
        if careful:
            with f.block("if cells != NULL and not SATURATES"):
                for k, table in enumerate(stencil.grid.tables):
                    f.line(
                        f"store(cells + (r * GRID_TABLES + {k}) * LANES, {self._name(f, table)})"
                    )

    def _mend_cell(self, f: Function) -> None:
        """The offers within a column have no weights, so there is nothing to watch."""
        stencil = self._stencil

        def candidates(offers: Sequence[Offer]) -> list[str]:
            own = (each for each in offers if each.carry and not each.across)
            return [
                self._kept(f, [*o.masks, *o.margins], self._from_above(f, o.carry, o.down, True))
                for o in own
            ]

        for table, offers in stencil.offers.items():
            domain, value = stencil.domains[table], "splat(NONE)"
            if own := candidates(offers):
                value = self._kept(f, [*domain.masks, *domain.margins], folded("vector_plus", own))
            f.assign(self._name(f, table), "vec", value)
        for k, offer in enumerate(stencil.collectors):
            f.line(f"peak{k} = {folded('vector_plus', [f'peak{k}', *candidates([offer])])}")
        for (carry, down, _), first in self._delays.items():
            place = self._delay(first)
            f.line(f"offer({place}, {self._from_above(f, carry, down, True)}, LANES)")
        self._hand_down(f, True)

    def _hand_down(self, f: Function, careful: bool) -> None:
        for carry, pipe in self._pipes.items():
            for down in reversed(range(len(pipe))):
                f.line(f"{pipe[down]} = {self._from_above(f, carry, down, careful)}")

    def _candidate(self, f: Function, offer: Offer, target: Table | None, careful: bool) -> str:
        recurrence = f.module.spec.recurrence
        for rule in (recurrence.rules[k] for k in offer.rules if k >= 0):
            f.comment(f"{recurrence.nonterminals[rule.nonterminal].name} -> {rule.location.text}")
        name = f"offer{self._stencil.all_offers.index(offer)}"
        weights = [self._vector(f, each) for each in offer.weights]
        if not offer.carry and target and self._stencil.is_relative:
            limits = self._stencil.domains[target]
            masks = (*offer.masks, *offer.margins, *limits.masks, *limits.margins)
            mask = folded("vector_and", [self._vector(f, each) for each in masks])
            f.line(f"high = watch_start(high, {mask}, strip.alarm)")
            value = folded("vector_weigh", ["strip.origin", *weights])
        elif not offer.carry:
            value = folded("vector_weigh", weights or ["splat(UNIT)"])
        elif offer.across:
            value = f"left{self._delays[offer.carry, offer.down, offer.across]}"
        elif offer.down:
            value = self._from_above(f, offer.carry, offer.down, careful)
        else:
            value = self._best(f, offer.carry, careful)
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
        return self._best(f, carry if careful else self._sharing.carries.get(carry, carry), careful)

    def _best(self, f: Function, carry: Carry, careful: bool) -> str:
        sums = []
        for constant, tables in carry:
            present = [each for each in tables if careful or self._stencil.interior_offers(each)]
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
