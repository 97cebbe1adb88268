"""Writes statements for kernels that have one input in each lane, and a vector in each cell."""

from collections.abc import Mapping

from adp.codegen.cython.lanes import folded, into_lane, vector
from adp.codegen.cython.module import Function
from adp.codegen.cython.scalars import cell, scalar, sizes
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import Apply, Compute, ProfileLookup, Store
from adp.codegen.ir.nodes import CLAMPS, KEEP, Leaf, Stored
from adp.codegen.ir.system import Cell, Table, variable
from adp.codegen.schedules.inter_sequence.hoisting import PAGE
from adp.codegen.schedules.inter_sequence.lengths import varies
from adp.ir import operations as ops
from adp.ir.builders import subtract
from adp.ir.expressions import ONE, ZERO, Element, Expr, Extent, rewrite, variables
from adp.ir.linear import linear

# What a leaf that is worked out lane by lane counts for, against a candidate.
_LEAF_WORK = "8 * LANES"


class AcrossMembers(Statements):
    """`layouts` gives the tables that lie in memory as others would."""

    def __init__(self, function: Function, layouts: Mapping[Table, Table]) -> None:
        super().__init__(function)
        self._layouts, self._tracks = layouts, function.module.tracks
        self._gathered = 0
        function.local("low", "vec", "splat(UNIT)")
        function.local("high", "vec", "splat(UNIT)")

    def cell(self, where: Cell) -> str:
        table = self._layouts.get(where.table, where.table)
        self.f.module.elements[table] = "vec"
        return cell(self.f, Cell(table, where.at))

    def compute(self, compute: Compute) -> None:
        self.f.assign("best", "vec", self.cell(compute.cell) if compute.seeded else "splat(NONE)")
        self.write(compute.body)
        self.f.line(f"{self.cell(compute.cell)} = {self.result(compute)}")

    def result(self, compute: Compute) -> str:
        return "settled(best, &low, &high, PARTS)" if compute.final else "best"

    def apply(self, apply: Apply) -> None:
        term, self._gathered = apply.term, 0
        self.name_rule(term)
        self.check_order(apply)
        with self.provided(term.late_guards):
            operands = [self.vector(each) for each in term.weights if each.op not in CLAMPS]
            parts = [*map(self.cell, term.children), *operands]
            candidate = folded("vector_times", parts or ["splat(UNIT)"])
            for clamp in (each for each in term.weights if each.op in CLAMPS):
                candidate = f"{clamp.op}({candidate}, {self.vector(clamp.args[0])})"
            self.f.line(f"best = vector_plus(best, {candidate})")

    def store(self, store: Store) -> None:
        self._gathered = 0
        if isinstance(store.value, Leaf) and varies(store.value, self._tracks):
            self.each_lane(self.cell(store.cell), store.value)
        else:
            self.f.line(f"{self.cell(store.cell)} = {self.vector(store.value)}")

    def profile_lookup(self, lookup: ProfileLookup) -> None:
        f = self.f
        f.module.elements |= {lookup.profile: "lane", lookup.tags: "int64_t"}
        page, tag = f.variable(PAGE), cell(f, lookup.tags.here)
        first = tuple(axis.low for axis in lookup.table.axes)
        count = " * ".join(sizes(f, lookup.table)) or "1"
        with f.block(f"for {f.local('q', 'int')} in range(LANES)"):
            f.assign("letter", "int64_t", self.for_member(lookup.letter, "int64_t"))
            f.line(f"{page} = letter & (PAGES - 1)")
            with f.block(f"if {tag} != letter | (PAGES - 1)"):
                _Page(f, self._layouts).write(
                    lookup.loops.around((Store(lookup.profile.here, lookup.value),))
                )
                f.line(f"{tag} = 0 if job.group.members[q].fault else letter | (PAGES - 1)")
            self.spend(count)
            start = cell(f, Cell(lookup.profile, (variable(PAGE), *first)))
            f.line(f"copy_to_lane(&{self.cell(Cell(lookup.table, first))}, q, &{start}, {count})")

    def forget(self, lookup: ProfileLookup) -> None:
        self.f.module.elements[lookup.tags] = "int64_t"
        with self.f.block(f"for {self.f.variable(PAGE)} in range(PAGES)"):
            self.f.line(f"{cell(self.f, lookup.tags.here)} = 0")

    def vector(self, expr: Expr) -> str:
        known: dict[Expr, str] = {}

        def read(node: Leaf) -> str:
            inner = node.args[0]
            if isinstance(inner, Stored):
                return self.cell(Cell(inner.table, tuple(map(linear, inner.args))))
            if not varies(node, self._tracks):
                return f"splat({into_lane(self.f, node)})"
            if node not in known:
                known[node] = self.gathered(node)
            return known[node]

        return vector(expr, read)

    def gathered(self, expr: Expr) -> str:
        self._gathered += 1
        name = self.f.local(f"gathered{self._gathered}", "vec", "splat(NONE)")
        self.each_lane(name, expr)
        return name

    def each_lane(self, target: str, expr: Expr) -> None:
        self.spend(_LEAF_WORK)
        with self.f.block(f"for {self.f.local('q', 'int')} in range(LANES)"):
            self.f.line(f"set_lane(&{target}, q, {self.for_member(expr)})")

    def for_member(self, expr: Expr, result: str = "lane") -> str:
        """An expression for the member in lane `q`. It becomes a function of that member's job."""
        module = self.f.module
        passed = {self.f.variable(name): "int64_t" for name in sorted(variables(expr))}
        name = module.identifier(("member", expr), "for_member")
        if not module.defines(name):
            with module.function(
                result, name, ", ".join(f"{t} {n}" for n, t in passed.items())
            ) as g:
                g.line(f"return {_in_lane(g, rewrite(expr, self._confined))}")
        return f"{name}({', '.join(['job.group.members + q', *passed])})"

    def _confined(self, node: Expr) -> Expr:
        """Letters are also read for candidates that do not exist, but never outside the input."""
        if (
            not isinstance(node, Element)
            or node.name not in self._tracks
            or node.args[0].op is ops.CHECKED
        ):
            return node
        index = ops.MIN(node.args[0], subtract(Extent(node.name), ONE))
        return node.with_args([ops.MAX(index, ZERO)])


class Finishing(AcrossMembers):
    """Changes only the lanes whose inputs have the job's lengths."""

    def result(self, compute: Compute) -> str:
        self.f.local("finishing", "vec", "finishing_lanes(job)")
        value = "settled(keep(finishing, best), &low, &high, PARTS)"
        return (
            f"vector_if(finishing, {value}, {self.cell(compute.cell)})" if compute.seeded else value
        )


class _Page(AcrossMembers):
    def store(self, store: Store) -> None:
        self.spend("8")
        self.f.line(f"{cell(self.f, store.cell)} = {self.for_member(store.value)}")


def _in_lane(f: Function, expr: Expr) -> str:
    if expr.op is KEEP:
        return f"{_in_lane(f, expr.args[1])} if {scalar(f, expr.args[0])} else NONE"
    return into_lane(f, expr) if isinstance(expr, Leaf) else scalar(f, expr)
