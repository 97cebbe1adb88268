"""Works out a sum over the entries of two vectors for many rows at once, such as a distance.

What the sum reads of a strip's rows is first gathered into lines, one for each entry. A column then
needs one load for each entry and vector of rows. Each lane adds its terms in the order of the
scalar loop, and so rounds alike.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from adp.analysis.encoding import ENTRIES
from adp.codegen.cython.module import Function, Module
from adp.codegen.cython.scalars import operand, scalar
from adp.codegen.ir.nodes import Leaf, Stored
from adp.codegen.ir.system import Term, form_variables, tidy
from adp.codegen.passes.checks import simplified
from adp.ir import operations as ops
from adp.ir.builders import all_of, any_of, conjuncts
from adp.ir.expressions import (
    FLOAT,
    Const,
    Expr,
    Read,
    Reduce,
    can_fail,
    inputs_of,
    mentions,
    variables,
)

_VECTOR_FORMS = {
    **{op: f"vector_{op.name}" for op in (ops.ADD, ops.SUB, ops.MUL, ops.NEG, ops.ABS)},
    **{ops.MIN: "vector_min", ops.MAX: "vector_max"},
    **{ops.TRUEDIV: "vector_divided", ops.SQRT: "vector_root"},
}
# These can turn an operand that is not finite into a value that is.
_HIDING = (ops.MIN, ops.MAX, ops.TRUEDIV)


def reads_vectors(expr: Expr) -> bool:
    return any(name.endswith(ENTRIES) for name in inputs_of(expr))


def with_settled_vectors(term: Term) -> Term:
    """Writes alike what several rules read of the same vectors, so that a cell reads it once.

    Only bounds on one axis may settle a check, since a leaf is tested against no others.
    """
    if not any(map(reads_vectors, term.weights)):
        return term
    plain = [c for c in term.constraints if len(form_variables(c)) < 2]
    bounds = tuple(c for c in plain if not any(atom.args for atom in c.atoms))
    settled = simplified(replace(term, constraints=bounds)).weights
    pairs = zip(term.weights, settled, strict=True)
    return replace(term, weights=tuple(tidy(b) if reads_vectors(a) else a for a, b in pairs))


class VectorSum(NamedTuple):
    """An expression of a `row` and a `column`, as vector operations over `parts` that read one.

    `parts` has those outside all loops under None, and the others under their loop.
    """

    expr: Expr
    row: str
    column: str
    parts: dict[Reduce | None, list[Expr]]

    @classmethod
    def of(cls, expr: Expr, row: str, column: str) -> VectorSum | None:
        parts: dict[Reduce | None, list[Expr]] = {None: []}

        def take(node: Expr, loop: Reduce | None) -> bool:
            if node.type != FLOAT:
                return False
            if not {row, column} <= variables(node):
                own = parts[loop if loop and loop.variable in variables(node) else None]
                own += [node] * (node not in own)
                return True
            if isinstance(node, Reduce):
                ends = node.args[1:]
                moves = any(variables(e) or can_fail(e) or mentions(e, Read) for e in ends)
                parts.setdefault(node, [])
                return not (loop or moves) and node.function == "sum" and take(node.args[0], node)
            has_form = node.op in _VECTOR_FORMS or _is_square(node)
            return has_form and all(take(each, loop) for each in _operands(node))

        suits = reads_vectors(expr) and not mentions(expr, Stored) and take(expr, None)
        return cls(expr, row, column, parts) if suits else None

    def of_rows(self, loop: Reduce | None) -> list[Expr]:
        return [each for each in self.parts[loop] if self.row in variables(each)]

    def lines(self, f: Function) -> str:
        """How many lines are gathered."""
        counts = [str(len(self.of_rows(None)))]
        for loop in filter(None, self.parts):
            low, high = (operand(f, each) for each in loop.args[1:])
            counts.append(f"{len(self.of_rows(loop))} * int_max(0, {high} - {low} + 1)")
        return " + ".join(counts)


class PairSum(NamedTuple):
    """A leaf that is such a sum, and the conditions of which one holds wherever it is needed."""

    leaf: Leaf
    sum: VectorSum
    needs: Sequence[Expr]

    def need_along(self, axis: str) -> Expr:
        """It holds wherever the leaf is needed, and makes what is read along this axis safe."""
        own = ([t for t in conjuncts(need) if variables(t) <= {axis}] for need in self.needs)
        return any_of(map(all_of, own))


def write_gathering(module: Module, sums: Sequence[PairSum]) -> None:
    with module.function("int64_t", "gathered_lines") as f:
        f.line(f"return {' + '.join(each.sum.lines(f) for each in sums) or 0}")
    parameters = "const int64_t *rows, int64_t count, lane *gathered, int64_t stride"
    with module.function("void", "gather_rows", parameters) as f:
        for each in sums:
            _gather(f, each)
            f.line(f"gathered += ({each.sum.lines(f)}) * stride")


def _gather(f: Function, pair: PairSum) -> None:
    """A row that is not needed takes the values of one that is, so that it causes no fault."""
    row, need = f.variable(pair.sum.row), operand(f, pair.need_along(pair.sum.row))
    f.assign("spare", "int64_t", "NO_INT")
    with f.block(f"for {f.local('r', 'int64_t')} in range(count)"):
        f.line(f"{row} = rows[r]")
        f.line(f"spare = {row} if {need} else spare")
    with f.block("for r in range((count + LANES - 1) // LANES * LANES)"):
        f.line(f"{row} = rows[int_min(r, count - 1)]")
        f.line(f"{row} = {row} if {need} else spare")
        f.assign("at", "lane *", "gathered + r")
        for loop in pair.sum.parts:
            with _looping(f, loop):
                for part in pair.sum.of_rows(loop):
                    f.line("at[0] = 0")
                    with f.block(f"if has_int({row})"):
                        f.line(f"at[0] = as_lane({scalar(f, part)})")
                    f.line("at += stride")


def write_column(f: Function, pair: PairSum, out: str) -> None:
    """Writes the leaf for all rows to `out`. A value that is not finite is a fault."""
    found = pair.sum
    with f.block(f"if not {operand(f, pair.need_along(found.column))}"):
        f.line(f"memset({out}, 0, count * sizeof(lane))")
    with f.block("else"):
        names: dict[Expr, str] = {}
        for part in (each for each in found.parts[None] if found.row not in variables(each)):
            names[part] = f.assign(f"part{len(names)}", "vec", _spread(f, part))
        for name in ("largest", "doubt"):
            f.assign(name, "vec", "splat(0)")
        f.assign("k", "int64_t", "0")
        with f.block("while k < count"):
            f.assign("at", "lane *", "gathered + k")
            for loop in found.parts:
                _write_loop(f, found, loop, names)
            value = _watched(f, _vector(f, found.expr, names))
            f.line(f"largest = vector_max(largest, vector_abs({value}))")
            f.line(f"store({out} + k, {value})")
            f.line("k += LANES")
        with f.block("for k in range(LANES)"):
            f.line(f"{pair.leaf.role}(job, lane_of(vector_add(largest, doubt), k))")
    f.line(f"gathered += ({found.lines(f)}) * stride")


def _write_loop(f: Function, found: VectorSum, loop: Reduce | None, names: dict[Expr, str]) -> None:
    """Gives names to the loop's sum or, with no loop, to the parts that lie outside all loops."""
    inner = dict(names) if loop else names
    total = f.assign(f"sum{len(names)}", "vec", "splat(0)") if loop else ""
    with _looping(f, loop):
        for k, part in enumerate(found.parts[loop]):
            name = f"entry{k}" if loop else f"row{k}"
            if found.row in variables(part):
                inner[part] = f.assign(name, "vec", "load(at)")
                f.line("at += stride")
            else:
                inner[part] = f.assign(name, "vec", _spread(f, part))
        if loop:
            f.line(f"{total} = vector_add({total}, {_vector(f, loop.args[0], inner)})")
            names[loop] = total


