"""The typing rules: each function builds one operation from operands that are already typed."""

from collections.abc import Mapping, Sequence
from functools import reduce

from adp.errors import warn
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    NUMERIC,
    TEXT,
    TOKEN,
    ZERO,
    Expr,
    Type,
    add,
    all_of,
    any_of,
    choose,
    compare,
    const,
    negate,
    subtract,
    type_name,
    walk,
)
from adp.language.diagnostics import Location
from adp.sequences import alphabets

_ARITHMETIC = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "truediv",
    "//": "floordiv",
    "%": "mod",
    "**": "pow",
}
_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_WORDS = (TEXT, TOKEN)


def common_type(left: Type, right: Type) -> Type | None:
    """The type that holds both, if there is one."""
    if left == right:
        return left
    if left in NUMERIC and right in NUMERIC:
        return FLOAT if FLOAT in (left, right) else INT
    if left in _WORDS and right in _WORDS:
        return TEXT
    if isinstance(left, tuple) and isinstance(right, tuple) and len(left) == len(right):
        members = [common_type(a, b) for a, b in zip(left, right, strict=True)]
        return tuple(each for each in members if each) if all(members) else None
    return None


def convert(expr: Expr, wanted: Type) -> Expr:
    """Widen an expression to a type that `common_type` has allowed."""
    if expr.type == wanted:
        return expr
    if isinstance(wanted, tuple):
        members = [convert(member(expr, k), each) for k, each in enumerate(wanted)]
        return Expr("tuple", wanted, members)
    if expr.op == "const":
        return const(float(expr.value) if wanted == FLOAT else int(expr.value))
    if expr.op == "if":
        return expr.with_args([expr.args[0], *(convert(a, wanted) for a in expr.args[1:])], wanted)
    if expr.type == BOOL:
        return convert(choose(expr, const(1), ZERO), wanted)
    return Expr("str" if wanted == TEXT else "float", wanted, (expr,))


def unify(operands: Sequence[Expr], what: str, where: Location) -> list[Expr]:
    """Convert operands to the one type that holds them all."""
    wanted = operands[0].type
    for operand in operands[1:]:
        common = common_type(wanted, operand.type)
        if common is None:
            problem = f"{what} mixes {type_name(wanted)} and {type_name(operand.type)}"
            raise where.error(f"wrong type: {problem}", "give every case the same type")
        wanted = common
    return [convert(operand, wanted) for operand in operands]


def number(expr: Expr, where: Location, wanted: str = FLOAT) -> Expr:
    """Insist on a number, or on a whole one."""
    if expr.type not in NUMERIC or (wanted == INT and expr.type == FLOAT):
        needed = "an int" if wanted == INT else "a number"
        hint = "int(...) cuts a float to an int" if expr.type == FLOAT else "check the argument"
        raise where.error(f"wrong type: {needed} is needed here, not {type_name(expr.type)}", hint)
    return convert(expr, INT) if expr.type == BOOL else expr


def truth(expr: Expr, where: Location) -> Expr:
    if expr.type == BOOL:
        return expr
    if expr.type == TEXT:
        return compare("ne", length(expr, where), ZERO)
    return compare("ne", number(expr, where), convert(ZERO, expr.type))


def arithmetic(operator: str, left: Expr, right: Expr, where: Location) -> Expr:
    if operator == "+" and left.type in _WORDS and right.type in _WORDS:
        return Expr("concat", TEXT, (convert(left, TEXT), convert(right, TEXT)), None, where)
    if operator == "*" and {left.type, right.type} in ({TEXT, INT}, {TEXT, BOOL}):
        text, times = (left, right) if left.type == TEXT else (right, left)
        return Expr("repeat", TEXT, (text, convert(times, INT)), None, where)
    if left.type not in NUMERIC or right.type not in NUMERIC:
        operands = f"{type_name(left.type)} and {type_name(right.type)}"
        hint = "str(n) makes text of a number, and t[0] takes a member of a tuple"
        raise where.error(f"wrong type: '{operator}' cannot join {operands}", hint)
    negative_power = operator == "**" and right.op == "const" and right.value < 0
    inexact = FLOAT in (left.type, right.type) or operator == "/" or negative_power
    result = FLOAT if inexact else INT
    operands_ = (convert(left, result), convert(right, result))
    return Expr(_ARITHMETIC[operator], result, operands_, None, where)


