"""Writes the sweeps of the forward pass, a vector at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from adp.codegen.cython.lanes import InLanes, folded, vector
from adp.codegen.cython.scalars import (
    cell,
    position,
    scalar,
)
from adp.codegen.ir.loops import (
    SHORTEST,
    SLOT,
    ApplySplits,
    ForImproved,
    InVectors,
    Nest,
    SplitList,
    Sweep,
)
from adp.codegen.ir.nodes import Leaf, Stored
from adp.codegen.ir.system import Cell, Term, number, variable
from adp.codegen.passes.lanewise import leaves
from adp.ir.expressions import Expr, variables

# This many vectors are held in registers at once, so that their additions overlap.
_REGISTERS = 4


class Inside(InLanes):
    """The whole forward pass."""

    def sweep(self, sweep: Sweep) -> None:
        if sweep.inner:
            self.in_registers(sweep, sweep.inner)
        elif sweep.reduces:
            self.reduction(sweep)
        else:
            self.in_memory(sweep)

    def reduction(self, sweep: Sweep) -> None:
        f = self.f
        with self.running(sweep) as steady:
            self.require_order(sweep.term.in_order)
            f.assign("sum0", "vec", "splat(NONE)")
            with self.candidates(sweep, steady) as candidate:
                f.line(f"sum0 = vector_plus(sum0, within({candidate}, count - k))")
            f.line("best = plus(best, fold_lanes(sum0))")

    def in_registers(self, sweep: Sweep, inner: Nest) -> None:
        """The factors that the inner loops do not change are applied once, after them."""
        names, term = {span.variable for span in inner.spans}, sweep.term

        def part(is_inner: bool) -> Sweep:
            def own(factors: Sequence[Expr]) -> tuple[Expr, ...]:
                return tuple(e for e in factors if bool(variables(e) & names) == is_inner)

            children, guards = (term.children, term.late_guards) if is_inner else ((), ())
            rest = replace(term, children=children, late_guards=guards, weights=own(term.weights))
            return Sweep(rest, sweep.span, own(sweep.weights), own(sweep.masks), ())

        f = self.f
        with self.run(sweep.span):
            f.assign("k", "int64_t", "0")
            for width, left in ((_REGISTERS, "LANES"), (1, "count - k")):
                test = "k < count" if width == 1 else f"k + {width} * LANES <= count"
                places = ["k", *(f"k + {q} * LANES" for q in range(1, width))]
                with f.block(f"while {test}"):
                    for q in range(width):
                        f.assign(f"sum{q}", "vec", "splat(NONE)")
                    self.write(inner.around((InVectors(part(True), tuple(places), left),)))
                    steady, product = self.factor(part(False), []), self.product(part(False))
                    f.assign("target", "lane *", f"&{cell(f, term.target)}")
                    for q, at in enumerate(places):
                        candidate = product(at, left, [f"sum{q}", *steady])
                        f.line(f"accumulate(target + {at}, {candidate}, {left})")
                    f.line(f"k += {width} * LANES")

    def in_vectors(self, inside: InVectors) -> None:
        sweep = inside.sweep
        with self.having(sweep.term, self.steady(sweep)) as parts:
            steady, product = self.factor(sweep, parts), self.product(sweep)
            for q, at in enumerate(inside.places):
                self.f.line(f"sum{q} = vector_plus(sum{q}, {product(at, inside.left, steady)})")

    def factor(self, sweep: Sweep, parts: Sequence[str]) -> list[str]:
        """The vector of what stays the same along the run, if there is anything."""
        steady = [*parts, *self.weight(sweep.term)]
        return (
            [f"splat({self.f.assign('steady', 'lane', folded('times', steady))})"] if steady else []
        )

    def product(self, sweep: Sweep) -> Callable[[str, str, Sequence[str]], str]:
        """Gives the candidates at a place, from how many cells are left and their other factors."""
        factors, children = self.prepare(sweep), self.moving(sweep)

        def candidates(at: str, left: str, others: Sequence[str]) -> str:
            weights, mask = factors(at, left)
            moving = [f"take({each} + {at}, {left})" for each in children.values()]
            first = [folded("vector_times", moving)] if moving else []
            candidate = folded("vector_weigh", [*first, *others, *weights] or ["splat(UNIT)"])
            return f"keep({mask}, {candidate})" if mask else candidate

        return candidates

    def in_memory(self, sweep: Sweep) -> None:
        f = self.f
        with self.running(sweep) as steady, self.provided(self.improves(sweep, steady)):
            with self.candidates(sweep, steady) as candidate:
                f.line(f"accumulate(target + k, {candidate}, count - k)")
            if sweep.split_list:
                source = next((f"source{k} - first" for k in self.movers(sweep)), "NULL")
                f.line(
                    f"append_split({self.entries(sweep.split_list)}, {source}, {steady or 'UNIT'})"
                )

    def for_improved(self, for_improved: ForImproved) -> None:
        f = self.f
        f.assign("found", "int64_t", "0")
        f.local("chosen", "int64_t chosen[TILE_WIDTH]")
        with (
            self.running(for_improved.trial) as steady,
            self.candidates(for_improved.trial, steady) as candidate,
        ):
            cells = f"first + k, target + k, {candidate}, count - k"
            f.line(f"found += list_improved(chosen + found, {cells})")
        with f.block(f"for {f.local('q', 'int64_t')} in range(found)"):
            f.line(f"{f.variable(for_improved.trial.span.variable)} = chosen[q]")
            f.line(f"{f.variable(for_improved.split)} = {position(f, for_improved.at)}")
            self.write(for_improved.body)

    @contextmanager
    def running(self, sweep: Sweep) -> Iterator[str]:
        """Opens a block for a sweep that has cells. Gives its loop-invariant factor, if any."""
        with self.having(sweep.term, self.steady(sweep)) as parts, self.run(sweep.span):
            steady = [*parts, *self.weight(sweep.term)]
            yield self.f.assign("steady", "lane", folded("times", steady)) if steady else ""

    @contextmanager
    def candidates(self, sweep: Sweep, steady: str) -> Iterator[str]:
        """Loops over the vectors of a run, and gives the candidates for those at `target + k`."""
        self.spend("count")
        product = self.product(sweep)
        if not sweep.reduces:
            self.f.assign("target", "lane *", f"&{cell(self.f, sweep.term.target)}")
        with self.each_vector():
            yield product("k", "count - k", [f"splat({steady})"] * bool(steady))

    def entries(self, split_list: SplitList) -> str:
        """Where the current row's split list begins."""
        self.f.module.elements[split_list.table] = "Split"
        return f"&{cell(self.f, Cell(split_list.table, (variable(SLOT), number(0))))}"

    def apply_splits(self, apply_splits: ApplySplits) -> None:
        f = self.f
        f.assign("split_list", "Split *", self.entries(apply_splits.split_list))
        with f.block(f"if {f.variable(SHORTEST)} <= 0"):
            f.line("split_list.count = 0")
        with f.block("elif split_list.count"), self.run(apply_splits.span):
            self.spend("count * split_list.count")
            target = f"&{cell(f, apply_splits.target)}"
            f.line(
                f"apply_splits(split_list, {target}, first, count)"
                if apply_splits.split_list.moving
                else f"apply_factors(split_list, {target}, count)"
            )

    def improves(self, sweep: Sweep, steady: str) -> list[str]:
        if sweep.prefix is None:
            return []
        f, prefix = self.f, sweep.term.children[sweep.prefix]
        is_copy = prefix.table.nonterminal >= len(f.module.spec.recurrence.nonterminals)
        if prefix.table is not sweep.term.target.table and not is_copy:
            return self.beats_shorter_blocks(sweep.term, prefix, steady or "UNIT")
        empty = f.assign("empty", "lane", cell(f, prefix))
        gain = f"times({empty}, {steady})" if steady else empty
        tests = [f"{position(f, prefix.at[-1])} != 0", f"{empty} == NONE"]
        tests.append(f"{gain} > {cell(f, sweep.term.target)}")
        return [f"({') | ('.join(tests)})"]

    def beats_shorter_blocks(self, term: Term, prefix: Cell, block: str) -> list[str]:
        """Compares a block with the target's own cell over that block, if there is such a cell."""
        table, (row, length) = term.target
        alone = length.minus(prefix.at[-1])
        least = self.f.module.spec.recurrence.nonterminals[table.nonterminal].spans[0].size.low
        own = cell(self.f, Cell(table, (row, alone)))
        return [f"({position(self.f, alone)} < {least} or {block} > {own})"]

    def movers(self, sweep: Sweep) -> list[int]:
        return sweep.term.moving_with(sweep.span.variable)

    def steady(self, sweep: Sweep) -> list[int]:
        """The children that stay the same along the run."""
        return [k for k in range(len(sweep.term.children)) if k not in self.movers(sweep)]

    def moving(self, sweep: Sweep) -> dict[int, str]:
        """Where the run of each other child begins."""
        f, children = self.f, sweep.term.children
        return {
            k: f.assign(f"source{k}", "lane *", f"&{cell(f, children[k])}")
            for k in self.movers(sweep)
        }

    def prepare(self, sweep: Sweep) -> Callable[[str, str], tuple[list[str], str]]:
        """Fills the buffers. Gives the vectors of the weights and of any mask at a place."""
        f, names = self.f, dict[Leaf, str]()
        for buffer in sweep.buffers:
            self.fill(buffer)
        for node in dict.fromkeys(
            n for each in (*sweep.masks, *sweep.weights) for n in leaves(each)
        ):
            inner, k = node.args[0], len(names)
            if isinstance(inner, Stored):
                names[node] = f.assign(f"factor{k}", "lane *", f"&{scalar(f, inner)}")
            else:
                names[node] = f.assign(f"same{k}", "vec", f"splat({self.lifted(node)})")

        def factors(at: str, left: str) -> tuple[list[str], str]:
            def read(node: Leaf) -> str:
                is_stored = isinstance(node.args[0], Stored)
                return f"take({names[node]} + {at}, {left})" if is_stored else names[node]

            masks = [vector(each, read) for each in sweep.masks]
            return [vector(each, read) for each in sweep.weights], folded(
                "vector_and", masks or [""]
            )

        return factors
