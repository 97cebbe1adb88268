"""Writes statements in the arithmetic of lanes.h."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce

from adp.codegen.cells import Semiring
from adp.codegen.cython.module import Function, Module
from adp.codegen.cython.runs import ArrayRun
from adp.codegen.cython.scalars import (
    cell,
    limits,
    position,
    scalar,
)
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import (
    SHORTEST,
    SLOT,
    Apply,
    ApplySplits,
    Compute,
    ForImproved,
    Line,
    Span,
    SplitList,
    Sweep,
    Tabulate,
)
from adp.codegen.ir.nodes import Leaf, Stored
from adp.codegen.ir.system import Cell, Term, number, variable
from adp.codegen.passes.lanewise import Bound, combined
from adp.ir import operations as ops
from adp.ir.expressions import BOOL, Expr
from adp.ir.linear import linear


def into_lane(f: Function, node: Leaf) -> str:
    """A leaf's value as one lane. In an ensemble, `lift` has yet to exponentiate it."""
    text = scalar(f, node.args[0])
    return f"flag({text})" if node.role == "flag" else f"{node.role}(job, {text})"


def vector(expr: Expr, read: Callable[[Leaf], str]) -> str:
    """An expression from `lanewise.split`, where `read` gives the vector of each leaf."""
    if isinstance(expr, Leaf):
        return read(expr)
    if (
        expr.op is ops.IF
        and (test := expr.args[0]).op in (ops.EQ, ops.NE)
        and test.args[0].type != BOOL
    ):
        cases = expr.args[1:] if test.op is ops.EQ else expr.args[:0:-1]
        return f"vector_if_eq({', '.join(vector(each, read) for each in (*test.args, *cases))})"
    args = [vector(each, read) for each in expr.args]
    if expr.op in (ops.EQ, ops.NE) and expr.args[0].type == BOOL:
        different = f"vector_xor({', '.join(args)})"
        return different if expr.op is ops.NE else f"vector_not({different})"
    if expr.op in (ops.AND, ops.OR):
        return folded(f"vector_{expr.op}", args)
    return f"vector_{expr.op}({', '.join(args)})"


def folded(function: str, operands: Sequence[str]) -> str:
    return reduce(lambda a, b: f"{function}({a}, {b})", operands)


def write_heaviest(module: Module, bound: Bound) -> None:
    """The function that bounds the weight of one candidate, and all that leads to it."""
    with module.function("double", "heaviest") as f:
        powers = [" * ".join([str(c), *["job.largest"] * k]) for k, c in enumerate(bound) if c]
        f.line(f"return {' + '.join(powers) or 0}")


