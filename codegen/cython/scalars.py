"""Writes expressions, and the addresses of cells, as scalar Cython with Python's meaning."""

import math
import string
from collections.abc import Sequence
from functools import reduce

from adp.codegen.cython.constants import Constants
from adp.codegen.cython.module import Function, c_type, kind
from adp.codegen.cython.operations import takes_job
from adp.codegen.cython.reductions import Reductions, quantifier
from adp.codegen.ir.nodes import EXISTS, Collected, JobField, Listed, Paged, Prefix, Stored
from adp.codegen.ir.system import DIAGONAL, Cell, Table, is_position, number
from adp.ir import operations as ops
from adp.ir.builders import as_evaluated
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    Call,
    Child,
    Const,
    Element,
    Expr,
    Extent,
    Final,
    Param,
    Reduce,
    Var,
    mentions,
    variables,
    walk,
)
from adp.ir.linear import Linear, linear

# A space or a bracket in quotes would mislead the code that wraps lines.
_PLAIN_LETTERS = set(string.ascii_letters + string.digits + "!$%&*+-./:<=>?@^_{|}~")
_SMALLEST_HELPER, _MOST_HELPER_FORMS = 12, 8
_LETTER_TYPES = {"int": "int64_t", "float": "double"}


def bare(text: str) -> str:
    """Without the brackets around the whole."""
    depth = 0
    for k, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if not depth:
            return text[1:-1] if 0 < k == len(text) - 1 else text
    return text


def scalar(f: Function, expr: Expr) -> str:
    return bare(operand(f, expr))


def operand(f: Function, expr: Expr) -> str:
    """The text of an expression, in brackets where an operator could split it."""
    if expr.helper and (call := _helper_call(f, expr)):
        return call
    match expr := as_evaluated(expr):
        case Const():
            return _const(f, expr)
        case Var():
            return f.variable(expr.name)
        case Param():
            return _param(f, expr)
        case Extent():
            return _extent(f, expr)
        case Element():
            return _element(f, expr)
        case Child():
            return f.local(
                f"child{expr.number}", "bint" if expr.type == BOOL else c_type(expr.type)
            )
        case Final():
            return f"job.final.as_{kind(expr.type)}"
        case Reduce():
            return _REDUCTIONS.loop(f, expr)
        case Prefix():
            return _REDUCTIONS.prefix(f, expr)
        case Listed():
            return f.local(f.module.identifier(("var", expr.name), expr.name), "lane")
        case Paged():
            return _on_page(f, expr)
        case Stored():
            return cell(f, Cell(expr.table, tuple(map(linear, expr.args))))
        case Collected():
            return f"job.collected[{expr.collector}].as_{kind(expr.type)}"
        case JobField():
            return f"job.{expr.name}"
    assert isinstance(expr, Call), f"{expr!r} has a form in C"
    return _call(f, expr)


def _helper_call(f: Function, body: Expr) -> str | None:
    """Writes a helper of the grammar as a function of its positions, unless it is better inline."""
    if body.size < _SMALLEST_HELPER or any(
        isinstance(each, Child | Reduce | Stored | Listed) or (each.op and each.op.is_costly)
        for each in walk(body)
    ):
        return None
    places: dict[Linear, Var] = {}

    def general(node: Expr) -> Expr:
        if not variables(node):
            return node
        if node.type == INT and _is_sum_of_positions(form := linear(node)):
            return places.setdefault(form, Var(f"place{len(places) + 1}"))
        return node.with_args(map(general, node.args))

    module, template = f.module, general(body).as_body_of("")
    key = (body.helper, template, tuple(each.location for each in walk(template)))
    name = module.identifier(key, body.helper)
    if not module.defines(name):
        if module.helpers[body.helper] == _MOST_HELPER_FORMS:
            return None
        module.helpers[body.helper] += 1
        formal = (module.identifier(("var", each.name), each.name) for each in places.values())
        result = "bint" if body.type == BOOL else c_type(body.type)
        with module.function(result, name, ", ".join(f"int64_t {each}" for each in formal)) as g:
            g.site = f.site
            g.line(f"return {scalar(g, template)}")
    return f"{name}({', '.join(['job', *(position(f, each) for each in places)])})"


def _is_sum_of_positions(form: Linear) -> bool:
    return is_position(form) and not any(atom.args for atom in form.atoms)


