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
from adp.codegen.cython.sparse_lists import list_function
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import (
    Apply,
    Compute,
    ForListed,
    Line,
    Rescale,
    Span,
    Tabulate,
    nest,
)
from adp.codegen.ir.nodes import Leaf, Listed, Stored
from adp.codegen.ir.system import Cell, Term, moved, variable
from adp.codegen.passes.lanewise import Bound, combined
from adp.ir import operations as ops
from adp.ir.expressions import BOOL, TRUE, Expr, variables

# The scale of an ensemble's rows is reconsidered this often.
_ROWS_A_SCALE = 4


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


class InLanes(Statements):
    """All statements but the sweeps. In the kernel, `PARTS` is the most operands of a candidate."""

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
            f"listed{level}", "Slot *", f"{list_function(f, listed, InLanes)}(job{keys})"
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