@contextmanager
def _looping(f: Function, loop: Reduce | None) -> Iterator[None]:
    if loop is None:
        yield
        return
    low, high = (operand(f, each) for each in loop.args[1:])
    with f.block(f"for {f.variable(loop.variable)} in range({low}, {high} + 1)"):
        yield


def _spread(f: Function, part: Expr) -> str:
    return f"splat(as_lane({scalar(f, part)}))"


def _vector(f: Function, expr: Expr, names: dict[Expr, str]) -> str:
    if expr in names:
        return names[expr]
    operands = [_vector(f, each, names) for each in _operands(expr)]
    if _is_square(expr):
        return "vector_mul({0}, {0})".format(*operands)
    assert expr.op is not None, "only operations stand above the parts"
    if expr.op in _HIDING:
        operands = [_watched(f, each) for each in operands]
    return f"{_VECTOR_FORMS[expr.op]}({', '.join(operands)})"


def _watched(f: Function, vector: str) -> str:
    """Makes `doubt` NaN unless the vector is finite."""
    name = f.assign(f.module.identifier(("watched", vector), "value"), "vec", vector)
    f.line(f"doubt = vector_add(doubt, vector_sub({name}, {name}))")
    return name


def _is_square(expr: Expr) -> bool:
    return expr.op is ops.POW and expr.args[1] == Const(2.0)


def _operands(expr: Expr) -> Sequence[Expr]:
    return expr.args[:1] if _is_square(expr) else expr.args