def _call(f: Function, call: Call) -> str:
    op = call.op
    if op is ops.IF:
        return "({1} if {0} else {2})".format(*(operand(f, each) for each in call.args))
    if op is ops.PICK:
        return _pick(f, call)
    if loop := quantifier(call):
        return f"({_REDUCTIONS.loop(f, loop, stops_early=True)} {op.infix} 0)"
    if op is EXISTS:
        return f"has_{kind(call.args[0].type)}({scalar(f, call.args[0])})"
    if (
        op in (ops.ADD, ops.SUB, ops.MUL, ops.NEG)
        and call.type == INT
        and is_position(linear(call))
    ):
        return f"({position(f, linear(call))})"
    if call.type not in op.c:
        operands, symbol = [operand(f, each) for each in call.args], op.infix
        if op in (ops.AND, ops.OR) and is_harmless(call):
            # The processor cannot predict a test on letters, so it is made without branches.
            symbol = "&" if op is ops.AND else "|"
        return f"({symbol}{operands[0]})" if op.arity == 1 else f"({f' {symbol} '.join(operands)})"
    args = [scalar(f, each) for each in call.args]
    if takes_job(op.c[str(call.type)]):
        args = ["job", str(site(f, call)), *args]
    text = f"{call.type}_{op.name}({', '.join(args)})"
    if (
        op.is_costly
        and call.type == FLOAT
        and not (variables(call) or mentions(call, Child, Element, Final))
    ):
        # It is not evaluated ahead of its first use, since it may fail where it is never needed.
        known = f.memo(call)
        return f"({known} if has_float({known}) else remembered(&{known}, {text}))"
    return text


def site(f: Function, expr: Expr) -> int:
    return f.module.spec.site_numbers.get(expr.location, f.site)


def is_harmless(test: Expr) -> bool:
    """Whether a test only compares letters and reads switches, so no part guards another."""
    if isinstance(test, Param):
        return test.type == BOOL
    if test.op in (ops.AND, ops.OR, ops.NOT):
        return all(map(is_harmless, test.args))
    letters = [each for each in test.args if isinstance(each, Element)]
    return (
        test.op in (ops.EQ, ops.NE)
        and bool(letters)
        and all(isinstance(each, Element | Const) for each in test.args)
        and all(is_position(linear(index)) for each in letters for index in each.args)
    )


def position(f: Function, form: Linear) -> str:
    """A sum that cannot overflow."""
    parts = []
    for atom, times in sorted(form.atoms.items(), key=lambda each: (each[1] < 0, repr(each[0]))):
        factor = "" if abs(times) == 1 else f"{_int_literal(abs(times))} * "
        parts.append(f"{'+' if times > 0 else '-'} {factor}{operand(f, atom)}")
    if form.constant or not parts:
        parts.append(f"{'+' if form.constant >= 0 else '-'} {_int_literal(abs(form.constant))}")
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _int_literal(value: int) -> str:
    return str(value) if abs(value) < 1 << 31 else f"{value}LL"


def _const(f: Function, expr: Const) -> str:
    value = expr.value
    if expr.type == BOOL:
        return str(bool(value))
    if expr.type == INT and abs(value) >= 1 << 63:
        return f"fail(job, INTEGER_OVERFLOW, {f.site})"
    if expr.is_letter and chr(value) in _PLAIN_LETTERS:
        return f"c'{chr(value)}'"
    if expr.type == INT:
        return _int_literal(value) if value >= 0 else f"({_int_literal(value)})"
    text = (
        repr(abs(value)) if math.isfinite(value) else "INFINITY" if value == value else "NO_FLOAT"
    )
    return f"(-{text})" if math.copysign(1, value) < 0 else text


def _param(f: Function, expr: Param) -> str:
    member = kind(expr.type)
    slot = f.module.slot("value", expr.name, member)
    declared = "bint" if expr.type == BOOL else c_type(expr.type)
    wish = (
        f"scaled_{expr.name.replace('-', 'minus_')}" if expr.name[0] in "-0123456789" else expr.name
    )
    return f.alias(expr, wish, declared, f"job.slots[{slot}].as_{member}")


def _extent(f: Function, expr: Extent) -> str:
    name, axis = expr.name, expr.axis
    slot = f.module.slot("extent", name, axis)
    return f.alias(
        expr, f"len_{name}{f'_axis{axis}' if axis else ''}", "int64_t", f"job.slots[{slot}].as_int"
    )


def element_address(f: Function, expr: Element) -> tuple[str, str]:
    """The array and the offset of an `element`."""
    name, module = expr.name, f.module
    declared = c_type(expr.type)
    if name in module.tracks:
        track = module.spec.recurrence.tracks[module.tracks[name]]
        declared = _LETTER_TYPES.get(track.kind, "int32_t")
    slot = module.slot("array", name, kind(expr.type))
    array = f.alias(("array", slot), name, f"{declared} *", f"<{declared} *>job.slots[{slot}].data")
    offset = operand(f, expr.args[0])
    for axis, index in enumerate(expr.args[1:], 1):
        offset = f"({offset} * {operand(f, Extent(name, axis))} + {operand(f, index)})"
    return array, bare(offset)


def _element(f: Function, expr: Element) -> str:
    read = "{}[{}]".format(*element_address(f, expr))
    return f"({read} != 0)" if expr.type == BOOL else read