def negative(operand: Expr, where: Location) -> Expr:
    operand = number(operand, where)
    if operand.op == "const":
        return negate(operand)
    return Expr("neg", operand.type, (operand,), None, where)


def comparison(
    operator: str, left: Expr, right: Expr, kinds: Mapping[str, str], where: Location
) -> Expr:
    """`kinds` gives each track's kind, which decides whether case and T/U matter."""
    tested = operator in ("==", "!=")
    if tested and isinstance(left.type, tuple) and common_type(left.type, right.type):
        pairs = [(member(left, k), member(right, k)) for k in range(len(left.type))]
        each = [comparison(operator, a, b, kinds, where) for a, b in pairs]
        return all_of(each) if operator == "==" else any_of(each)
    if not (tested and TOKEN in (left.type, right.type)):
        left, right = _comparable(unify([left, right], "this comparison", where), kinds, where)
    if left.type == BOOL:
        left, right = convert(left, INT), convert(right, INT)
    return Expr(_COMPARISONS[operator], BOOL, (left, right), None, where)


def membership(item: Expr, whole: Expr, kinds: Mapping[str, str], where: Location) -> Expr:
    if isinstance(whole.type, tuple):
        members = [member(whole, k) for k in range(len(whole.type))]
        return any_of(comparison("==", item, each, kinds, where) for each in members)
    if whole.type != TEXT or item.type not in _WORDS:
        problem = f"wrong type: cannot look for {type_name(item.type)} in {type_name(whole.type)}"
        raise where.error(problem, """write 'a in {"A", "G"}' or 'a in "AG"'""")
    return Expr(
        "contains", BOOL, _comparable([whole, convert(item, TEXT)], kinds, where), None, where
    )


def _comparable(operands: list[Expr], kinds: Mapping[str, str], where: Location) -> list[Expr]:
    shown = [node for each in operands for node in walk(each) if node.op == "shown"]
    met = {kinds[node.args[0].value] for node in shown if _is_part(node, operands)}
    kind = next((each for each in alphabets.CASELESS if each in met), "text")
    if kind == "sequence" and any(e.op == "const" and "U" in e.value.upper() for e in operands):
        problem = "on a 'sequence' track of nucleotides, U is read as T, and so never equals 'U'"
        warn(where.describe(problem, "declare the track as RNA or as protein"))
    return [folded(each, kind, kinds) if each.type == TEXT else each for each in operands]


def _is_part(node: Expr, texts: Sequence[Expr]) -> bool:
    """Whether letters end up in one of these texts, and do not merely steer a condition."""
    return any(text is node or _is_part(node, text.args) for text in texts if text.type == TEXT)


def folded(text: Expr, kind: str, kinds: Mapping[str, str]) -> Expr:
    """A text in the form that comparisons see on a track of this kind."""
    if text.op == "const":
        return const(alphabets.fold(text.value, kind))
    if text.op == "shown":
        own = kinds[text.args[0].value]
        text = text.args[0]
        if kind not in ("DNA", "RNA") or own in ("DNA", "RNA"):
            return text
    elif text.op in ("concat", "if", "repeat", "getitem", "slice") and text.type == TEXT:
        return text.with_args(folded(a, kind, kinds) if a.type == TEXT else a for a in text.args)
    return text if kind == "text" else Expr("fold", TEXT, (text,), kind)


def member(whole: Expr, position: int) -> Expr:
    assert isinstance(whole.type, tuple)
    if whole.op == "tuple":
        return whole.args[position]
    return Expr("member", whole.type[position], (whole,), position)