class Inside(Statements):
    """Writes the forward pass. In the kernel, `PARTS` is the most operands that a candidate has."""

    def weight(self, term: Term) -> list[str]:
        if not term.weights:
            return []
        amount = Leaf(combined(term.weights, self.f.module.spec.semiring))
        return [self.lifted(amount)]

    def lifted(self, node: Leaf) -> str:
        lifts = node.role == "weight" and self.f.module.spec.semiring is Semiring.BOLTZMANN
        return f"lift({into_lane(self.f, node)})" if lifts else into_lane(self.f, node)

    def compute(self, compute: Compute) -> None:
        f = self.f
        f.assign("best", "lane", cell(f, compute.cell) if compute.seeded else "NONE")
        self.write(compute.body)
        f.line(
            f"{cell(f, compute.cell)} = {'settle(job, best, PARTS)' if compute.final else 'best'}"
        )

    @contextmanager
    def having(self, term: Term, children: Sequence[int]) -> Iterator[list[str]]:
        """Reads these children, and opens a block that runs if they all have a value."""
        self.name_rule(term)
        parts = [
            self.f.assign(f"part{k}", "lane", cell(self.f, term.children[k])) for k in children
        ]
        with self.provided([*(f"{each} != NONE" for each in parts), *term.late_guards]):
            yield parts

    def apply(self, apply: Apply) -> None:
        self.check_order(apply)
        with self.having(apply.term, range(len(apply.term.children))) as parts:
            candidate = folded("times", [*parts, *self.weight(apply.term)] or ["UNIT"])
            self.f.line(f"best = plus(best, {candidate})")

    @contextmanager
    def run(self, span: Span) -> Iterator[None]:
        """Sets the variable to the start of a run and `count` to its length, if it is not empty."""
        first, end = limits(self.f, *span)
        name = self.f.variable(span.variable)
        self.f.line(f"{name} = {self.f.assign('first', 'int64_t', first)}")
        self.f.assign("count", "int64_t", f"{end} - first")
        with self.f.block("if count > 0"):
            yield

    @contextmanager
    def each_cell(self, span: Span) -> Iterator[None]:
        """A scalar loop over the current run, in which `k` counts from zero."""
        name = self.f.variable(span.variable)
        with self.f.block(f"for {self.f.local('k', 'int64_t')} in range(count)"):
            self.f.line(f"{name} = first + k")
            yield
        self.f.line(f"{name} = first")

    @contextmanager
    def each_vector(self) -> Iterator[None]:
        self.f.assign("k", "int64_t", "0")
        with self.f.block("while k < count"):
            yield
            self.f.line("k += LANES")

    def line(self, line: Line) -> None:
        with self.run(line.span):
            where = f"&{cell(self.f, line.cell)}, count"
            self.f.line(
                f"clear_line({where})"
                if line.action == "clear"
                else f"settle_line(job, {where}, PARTS)"
            )

    def tabulate(self, tabulate: Tabulate) -> None:
        with self.run(tabulate.span):
            self.spend("count")
            self.fill(tabulate)

    def fill(self, tabulate: Tabulate) -> None:
        self.f.assign("filled", "lane *", f"&{cell(self.f, tabulate.cell)}")
        if run := ArrayRun.of(self.f, tabulate.leaf):
            name, start = self.f.variable(tabulate.span.variable), run.begin(self.f)
            self.f.line(f"{name} = first + count - 1")
            run.finish(self.f, start, "filled", "count")
            self.f.line(f"{name} = first")
        else:
            with self.each_cell(tabulate.span):
                self.f.line(f"filled[k] = {into_lane(self.f, tabulate.leaf)}")
        if tabulate.leaf.role == "weight" and self.f.module.spec.semiring is Semiring.BOLTZMANN:
            self.f.line("lift_line(filled, count)")

    def sweep(self, sweep: Sweep) -> None:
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
        weights, mask = self.prepare(sweep)
        children = self.moving(sweep)
        self.f.assign("target", "lane *", f"&{cell(self.f, sweep.term.target)}")
        with self.each_vector():
            product = [folded("vector_times", list(children.values()))] if children else []
            product += [f"splat({steady})"] * bool(steady) + weights
            candidate = folded("vector_weigh", product or ["splat(UNIT)"])
            yield f"keep({mask}, {candidate})" if mask else candidate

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
        empty = f.assign("empty", "lane", cell(f, prefix))
        gain = f"times({empty}, {steady})" if steady else empty
        tests = [f"{position(f, prefix.at[-1])} != 0", f"{empty} == NONE"]
        tests.append(f"{gain} > {cell(f, sweep.term.target)}")
        return [f"({') | ('.join(tests)})"]

    def movers(self, sweep: Sweep) -> list[int]:
        return sweep.term.moving_with(sweep.span.variable)

    def steady(self, sweep: Sweep) -> list[int]:
        """The children that stay the same along the run."""
        return [k for k in range(len(sweep.term.children)) if k not in self.movers(sweep)]

    def moving(self, sweep: Sweep) -> dict[int, str]:
        """The vector of each other child."""
        f = self.f
        starts = {k: f"&{cell(f, sweep.term.children[k])}" for k in self.movers(sweep)}
        return {
            k: f"take({f.assign(f'source{k}', 'lane *', start)} + k, count - k)"
            for k, start in starts.items()
        }

    def prepare(self, sweep: Sweep) -> tuple[list[str], str]:
        """Fills the buffers, and gives the vectors of the weights and of the mask, if any."""
        f, names = self.f, dict[Expr, str]()
        self.spend("count")
        for buffer in sweep.buffers:
            self.fill(buffer)

        def read(node: Leaf) -> str:
            if node not in names:
                inner, k = node.args[0], len(names)
                if isinstance(inner, Stored):
                    start = cell(f, Cell(inner.table, tuple(map(linear, inner.args))))
                    names[node] = f"load({f.assign(f'factor{k}', 'lane *', f'&{start}')} + k)"
                else:
                    names[node] = f.assign(f"same{k}", "vec", f"splat({self.lifted(node)})")
            return names[node]

        masks = [vector(each, read) for each in sweep.masks]
        return [vector(each, read) for each in sweep.weights], folded("vector_and", masks or [""])
