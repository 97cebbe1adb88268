"""Writes the outside pass, in the arithmetic of lanes.h."""

from dataclasses import replace

from adp.codegen.cells import Semiring
from adp.codegen.cython.gains import write_gains
from adp.codegen.cython.lanes import folded
from adp.codegen.cython.module import Function
from adp.codegen.cython.scalars import cell, scalar
from adp.codegen.cython.sweeps import Inside
from adp.codegen.ir.loops import Apply, Compute, Line, Rescale, Sort, Sweep, backwards
from adp.codegen.ir.system import Axis, Cell, Table, Term, number
from adp.ir.expressions import Var
from adp.ir.linear import Linear
from adp.ir.operations import GAIN

_SPARE_LANES = 8


class Outside(Inside):
    """The adjoint of each statement. Run backwards, they fill the outside tables.

    The root's is one over its inside value, so a candidate's product is its probability.
    `needed` gathers the tables whose inside values are read. An ensemble's kernel that has no
    tallies reports the uses of whichever rules the job asks for, so it serves all marginals.
    """

    def __init__(self, function: Function) -> None:
        super().__init__(function)
        self.needed: set[Table] = set()
        spec = function.module.spec
        self._reports_uses = spec.semiring is Semiring.BOLTZMANN and not spec.tallies
        self._chances: dict[Linear, Table] = {}

    def compute(self, compute: Compute) -> None:
        if compute.body:
            self.f.assign("outer", "lane", cell(self.f, compute.cell, "outside"))
            with self.provided(["outer != NONE"]):
                self.write(compute.body)
        if not compute.seeded and (is_ring := self.recycles(compute.cell)):
            with self.provided([is_ring]):
                self.f.line(f"{cell(self.f, compute.cell, 'outside')} = NONE")

    def line(self, line: Line) -> None:
        if line.action == "clear" and (is_ring := self.recycles(line.cell)):
            with self.provided([is_ring]), self.run(line.span):
                self.f.line(f"clear_line(&{cell(self.f, line.cell, 'outside')}, count)")

    def sort(self, sort: Sort) -> None:
        """The order of the forward pass is still there."""

    def recycles(self, where: Cell) -> str:
        """The test of whether a table is a ring, whose rows must be cleared for their next use."""
        module = self.f.module
        if module.spec.semiring is not Semiring.BOLTZMANN or where.table not in module.depths:
            return ""
        return f"job.outside_masks[{module.storage(where.table)}] != -1"

    def apply(self, apply: Apply) -> None:
        f, term = self.f, apply.term
        self.needed.update(child.table for child in term.children)
        with self.having(term, range(len(term.children))) as parts:
            f.assign("steady", "lane", folded("times", ["outer", *self.weight(term)]))
            for k, child in enumerate(term.children):
                share = folded("times", ["steady", *parts[:k], *parts[k + 1 :]])
                f.line(f"{cell(f, child, 'outside')} = plus({cell(f, child, 'outside')}, {share})")
            if term.tallies:
                self.tally(term, folded("times", ["steady", *parts]))
            if self._reports_uses and term.is_step:
                with f.block(f"if job.counted[{term.rule}]"):
                    f.assign(
                        "chance", "double", f"probability({folded('times', ['steady', *parts])})"
                    )
                    f.line(
                        f"job.count_uses(job, {self.step('step', term, False)}, step, &chance, 1)"
                    )

    def tally(self, term: Term, product: str) -> None:
        f = self.f
        f.assign("chance", "double", f"probability({product})")
        with self.provided(["chance > 1e-300"]):
            for place, amount in term.tallies:
                write_gains(f, GAIN(place, amount) if place.args else amount, "chance")

    def sweep(self, sweep: Sweep) -> None:
        if sweep.inner:
            self.write(backwards(sweep.inner.around((replace(sweep, inner=None),))))
            return
        f, term, steady = self.f, sweep.term, self.steady(sweep)
        reports_uses = self._reports_uses and term.is_step
        if not (term.children or term.tallies or reports_uses):
            return
        is_shielded = any(each.needs for each in sweep.buffers)
        if steady or term.tallies or len(term.children) > 1 or is_shielded:
            self.needed.update(child.table for child in term.children)
        with self.having(term, steady) as parts, self.run(sweep.span):
            constant = self.factor(sweep, [])
            self.spend("count")
            weights, mask = self.prepare(sweep)("k", "count - k")
            moving = {k: f"take({at} + k, count - k)" for k, at in self.moving(sweep).items()}
            children = moving | {k: f"splat({part})" for k, part in zip(steady, parts, strict=True)}
            outer = "within(splat(outer), count - k)"
            if not sweep.reduces:
                f.assign("target", "lane *", f"&{cell(f, term.target, 'outside')}")
                outer = "take(target + k, count - k)"
            for k in moving:
                f.assign(f"back{k}", "lane *", f"&{cell(f, term.children[k], 'outside')}")
            for k in steady:
                f.assign(f"sum{k}", "vec", "splat(NONE)")
            with self.each_vector():
                rest = folded("vector_weigh", [outer, *constant, *weights])
                f.assign("rest", "vec", f"keep({mask}, {rest})" if mask else rest)
                for k in children:
                    share = folded(
                        "vector_times", ["rest", *(v for j, v in children.items() if j != k)]
                    )
                    f.line(
                        f"accumulate(back{k} + k, {share}, count - k)"
                        if k in moving
                        else f"sum{k} = vector_plus(sum{k}, within({share}, count - k))"
                    )
                product = folded("vector_times", ["rest", *children.values()])
                if term.tallies:
                    self.tally_vector(sweep, product)
                if reports_uses:
                    with f.block(f"if job.counted[{term.rule}]"):
                        f.line(f"store_probabilities({self.chances(sweep)} + k, {product})")
            if reports_uses:
                with f.block(f"if job.counted[{term.rule}]"):
                    self.step("step", term, False)
                    f.line(f"{f.variable(sweep.span.variable)} += 1")
                    steps = f"step, {self.step('second', term, False)}"
                    f.line(f"job.count_uses(job, {steps}, {self.chances(sweep)}, count)")
            for k in steady:
                back = cell(f, term.children[k], "outside")
                f.line(f"{back} = plus({back}, fold_lanes(sum{k}))")

    def rescale(self, rescale: Rescale) -> None:
        self.needed.add(rescale.powers)

    def chances(self, sweep: Sweep) -> str:
        """A buffer that is as long as any run of the sweep."""
        last = sweep.term.axis_along(sweep.span.variable)
        length = last.high.minus(last.low).shifted(_SPARE_LANES)
        axis = Axis("lane", "index", number(0), length)
        table = self._chances.setdefault(length, Table("chances", (axis,), ()))
        self.f.module.elements[table] = "double"
        return f"&{cell(self.f, Cell(table, (number(0),)))}"

    def tally_vector(self, sweep: Sweep, product: str) -> None:
        f = self.f
        f.line(f"store({f.local('chances', 'lane chances[LANES]')}, {product})")
        with f.block(f"for {f.local('q', 'int64_t')} in range(int_min(LANES, count - k))"):
            f.line(f"{scalar(f, Var(sweep.span.variable))} = first + k + q")
            self.tally(sweep.term, "chances[q]")
        f.line(f"{f.variable(sweep.span.variable)} = first")
