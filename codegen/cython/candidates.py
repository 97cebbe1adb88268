"""Writes the function that lists the candidates for one item, reading children through the job."""

from adp.codegen.cython.entries import each_item
from adp.codegen.cython.module import Module, c_type, kind
from adp.codegen.cython.scalars import position, scalar
from adp.codegen.cython.statements import Statements
from adp.codegen.ir.loops import Apply
from adp.codegen.ir.nodes import JobField
from adp.codegen.ir.system import System, Term, moved
from adp.codegen.passes.rows import scalar_term
from adp.ir.expressions import BOOL, TRUE
from adp.ir.linear import Linear


def write_candidates(module: Module, system: System) -> None:
    with module.function("void", "candidates", "const int64_t *item", entry=True) as f:
        for table in each_item(f, system.tables):
            for term in system.terms_of(table):
                term = _confined(term, module)
                _Listing(f).write(scalar_term(term, term.free, table.domain))


def _confined(term: Term, module: Module) -> Term:
    """A term that searches a two-track table for one cell looks only inside the job's box."""
    if term.target.at or not term.free or len(module.tracks) != 2:
        return term
    sides = []
    for child in (each for each in term.children if len(each.table.item) >= 4):
        for axis, at in zip(child.table.axes, child.at, strict=True):
            if axis.kind == "end":
                track = module.tracks[axis.name.rpartition(".")[0]]
                low, high = (Linear({JobField(f"box[{2 * track + k}]"): 1}) for k in (0, 1))
                sides += [at.minus(low), high.minus(at)]
    return term.given(*sides)


class _Listing(Statements):
    def apply(self, apply: Apply) -> None:
        f, term, member = self.f, apply.term, kind(self.type)
        self.name_rule(term)
        count, reads = len(term.children), []
        for k, child in enumerate(term.children):
            item = f.local(f"item{k}", f"int64_t item{k}[{f.module.spec.recurrence.item_width}]")
            places = {axis.name: at for axis, at in zip(child.table.axes, child.at, strict=True)}
            entries = [
                str(child.table.nonterminal),
                *(position(f, moved(e, places)) for e in child.table.item),
            ]
            self.fill_array(item, entries)
            reads.append(f"job.read(job, {item}, &{f.local(f'found{k}', 'Slot')})")
        with self.provided(reads):
            for k in range(count):
                f.line(f"{self.child(k)} = found{k}.as_{member}{' != 0' * (self.type == BOOL)}")
            with self.provided(term.late_guards):
                f.assign("value", c_type(self.type), self.value(term))
                with f.block(f"if wants_{member}(job, value)"):
                    self.emit(term)

    def emit(self, term: Term) -> None:
        f = self.f
        self.step("step", term)
        meets = (
            "True"
            if term.condition == TRUE
            else f"job.wanted == WANT_ALL or ({scalar(f, term.condition)})"
        )
        f.line(f"emit_{kind(self.type)}(job, step, value, {meets})")
