"""Writes statements in the arithmetic of lanes.h."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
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
from adp.codegen.cython.sparse_lists import list_function
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import (
    SHORTEST,
    SLOT,
    Apply,
    ApplySplits,
    Compute,
    ForImproved,
    ForListed,
    InVectors,
    Line,
    Nest,
    Rescale,
    Span,
    SplitList,
    Sweep,
    Tabulate,
    nest,
)
from adp.codegen.ir.nodes import Leaf, Listed, Stored
from adp.codegen.ir.system import Cell, Term, moved, number, variable
from adp.codegen.passes.lanewise import Bound, combined, leaves
from adp.ir import operations as ops
from adp.ir.expressions import BOOL, TRUE, Expr, variables

# The scale of an ensemble's rows is reconsidered this often.
_ROWS_A_SCALE = 4
# This many vectors are held in registers at once, so that their additions overlap.
_REGISTERS = 4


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

    # How many loops over lists enclose the current statement.
    _lists = 0

    def weight(self, term: Term) -> list[str]:
        """A weight that is a `Leaf` stands alone. The others are added up first."""
        alone = [each for each in term.weights if isinstance(each, Leaf)]
        rest = [each for each in term.weights if not isinstance(each, Leaf)]
        alone += [Leaf(combined(rest, self.f.module.spec.semiring))] if rest else []
        return list(map(self.lifted, alone))

    def lifted(self, node: Leaf) -> str:
        f = self.f
        if node.role == "weight" and isinstance(node.args[0], Stored | Listed):
            return scalar(f, node.args[0])
        if node.role != "weight" or f.module.spec.semiring is not Semiring.BOLTZMANN:
            return into_lane(f, node)
        text = f"lift({into_lane(f, node)})"
        if variables(node):
            return text
        known = f.memo(node)
        return f"<lane>({known} if has_float({known}) else remembered(&{known}, {text}))"

    def for_listed(self, listed: ForListed) -> None:
        f, level = self.f, self._lists
        keys = "".join(f", {position(f, form)}" for _, form in listed.keys)
        words = f.assign(
            f"listed{level}", "Slot *", f"{list_function(f, listed, Inside)}(job{keys})"
        )
        with f.block(f"if {words} == NULL or spent(job, {words}.as_int)"):
            f.line("return")
        names = [*(span.variable for span in listed.loops.spans), *dict(listed.indexes)]
        entries = [(f.variable(name), "{}.as_int") for name in names]
        entries += [(scalar(f, each), "(<lane *>&{})[0]") for each, _ in listed.weights]
        ends = ["1", f"{words}.as_int", str(len(entries))]
        if listed.descending:
            ends = [f"{words}.as_int - {len(entries)}", "0", f"-{len(entries)}"]
        with f.block(f"for {f.local(f'entry{level}', 'int64_t')} in range({', '.join(ends)})"):
            for k, (name, form) in enumerate(entries):
                f.line(f"{name} = {form.format(f'{words}[entry{level} + {k}]')}")
            self._lists += 1
            self.write(listed.body)
            self._lists -= 1

    def rescale(self, rescale: Rescale) -> None:
        f, name = self.f, rescale.rows.variable
        row, earlier = f.variable(name), {name: variable(name).shifted(-1)}
        is_later = f"{row} > {limits(f, *rescale.rows)[0]}"
        before = cell(f, Cell(rescale.powers, (earlier[name],)))
        f.assign("exponent", "int64_t", f"{before} if {is_later} else 0")
        with f.block(f"if HAS_POWERS and {row} % {_ROWS_A_SCALE} == 0 and {is_later}"):
            f.assign("best", "lane", "NONE")
            for table in rescale.tables:
                source = Cell(table, tuple(moved(at, earlier) for at in table.here.at))
                term = Term(-1, source, (source,), (), (), (), (), (), TRUE, TRUE, ())
                self.write(nest(table.indexes, source.domain).around((Apply(term),)))
            f.line("exponent += power_shift(best)")
        f.line(f"{cell(f, rescale.powers.here)} = exponent")
        with f.block("if job.collecting"):
            f.line(f"{cell(f, rescale.last.here)} = exponent")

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
                needs = [f"{cell(self.f, each)} != NONE" for each in tabulate.needs]
                otherwise = f" if {' and '.join(needs)} else UNIT" if needs else ""
                self.f.line(f"filled[k] = {into_lane(self.f, tabulate.leaf)}{otherwise}")
        if tabulate.leaf.role == "weight" and self.f.module.spec.semiring is Semiring.BOLTZMANN:
            self.f.line("lift_line(filled, count)")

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