def _pick(f: Function, expr: Call) -> str:
    """The entries are literals, or else parameters that hold scaled literals."""
    (index, *entries), member = expr.args, kind(expr.type)
    place = f"clamp_index({scalar(f, index)}, {len(entries)})"
    if names := [each.name for each in entries if isinstance(each, Param)]:
        return f"job.slots[{f.module.slots_in_a_row(names, member)} + {place}].as_{member}"
    literals = [scalar(f, each).removeprefix("c") for each in entries]
    return f"{Constants.pool(member)}[{f.module.constants.place(member, literals)} + {place}]"


def cell(f: Function, where: Cell, side: str = "tables") -> str:
    """A cell as something to read or assign. `side` is `tables` or `outside`."""
    table, module = where.table, f.module
    slot = module.storage(table)
    declared = module.element(table)
    wish = table.name + "_outside" * (side == "outside")
    name = f.alias((side, table), wish, f"{declared} *", f"<{declared} *>job.{side}[{slot}]")
    places = _places(f, table, where.at)
    if table in module.depths:
        masks = "outside_masks" if side == "outside" else "masks"
        mask = f.alias((masks, table), f"{name}ring", "int64_t", f"job.{masks}[{slot}]")
        places[0] = f"({places[0]} & {mask})"
    return f"{name}[{_offset(f, table, places)}]"


def _on_page(f: Function, node: Paged) -> str:
    table, at, keys = node.table, node.args[: -node.keys], node.args[-node.keys :]
    find = f.module.identifier((table, "page_of"), f"page_of_{table.name}")
    offset = _offset(f, table, _places(f, table, [linear(each) for each in at]))
    return f"{find}(job, {', '.join(scalar(f, each) for each in keys)})[{offset}]"


def _offset(f: Function, table: Table, places: Sequence[str]) -> str:
    offset = places[0] if places else "0"
    for place, size in zip(places[1:], sizes(f, table)[1:], strict=True):
        offset = f"({offset} * {size} + {place})"
    return bare(offset)


def _is_triangle(f: Function, table: Table, k: int) -> bool:
    """Whether axis `k` is a length that never passes the end just before it."""
    if not 0 < k < len(table.axes) or (k == 1 and table in f.module.depths):
        return False
    end, length = table.axes[k - 1 : k + 1]
    return (end.kind, length.kind) == ("end", "length") and end.high == length.high


def _beside_diagonal(table: Table, k: int) -> int | None:
    """For the axis that runs along anti-diagonals, the axis that numbers them."""
    diagonals = (a for a, axis in enumerate(table.axes) if axis.name.startswith(DIAGONAL + "."))
    return next(diagonals, None) if k == len(table.axes) - 1 else None


def _places(f: Function, table: Table, at: Sequence[Linear]) -> list[str]:
    places: list[str] = []
    for k, axis in enumerate(table.axes):
        place = position(f, at[k].minus(axis.low))
        if _is_triangle(f, table, k):
            place = f"triangle({bare(places.pop())}) + {place}"
        elif (d := _beside_diagonal(table, k)) is not None:
            unreached = at[d].minus(table.axes[d].high).plus(axis.high)
            place = f"{place} - int_max(0, {position(f, unreached)})"
        places.append(f"({place})" if " " in place else place)
    return places


def sizes(f: Function, table: Table) -> list[str]:
    """The length of each dimension in memory, as locals."""
    found: list[str] = []
    for k, axis in enumerate(table.axes):
        count = axis.high.minus(axis.low).shifted(1)
        text = f"int_max(0, {position(f, count)})"
        if _is_triangle(f, table, k):
            found.pop()
            text = f"triangle({position(f, count)})"
        elif (d := _beside_diagonal(table, k)) is not None:
            other = table.axes[d].high.minus(axis.high).shifted(1)
            text = f"int_min({position(f, count)}, {position(f, other)})"
        elif f.module.pads_lines and 0 < k == len(table.axes) - 1 and axis.kind == "index":
            text = f"whole_vectors({text})"
        elif not count.atoms:
            found.append(_int_literal(max(0, count.constant)))
            continue
        found.append(text)
    return [
        text if text[0].isdigit() or k == 0 else f.alias(("size", text), "size", "int64_t", text)
        for k, text in enumerate(found)
    ]


def limits(f: Function, name: str, bounds: Sequence[Linear]) -> tuple[str, str]:
    """The first value of a variable within its bounds, and one past the last."""
    counter = Var(name)
    ends: tuple[list[str], list[str]] = ([], [])
    for each in bounds:
        times = each.atoms[counter]
        rest = each.minus(Linear({counter: times}))
        form = rest.minus(number(times)) if times < 0 else number(times - 1).minus(rest)
        text = position(f, form)
        ends[times < 0].append(text if abs(times) == 1 else f"floored({text}, {abs(times)})")
    first = reduce(lambda a, b: f"int_max({a}, {b})", ends[0])
    return first, reduce(lambda a, b: f"int_min({a}, {b})", ends[1])


_REDUCTIONS = Reductions(scalar, limits)
