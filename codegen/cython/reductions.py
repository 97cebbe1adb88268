"""Writes the loops inside expressions, each as a function of its own."""

from collections.abc import Callable, Sequence

from adp.codegen.cython.module import Function, Module, c_type, kind
from adp.codegen.ir.nodes import SUMMED, Prefix
from adp.codegen.ir.system import is_cut, is_position
from adp.codegen.passes.prefix_sums import KEYS, RegionSum, domain, region_sum
from adp.ir import operations as ops
from adp.ir.expressions import (
    FLOAT,
    ONE,
    ZERO,
    Child,
    Expr,
    Extent,
    Reduce,
    Var,
    can_fail,
    variables,
    walk,
)
from adp.ir.linear import Linear, linear


def quantifier(test: Expr) -> Reduce | None:
    """For `any` or `all`, the sum that counts the deciding cases, if it may stop at the first."""
    loop = test.args[0] if test.op in (ops.EQ, ops.NE) and test.args[1] == ZERO else None
    if not isinstance(loop, Reduce) or loop.function != "sum":
        return None
    body = loop.args[0]
    counts = body.op is ops.IF and set(body.args[1:]) == {ZERO, ONE}
    return loop if counts and not can_fail(body) else None


def _is_within_input(end: Linear) -> bool:
    """Whether it is made of positions and lengths, and of no index."""
    atoms = (isinstance(a, Extent) or (isinstance(a, Var) and is_cut(a.name)) for a in end.atoms)
    return is_position(end) and abs(end.constant) < 1 << 16 and all(atoms)


class Reductions:
    """`scalar` writes an expression, and `limits` the range of a variable."""

    def __init__(
        self,
        scalar: Callable[[Function, Expr], str],
        limits: Callable[[Function, str, Sequence[Linear]], tuple[str, str]],
    ) -> None:
        self._scalar, self._limits = scalar, limits

    def loop(self, f: Function, expr: Reduce, stops_early: bool = False) -> str:
        scalar, function, bound = self._scalar, expr.function, expr.variable
        values = dict.fromkeys(n for n in walk(expr) if isinstance(n, Child))
        passed = {f.variable(name): "int64_t" for name in sorted(variables(expr))}
        passed |= {scalar(f, each): c_type(each.type) for each in values}
        name = f.module.identifier(("over", expr, stops_early), f"{function}_over_{bound}")
        call = f"{name}({', '.join(['job', *passed])})"
        if f.module.defines(name):
            return call
        result, prefix = c_type(expr.type), kind(expr.type)
        with f.module.function(result, name, ", ".join(f"{t} {n}" for n, t in passed.items())) as g:
            g.site = f.module.spec.site_numbers.get(expr.location, f.site)
            if f.module.has_memos and (found := region_sum(expr)):
                self._from_prefixes(g, found)
            # A loop over positions ends soon enough. Any other may be too long to wait for.
            is_brief = all(_is_within_input(linear(each)) for each in expr.args[1:])
            for local, end in zip(("first", "last"), expr.args[1:], strict=True):
                text = scalar(g, end)
                g.assign(
                    local, "int64_t", text if is_brief else f"int_limited(job, {g.site}, {text})"
                )
            g.assign("total", result, "0" if function == "sum" else f"NO_{prefix.upper()}")
            if is_brief and not stops_early:
                with g.block("if spent(job, int_max(0, last - first))"):
                    g.line("return 0")
            with g.block(f"for {g.variable(bound)} in range(first, last + 1)"):
                if not is_brief:
                    with g.block("if spent(job, 1) or job.fault"):
                        g.line("return 0")
                elif stops_early:
                    g.line("job.fuel -= 1")
                term = scalar(g, expr.args[0])
                if expr.type == FLOAT:
                    term = f"float_value(job, {g.site}, {term})"
                if stops_early:
                    with g.block(f"if {term}"):
                        g.line("return 1")
                else:
                    g.line(f"total = {choice(g, function, expr, 'total', term)}")
            g.line(f"return total if has_{prefix}(total) else fail(job, EMPTY_RANGE, {g.site})")
        return call

    def _from_prefixes(self, f: Function, found: RegionSum) -> None:
        """Returns the sum at once, where the prefix sums can give it."""
        start = f.assign("start", "int64_t", self._scalar(f, found.start.expr()))
        end = f.assign("end", "int64_t", self._scalar(f, found.end.expr()))
        with f.block(f"if {start} < {end}"):
            f.assign("sums", "Slot *", self._prefixes(f, found.summand, found.keys))
            with f.block(f"if has_prefix(sums, {start}) and has_prefix(sums, {end})"):
                f.line(f"return {kind(found.summand.type)}_between(sums, {start}, {end})")

    def prefix(self, f: Function, expr: Prefix) -> str:
        sums = self._prefixes(f, expr.summand, expr.args[1:])
        place = f"prefix_at(job, {sums}, {self._scalar(f, expr.args[0])})"
        return f"{place}[{expr.part}].as_{kind(expr.type)}"

    def _prefixes(self, f: Function, summand: Expr, keys: Sequence[Expr]) -> str:
        name = f.module.identifier(("prefixes", summand), "prefix_sums")
        if not f.module.defines(name):
            self._write_prefixes(f.module, name, summand, f.site)
        values = [*(self._scalar(f, each) for each in keys), "0", "0"]
        return f"{name}(job, {values[0]}, {values[1]})"

    def _write_prefixes(self, module: Module, name: str, summand: Expr, site: int) -> None:
        """An addend that fails may lie in no region that is summed, so it only rules them out."""
        first_key, second_key = (module.identifier(("var", each), each) for each in KEYS)
        key = f"job, {module.memo_owner()}, {first_key}, {second_key}"
        with module.function("Slot *", name, f"int64_t {first_key}, int64_t {second_key}") as f:
            f.site = site
            f.assign("sums", "Slot *", f"<Slot *>recall({key})")
            with f.block("if sums != NULL or job.fault"):
                f.line("return sums")
            first, end = self._limits(f, SUMMED, domain(summand))
            f.line(f"sums = new_prefixes({key}, {first}, {end})")
            f.assign("total", "Running", "Running(0, 0, 0, INFINITY)")
            place = f.variable(SUMMED)
            with f.block(f"for {place} in range({first}, {end} if sums != NULL else 0)"):
                term = self._scalar(f, summand)
                f.line(f"add_{kind(summand.type)}_prefix(sums, {place}, &total, {term})")
            f.line("return checked_prefixes(job, sums, &total)")


def choice(f: Function, function: str, value: Expr, best: str, candidate: str) -> str:
    checks = f"job, {f.site}, " if function == "sum" else ""
    return f"{kind(value.type)}_choose_{function}({checks}{best}, {candidate})"