def length(whole: Expr, where: Location) -> Expr:
    inner = whole.args[0] if whole.op == "shown" else whole
    if isinstance(whole.type, tuple):
        return const(len(whole.type))
    if inner.op == "region":
        return subtract(inner.args[1], inner.args[0])
    if whole.type != TEXT and not whole.type.endswith("[]"):
        hint = "len takes an argument of the rule, a track, an array, a text or a tuple"
        raise where.error(f"wrong type: {type_name(whole.type)} has no length", hint)
    return const(len(whole.value)) if whole.op == "const" else Expr("len", INT, (whole,))


def checked(index: Expr, size: Expr, where: Location) -> Expr:
    return Expr("checked", INT, (number(index, where, INT), size), None, where)


def from_end(whole: Expr, index: Expr, where: Location) -> Expr:
    """A negative number counts from the end, but an index that is computed never wraps."""
    if index.op != "const" or index.value >= 0:
        return index
    size = length(whole, where)
    return const(size.value + index.value) if size.op == "const" else add(size, index)


def subscript(whole: Expr, index: Expr, where: Location) -> Expr:
    """A member of a tuple, or a symbol of a text or a region."""
    if whole.op == "shown" and whole.args[0].op == "region":
        return whole.with_args([subscript(whole.args[0], index, where)])
    if isinstance(whole.type, tuple):
        return _tuple_subscript(whole, len(whole.type), number(index, where, INT), where)
    position = checked(index, length(whole, where), where)
    symbol_type = whole.type.removesuffix("[]")
    if whole.op == "region":
        return Expr("element", symbol_type, (add(whole.args[0], position),), whole.value)
    return Expr("getitem", symbol_type, (whole, position), None, where)


def _tuple_subscript(whole: Expr, size: int, index: Expr, where: Location) -> Expr:
    if size == 0 or (index.op == "const" and not 0 <= index.value < size):
        problem = f"this index is out of range for a tuple of {size}"
        raise where.error(problem, "the first member has the index 0")
    if index.op == "const":
        return member(whole, index.value)
    members = unify([member(whole, k) for k in range(size)], "this tuple", where)
    return select(members, checked(index, const(size), where))


def select(cases: Sequence[Expr], index: Expr, first: int = 0) -> Expr:
    """`cases[index]`, as a balanced tree of conditions."""
    if len(cases) == 1 and first:
        return cases[0]
    half = max(1, len(cases) // 2)
    below = cases[0] if half == 1 else select(cases[:half], index, first)
    above = select(cases[half:], index, first + half) if cases[half:] else below
    return choose(compare("lt", index, const(first + half)), below, above)


def slice_ends(
    size: Expr, start: Expr | None, end: Expr | None, where: Location
) -> tuple[Expr, Expr]:
    """The ends of a slice, cut to fit as in Python. A computed end below zero is an error."""

    def fitted(bound: Expr, most: Expr) -> Expr:
        if bound.op != "const":
            return checked(Expr("min", INT, (bound, most)), add(most, const(1)), where)
        if bound.value < 0:
            bound = Expr("max", INT, (add(size, bound), ZERO))
        return ZERO if bound == ZERO else Expr("min", INT, (bound, most))

    end = size if end is None else fitted(end, size)
    return ZERO if start is None else fitted(start, end), end


def sliced(whole: Expr, start: Expr | None, end: Expr | None, where: Location) -> Expr:
    if whole.op == "shown" and whole.args[0].op == "region":
        return whole.with_args([sliced(whole.args[0], start, end, where)])
    size = length(whole, where)
    if isinstance(whole.type, tuple):
        raise where.error("wrong type: a tuple cannot be sliced", "list the members that you need")
    start, end = slice_ends(size, start, end, where)
    if whole.op == "region":
        return whole.with_args([add(whole.args[0], start), add(whole.args[0], end)])
    return Expr("slice", whole.type, (whole, start, end), None, where)


def extreme(function: str, operands: Sequence[Expr], where: Location) -> Expr:
    operands = unify(operands, f"this {function}", where)
    if operands[0].type == BOOL:
        return all_of(operands) if function == "min" else any_of(operands)
    return reduce(lambda a, b: Expr(function, a.type, (a, b), None, where), operands)
