"""Writes expressions, and the addresses of cells, as scalar Cython with Python's meaning."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from adp.codegen.cython.module import Function, c_type, kind
from adp.codegen.ir.system import Cell, Table, is_position, number
from adp.codegen.passes.table_design import DIAGONAL
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    Expr,
    counted_factors,
    extent,
    var,
    variables,
    walk,
)
from adp.ir.linear import Linear, linear

_OPERATORS = {
    **{"add": "+", "sub": "-", "mul": "*", "and": "and", "or": "or"},
    **{"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="},
}
_COSTLY = {"log", "exp", "pow"}
_STEADY = {*_COSTLY, *_OPERATORS, "param", "const", "float", "neg", "truediv", "sqrt", "if"}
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
    if writer := _WRITERS.get(expr.op):
        return writer(f, expr)
    op, prefix = expr.op, kind(expr.type)
    if op in ("add", "sub", "mul", "neg") and expr.type == INT and is_position(linear(expr)):
        return f"({position(f, linear(expr))})"
    if factors := counted_factors(expr):
        return f"real_counted({', '.join(scalar(f, each) for each in factors)})"
    if op == "neg":
        return f"(-{operand(f, expr.args[0])})"
    if op in _OPERATORS and expr.type != INT:
        symbol = _OPERATORS[op]
        if op in ("and", "or") and is_harmless(expr):
            # A test on letters is a coin toss to the processor, so do without branches.
            symbol = "&" if op == "and" else "|"
        return f"({f' {symbol} '.join(operand(f, each) for each in expr.args)})"
    args = [scalar(f, each) for each in expr.args]
    if op in ("min", "max", "abs"):
        name = "fabs" if (op, expr.type) == ("abs", FLOAT) else f"{prefix}_{op}"
        return f"{name}({', '.join(args)})"
    name = op if op == "limited" else f"{prefix}_{op}"
    call = f"{name}(job, {site(f, expr)}, {', '.join(args)})"
    if op in _COSTLY and expr.type == FLOAT and _is_steady(expr):
        # Not ahead of its first use, since it may fail where it is never needed.
        known = f.local(f.module.identifier(("known", expr), op), "double", "NO_REAL")
        return f"({known} if has_real({known}) else remembered(&{known}, {call}))"
    return call


def _is_steady(expr: Expr) -> bool:
    return all(node.op in _STEADY for node in walk(expr))


def site(f: Function, expr: Expr) -> int:
    sites = f.module.question.sites
    return sites.index(expr.location) if expr.location in sites else f.site


def is_harmless(test: Expr) -> bool:
    """Whether a test only compares letters and reads switches, so no part guards another."""
    if test.op == "param":
        return test.type == BOOL
    if test.op in ("and", "or", "not"):
        return all(map(is_harmless, test.args))
    letters = [each for each in test.args if each.op == "element"]
    return (
        test.op in ("eq", "ne")
        and bool(letters)
        and all(each.op in ("element", "const") for each in test.args)
        and all(is_position(linear(index)) for each in letters for index in each.args)
    )


def position(f: Function, form: Linear) -> str:
    """A sum that cannot overflow."""
    parts = []
    for atom, times in sorted(form.atoms.items(), key=lambda each: (each[1] < 0, repr(each[0]))):
        factor = "" if abs(times) == 1 else f"{_whole(abs(times))} * "
        parts.append(f"{'+' if times > 0 else '-'} {factor}{operand(f, atom)}")
    if form.constant or not parts:
        parts.append(f"{'+' if form.constant >= 0 else '-'} {_whole(abs(form.constant))}")
    text = " ".join(parts)
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _whole(value: int) -> str:
    return str(value) if abs(value) < 1 << 31 else f"{value}LL"


def _const(f: Function, expr: Expr) -> str:
    value = expr.value
    if expr.type == BOOL:
        return str(bool(value))
    if expr.type == INT and abs(value) >= 1 << 63:
        return f"fail(job, INTEGER_OVERFLOW, {f.site})"
    if expr.type == INT:
        return _whole(value) if value >= 0 else f"({_whole(value)})"
    text = repr(abs(value)) if math.isfinite(value) else "INFINITY" if value == value else "NO_REAL"
    return f"(-{text})" if math.copysign(1, value) < 0 else text


def _param(f: Function, expr: Expr) -> str:
    member = kind(expr.type)
    slot = f.module.slot("value", expr.value, member)
    name = f.module.identifier(("value", expr.value, expr.type), expr.value)
    declared = "bint" if expr.type == BOOL else c_type(expr.type)
    return f.local(name, declared, f"job.slots[{slot}].{member}")


def _extent(f: Function, expr: Expr) -> str:
    name, axis = expr.value
    local = f.module.identifier(("extent", name, axis), f"len_{name}{axis or ''}")
    return f.local(local, "int64_t", f"job.slots[{f.module.slot('extent', name, axis)}].whole")


def element_address(f: Function, expr: Expr) -> tuple[str, str]:
    """The array and the offset of an `element`."""
    name, module = expr.value, f.module
    declared = c_type(expr.type)
    if name in module.tracks:
        track = module.question.recurrence.tracks[module.tracks[name]]
        declared = _LETTER_TYPES.get(track.kind, "int32_t")
    slot = module.slot("array", name, kind(expr.type))
    array = module.identifier(("array", slot), name)
    f.local(array, f"{declared} *", f"<{declared} *>job.slots[{slot}].data")
    offset = operand(f, expr.args[0])
    for axis, index in enumerate(expr.args[1:], 1):
        offset = f"({offset} * {operand(f, extent(name, axis))} + {operand(f, index)})"
    return array, bare(offset)


def _element(f: Function, expr: Expr) -> str:
    read = "{}[{}]".format(*element_address(f, expr))
    return f"({read} != 0)" if expr.type == BOOL else read


def _over(f: Function, expr: Expr) -> str:
    """A loop inside an expression becomes a function of its own."""
    function, bound = expr.value
    values = dict.fromkeys(n for n in walk(expr) if n.op == "child")
    passed = {f.variable(name): "int64_t" for name in sorted(variables(expr))}
    passed |= {operand(f, each): c_type(each.type) for each in values}
    name = f.module.identifier(("over", expr), f"{function}_over_{bound}")
    call = f"{name}({', '.join(['job', *passed])})"
    if f.module.defines(name):
        return call
    result, prefix = c_type(expr.type), kind(expr.type)
    with f.module.function(result, name, ", ".join(f"{t} {n}" for n, t in passed.items())) as g:
        g.site = site(f, expr)
        g.assign("first", "int64_t", f"limited(job, {g.site}, {scalar(g, expr.args[1])})")
        g.assign("last", "int64_t", f"limited(job, {g.site}, {scalar(g, expr.args[2])})")
        g.assign("total", result, "0" if function == "sum" else f"NO_{prefix.upper()}")
        with g.block(f"for {g.variable(bound)} in range(first, last + 1)"):
            with g.block("if spent(job, 1) or job.fault"):
                g.line("return 0")
            term = scalar(g, expr.args[0])
            if expr.type == FLOAT:
                term = f"real_value(job, {g.site}, {term})"
            g.line(f"total = {choice(g, function, expr, 'total', term)}")
        g.line(f"return total if has_{prefix}(total) else fail(job, EMPTY_RANGE, {g.site})")
    return call


def _if(f: Function, expr: Expr) -> str:
    """A table of constants is a tree of tests on one index, which should be worked out once."""
    test = expr.args[0]
    index, place = test.args[0] if test.op == "lt" else test, var("place")
    nested = any(each.op == "if" for each in expr.args[1:])
    if not (nested and index.type == INT and index.args and (tree := _tree(expr, index, place))):
        return "({1} if {0} else {2})".format(*(operand(f, each) for each in expr.args))
    name = f.module.identifier(("table", tree), "pick")
    if not f.module.defines(name):
        result = "bint" if expr.type == BOOL else c_type(expr.type)
        parameter = f.module.identifier(("var", place.value), place.value)
        with f.module.function(result, name, f"int64_t {parameter}") as g:
            g.site = f.site
            g.line(f"return {scalar(g, tree)}")
    return f"{name}(job, {scalar(f, index)})"


def _tree(expr: Expr, index: Expr, place: Expr) -> Expr | None:
    """The same choice among constants by `place`, if it tests nothing but the index."""
    if expr.op != "if":
        return expr if expr.op == "const" else None
    test, *cases = expr.args
    if test.op != "lt" or test.args[0] != index or test.args[1].op != "const":
        return None
    then, otherwise = (_tree(each, index, place) for each in cases)
    if then is None or otherwise is None:
        return None
    return expr.with_args([test.with_args([place, test.args[1]]), then, otherwise])


def choice(f: Function, function: str, value: Expr, best: str, candidate: str) -> str:
    checks = f"job, {f.site}, " if function == "sum" else ""
    return f"{kind(value.type)}_choose_{function}({checks}{best}, {candidate})"


def _cell(f: Function, expr: Expr) -> str:
    return cell(f, Cell(expr.value, tuple(map(linear, expr.args))))


_WRITERS: dict[str, Callable[[Function, Expr], str]] = {
    "const": _const,
    "param": _param,
    "extent": _extent,
    "element": _element,
    "over": _over,
    "cell": _cell,
    "var": lambda f, e: f.variable(e.value),
    "child": lambda f, e: f.local(f"child{e.value}", "bint" if e.type == BOOL else c_type(e.type)),
    "final": lambda f, e: f"job.final.{kind(e.type)}",
    "peak": lambda f, e: f"job.peaks[{e.value}].{kind(e.type)}",
    "room": lambda f, e: f"job.crew.rooms[{e.value}]",
    "window": lambda f, e: f"job.window[{e.value}]",
    "exists": lambda f, e: f"has_{kind(e.args[0].type)}({scalar(f, e.args[0])})",
    "clamped": lambda f, e: f"clamped({scalar(f, e.args[0])})",
    "float": lambda f, e: f"(<double>{operand(f, e.args[0])})",
    "not": lambda f, e: f"(not {operand(f, e.args[0])})",
    "if": _if,
}


def cell(f: Function, where: Cell, side: str = "tables") -> str:
    """A cell as something to read or assign. `side` is `tables` or `outside`."""
    table, module = where.table, f.module
    slot = module.storage(table)
    declared = module.element(table)
    name = module.identifier((side, table), table.name + "_outside" * (side == "outside"))
    f.local(name, f"{declared} *", f"<{declared} *>job.{side}[{slot}]")
    places = _places(f, table, where.at)
    if table in module.depths:
        masks = "outside_masks" if side == "outside" else "masks"
        mask = module.identifier((masks, table), f"{name}ring")
        places[0] = f"({places[0]} & {f.local(mask, 'int64_t', f'job.{masks}[{slot}]')})"
    offset = places[0] if places else "0"
    for place, size in zip(places[1:], sizes(f, table)[1:], strict=True):
        offset = f"({offset} * {size} + {place})"
    return f"{name}[{bare(offset)}]"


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
            place = f"{place} - whole_max(0, {position(f, unreached)})"
        places.append(f"({place})" if " " in place else place)
    return places


def sizes(f: Function, table: Table) -> list[str]:
    """The length of each dimension in memory, as locals."""
    found: list[str] = []
    for k, axis in enumerate(table.axes):
        count = axis.high.minus(axis.low).shifted(1)
        text = f"whole_max(0, {position(f, count)})"
        if _is_triangle(f, table, k):
            found.pop()
            text = f"triangle({position(f, count)})"
        elif (d := _beside_diagonal(table, k)) is not None:
            other = table.axes[d].high.minus(axis.high).shifted(1)
            text = f"whole_min({position(f, count)}, {position(f, other)})"
        elif not count.atoms:
            found.append(_whole(max(0, count.constant)))
            continue
        found.append(text)
    return [
        text
        if text[0].isdigit() or k == 0
        else f.local(f.module.identifier(("size", text), "size"), "int64_t", text)
        for k, text in enumerate(found)
    ]


def limits(f: Function, name: str, bounds: Sequence[Linear]) -> tuple[str, str]:
    """The first value of a variable within its bounds, and one past the last."""
    own = Expr("var", INT, value=name)
    ends: tuple[list[str], list[str]] = ([], [])
    for each in bounds:
        times = each.atoms[own]
        rest = each.minus(Linear({own: times}))
        form = rest.minus(number(times)) if times < 0 else number(times - 1).minus(rest)
        text = position(f, form)
        ends[times < 0].append(text if abs(times) == 1 else f"floored({text}, {abs(times)})")
    first = reduce(lambda a, b: f"whole_max({a}, {b})", ends[0])
    return first, reduce(lambda a, b: f"whole_min({a}, {b})", ends[1])
