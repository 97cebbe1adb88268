"""The typing rules: each function builds one operation from operands that are already typed."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial, reduce

from adp.errors import warn
from adp.ir import operations as ops
from adp.ir.builders import (
    add,
    all_of,
    any_of,
    choose,
    common_type,
    convert,
    member,
    negate,
    select,
    subtract,
)
from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    NUMERIC,
    TEXT,
    TOKEN,
    ZERO,
    Const,
    Element,
    Expr,
    Extent,
    Fold,
    Param,
    Region,
    Shown,
    Var,
    is_vector,
    type_name,
    walk,
)
from adp.language.diagnostics import Location
from adp.sequences import alphabets

_WORDS = (TEXT, TOKEN)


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
        return ops.NE(length(expr, where), ZERO)
    return ops.NE(number(expr, where), convert(ZERO, expr.type))


def arithmetic(operator: str, left: Expr, right: Expr, where: Location) -> Expr:
    if operator == "+" and left.type in _WORDS and right.type in _WORDS:
        return ops.CONCAT(convert(left, TEXT), convert(right, TEXT), at=where)
    if operator == "*" and {left.type, right.type} in ({TEXT, INT}, {TEXT, BOOL}):
        text, times = (left, right) if left.type == TEXT else (right, left)
        return ops.REPEAT(text, convert(times, INT), at=where)
    if left.type not in NUMERIC or right.type not in NUMERIC:
        operands = f"{type_name(left.type)} and {type_name(right.type)}"
        hint = "str(n) makes text of a number, and t[0] takes a member of a tuple"
        raise where.error(f"wrong type: '{operator}' cannot join {operands}", hint)
    if operator == "**" and isinstance(right, Const) and right.value < 0:
        left = convert(left, FLOAT)
    if operator == "^" and FLOAT in (left.type, right.type):
        raise where.error("wrong type: '^' joins the bits of ints", "a power is written 'a ** b'")
    if operator in ("&", "|", "^") and left.type == right.type == BOOL:
        differ = ops.NE(convert(left, INT), convert(right, INT))
        return {"&": all_of([left, right]), "|": any_of([left, right]), "^": differ}[operator]
    op = ops.spelled(operator)
    assert op is not None, "the parser knows no other operators"
    return applied(op, [left, right], where)


def applied(op: ops.Operation, operands: Sequence[Expr], where: Location) -> Expr:
    """An operation on numbers, by the type rule in its entry."""
    numbers = [number(each, where, INT if op.takes == INT else FLOAT) for each in operands]
    is_float = op.takes == FLOAT or any(each.type == FLOAT for each in numbers)
    return op(*(convert(each, FLOAT if is_float else INT) for each in numbers), at=where)


def shift_count(count: Expr, naturals: Collection[str], where: Location) -> Expr:
    """`naturals` names the variables that are never negative."""
    count = number(count, where, INT)
    return count if is_natural(count, naturals) else ops.SHIFT_COUNT(count, at=where)


def is_natural(expr: Expr, naturals: Collection[str]) -> bool:
    """Whether the form of an int shows that it is never negative."""
    if isinstance(expr, Const):
        return bool(expr.value >= 0)
    if isinstance(expr, Var):
        return expr.name in naturals
    if expr.op in (ops.ADD, ops.MUL, ops.FLOORDIV, ops.MIN, ops.SHIFT_LEFT):
        return all(is_natural(each, naturals) for each in expr.args)
    return isinstance(expr, Extent) or expr.op in (ops.ABS, ops.BIT_COUNT)


def negative(operand: Expr, where: Location) -> Expr:
    operand = number(operand, where)
    if isinstance(operand, Const):
        return negate(operand)
    return ops.NEG(operand, at=where)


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
    return next(op for op in ops.COMPARISONS if op.spelling == operator)(left, right, at=where)


def membership(item: Expr, whole: Expr, kinds: Mapping[str, str], where: Location) -> Expr:
    if isinstance(whole.type, tuple):
        members = [member(whole, k) for k in range(len(whole.type))]
        return any_of(comparison("==", item, each, kinds, where) for each in members)
    if whole.type != TEXT or item.type not in _WORDS:
        problem = f"wrong type: cannot look for {type_name(item.type)} in {type_name(whole.type)}"
        raise where.error(problem, """write 'a in {"A", "G"}' or 'a in "AG"'""")
    return ops.CONTAINS(*_comparable([whole, convert(item, TEXT)], kinds, where), at=where)


def letter_kind(operands: Sequence[Expr], kinds: Mapping[str, str]) -> str:
    """The kind of track whose way of comparing letters holds for these texts."""
    shown = [node for each in operands for node in walk(each) if isinstance(node, Shown)]
    met = {kinds[node.letters.name] for node in shown if _is_part(node, operands)}
    return next((each for each in alphabets.CASELESS if each in met), "text")


def _comparable(operands: list[Expr], kinds: Mapping[str, str], where: Location) -> list[Expr]:
    kind = letter_kind(operands, kinds)
    if kind == "sequence" and any(
        isinstance(e, Const) and "U" in e.value.upper() for e in operands
    ):
        problem = "on a 'sequence' track of nucleotides, U is read as T, and so never equals 'U'"
        warn(where.describe(problem, "declare the track as RNA or as protein"))
    return [folded(each, kind, kinds) if each.type == TEXT else each for each in operands]


def _is_part(node: Expr, texts: Sequence[Expr]) -> bool:
    """Whether letters end up in one of these texts, and do not merely steer a condition."""
    return any(text is node or _is_part(node, text.args) for text in texts if text.type == TEXT)


def folded(text: Expr, kind: str, kinds: Mapping[str, str]) -> Expr:
    """A text in the form that comparisons see on a track of this kind."""
    if isinstance(text, Const):
        return Const(alphabets.fold(text.value, kind))
    if isinstance(text, Shown):
        track_kind = kinds[text.letters.name]
        text = text.args[0]
        if kind not in ("DNA", "RNA") or track_kind in ("DNA", "RNA"):
            return text
    elif text.op in (ops.CONCAT, ops.IF, ops.REPEAT, ops.GETITEM, ops.SLICE) and text.type == TEXT:
        return text.with_args(folded(a, kind, kinds) if a.type == TEXT else a for a in text.args)
    return text if kind == "text" else Fold(text, kind)


def length(whole: Expr, where: Location) -> Expr:
    inner = whole.args[0] if isinstance(whole, Shown) else whole
    if isinstance(whole.type, tuple):
        return Const(len(whole.type))
    if isinstance(inner, Region):
        return subtract(inner.args[1], inner.args[0])
    if isinstance(whole, Param) and whole.type == TEXT:
        return Extent(whole.name)
    if isinstance(whole, Element) and is_vector(whole):
        return Extent(whole.name, 1)
    if whole.op is ops.SLICE and whole.type != TEXT:
        return subtract(whole.args[2], whole.args[1])
    if whole.op is ops.IF and whole.type.endswith("[]"):
        return choose(whole.args[0], *(length(case, where) for case in whole.args[1:]))
    if whole.type != TEXT and not whole.type.endswith("[]"):
        hint = "len takes an argument of the rule, a track, an array, a text or a tuple"
        raise where.error(f"wrong type: {type_name(whole.type)} has no length", hint)
    return Const(len(whole.value)) if isinstance(whole, Const) else ops.LEN(whole)


def checked(index: Expr, size: Expr, where: Location) -> Expr:
    return ops.CHECKED(number(index, where, INT), size, at=where)


def from_end(whole: Expr, index: Expr, where: Location) -> Expr:
    """A negative number counts from the end, but an index that is computed never wraps."""
    if not isinstance(index, Const) or index.value >= 0:
        return index
    size = length(whole, where)
    return Const(size.value + index.value) if isinstance(size, Const) else add(size, index)


def subscript(whole: Expr, index: Expr, where: Location) -> Expr:
    """A member of a tuple, or a symbol of a text or a region."""
    if isinstance(whole, Shown) and isinstance(whole.args[0], Region):
        return whole.with_args([subscript(whole.args[0], index, where)])
    if isinstance(whole.type, tuple):
        return _tuple_subscript(whole, len(whole.type), number(index, where, INT), where)
    if whole.op is ops.IF and whole.type.endswith("[]"):
        return choose(whole.args[0], *(subscript(case, index, where) for case in whole.args[1:]))
    position = checked(index, length(whole, where), where)
    if is_vector(whole):
        return entry(whole, position)
    if whole.op is ops.SLICE and whole.type != TEXT:
        return subscript(whole.args[0], add(whole.args[1], position), where)
    symbol_type = whole.type.removesuffix("[]")
    if isinstance(whole, Region):
        return Element(whole.name, symbol_type, (add(whole.args[0], position),))
    return ops.GETITEM(whole, position, type=symbol_type, at=where)


def entry(vector: Expr, position: Expr) -> Expr:
    """The entry of a vector at a position that lies within it."""
    return vector.with_args([*vector.args, position], str(vector.type).removesuffix("[]"))


def _tuple_subscript(whole: Expr, size: int, index: Expr, where: Location) -> Expr:
    if size == 0 or (isinstance(index, Const) and not 0 <= index.value < size):
        problem = f"this index is out of range for a tuple of {size}"
        raise where.error(problem, "the first member has the index 0")
    if isinstance(index, Const):
        return member(whole, index.value)
    members = unify([member(whole, k) for k in range(size)], "this tuple", where)
    return select(members, checked(index, Const(size), where))


def slice_ends(
    size: Expr, start: Expr | None, end: Expr | None, where: Location
) -> tuple[Expr, Expr]:
    """The ends of a slice, cut to fit as in Python. A computed end below zero is an error."""

    def fitted(bound: Expr, most: Expr) -> Expr:
        if not isinstance(bound, Const):
            return checked(ops.MIN(bound, most), add(most, Const(1)), where)
        if bound.value < 0:
            bound = ops.MAX(add(size, bound), ZERO)
        return ZERO if bound == ZERO else ops.MIN(bound, most)

    end = size if end is None else fitted(end, size)
    return ZERO if start is None else fitted(start, end), end


def sliced(whole: Expr, start: Expr | None, end: Expr | None, where: Location) -> Expr:
    if isinstance(whole, Shown) and isinstance(whole.args[0], Region):
        return whole.with_args([sliced(whole.args[0], start, end, where)])
    size = length(whole, where)
    if isinstance(whole.type, tuple):
        raise where.error("wrong type: a tuple cannot be sliced", "list the members that you need")
    start, end = slice_ends(size, start, end, where)
    if isinstance(whole, Region):
        return whole.with_args([add(whole.args[0], start), add(whole.args[0], end)])
    return ops.SLICE(whole, start, end, type=whole.type, at=where)


def extreme(function: str, operands: Sequence[Expr], where: Location) -> Expr:
    operands = unify(operands, f"this {function}", where)
    if operands[0].type == BOOL:
        return all_of(operands) if function == "min" else any_of(operands)
    return reduce(partial(ops.MIN if function == "min" else ops.MAX, at=where), operands)
