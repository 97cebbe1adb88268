"""The table of operations. Each operator and function is defined here, once.

An entry gives the type rule, the meaning in Python and in C, the vector form, the range and the
derivative. To add a function to the language, add an entry with its name as the `spelling`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from adp.ir.expressions import (
    BOOL,
    FLOAT,
    INT,
    TEXT,
    Call,
    Const,
    Element,
    Expr,
    Shown,
    Type,
)
from adp.ir.intervals import Interval
from adp.language.diagnostics import Location

# In place of a body in C: the kernels' headers have this function, since they use it themselves.
IN_HEADER = ""
NUMBER = "number"

_LONGEST_TEXT = 1 << 28
_LARGEST_POWER_BITS = 1 << 20

OPERATIONS: list[Operation] = []


@dataclass(frozen=True, eq=False)
class Operation:
    """Calling it builds a node."""

    name: str
    python: Callable[..., Any] | None = None
    # How a grammar writes it: an operator, or the name of a function.
    spelling: str = ""
    arity: int = 2
    # The type rule. Operands are converted to what it `takes`, where `NUMBER` is the narrowest
    # type that holds them all. It `gives` that same type unless another is named.
    takes: str = NUMBER
    gives: str | None = None
    # Whether some operands make it an error, overflow aside.
    fails: bool | Callable[[Expr], bool] = False
    # By the type that it gives, the body of a C function of `a` and `b`, which may `FAIL`.
    # For any other type, `infix` stands between the operands.
    c: Mapping[str, str] = field(default_factory=dict)
    infix: str = ""
    is_costly: bool = False
    # The same as a C expression on vectors, and how its magnitude follows from its operands'.
    vector: str | None = None
    growth: Literal["largest", "sum", "product"] = "largest"
    # Bounds on its value, from those of its operands.
    range: Callable[..., Interval] | None = None
    # Its derivative by each operand, from its own value and theirs. None stands for zero.
    slopes: Callable[..., Sequence[Expr]] | None = None

    def __post_init__(self) -> None:
        OPERATIONS.append(self)

    def __repr__(self) -> str:
        return self.name

    def __call__(self, *args: Expr, type: Type | None = None, at: Location | None = None) -> Expr:
        return Call(self, type or self.gives or args[-1].type, args, at)

    def can_fail(self, call: Expr) -> bool:
        return self.fails if isinstance(self.fails, bool) else self.fails(call)


def spelled(spelling: str) -> Operation | None:
    return next((each for each in OPERATIONS if each.spelling == spelling), None)


# Arithmetic

_ZERO, _HALF, _ONE, _MINUS_ONE = Const(0.0), Const(0.5), Const(1.0), Const(-1.0)


def _without_overflow(name: str) -> str:
    overflows = f"__builtin_{name}_overflow(a, b, &c) || c == NO_INT"
    return f"int64_t c; return ADP_RARE({overflows}) ? FAIL(INTEGER_OVERFLOW) : c;"


def _may_divide_by_zero(call: Expr) -> bool:
    return not (isinstance(call.args[1], Const) and call.args[1].value != 0)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float):
        return math.pow(base, exponent)
    if exponent < 0:
        raise ValueError("an int to a negative power is no int")
    if abs(base) > 1 and base.bit_length() * exponent > _LARGEST_POWER_BITS:
        raise OverflowError("integer overflow")
    return base**exponent


def _unless_zero(tested: Expr, slope: Expr) -> Expr:
    return IF(EQ(tested, _ZERO), _ZERO, slope)


def _share(a: Expr, b: Expr) -> Expr:
    """The slope of `max(a, b)` by `a`. At the kink, the two sides are averaged."""
    return IF(GT(a, b), _ONE, IF(EQ(a, b), _HALF, _ZERO))


ADD = Operation(
    "add",
    operator.add,
    "+",
    c={INT: _without_overflow("add")},
    infix="+",
    vector="a + b",
    growth="sum",
    range=lambda a, b: Interval.around(a.low + b.low, a.high + b.high),
    slopes=lambda *_: [_ONE, _ONE],
)
SUB = Operation(
    "sub",
    operator.sub,
    "-",
    c={INT: _without_overflow("sub")},
    infix="-",
    vector="a - b",
    growth="sum",
    range=lambda a, b: Interval.around(a.low - b.high, a.high - b.low),
    slopes=lambda *_: [_ONE, _MINUS_ONE],
)
MUL = Operation(
    "mul",
    operator.mul,
    "*",
    c={INT: _without_overflow("mul")},
    infix="*",
    vector="a * b",
    growth="product",
    range=Interval.times,
    slopes=lambda _, a, b: [b, a],
)
# A count times a weight, which is zero for a count of zero even if the weight is infinite.
COUNTED = Operation("counted", lambda a, b: a * b if a else 0.0, c={FLOAT: "return a ? a * b : 0;"})
NEG = Operation(
    "neg",
    operator.neg,
    arity=1,
    infix="-",
    vector="-a",
    range=lambda a: Interval(-a.high, -a.low),
    slopes=lambda *_: [_MINUS_ONE],
)
TRUEDIV: Operation = Operation(
    "truediv",
    operator.truediv,
    "/",
    takes=FLOAT,
    fails=_may_divide_by_zero,
    c={FLOAT: "return ADP_RARE(b == 0) ? FAIL(ZERO_DIVISOR) : a / b;"},
    range=Interval.over,
    slopes=lambda value, _, b: [TRUEDIV(_ONE, b), NEG(TRUEDIV(value, b))],
)
FLOORDIV = Operation(
    "floordiv",
    operator.floordiv,
    "//",
    fails=_may_divide_by_zero,
    c={
        INT: "return ADP_RARE(b == 0) ? FAIL(ZERO_DIVISOR) : floored(a, b);",
        FLOAT: """if (b == 0) return FAIL(ZERO_DIVISOR);
            double rest = fmod(a, b);
            return rint((a - rest) / b - (rest != 0 && (rest < 0) != (b < 0)));""",
    },
    range=lambda a, b: a.over(b).rounded(),
)
MOD = Operation(
    "mod",
    operator.mod,
    "%",
    fails=_may_divide_by_zero,
    c={
        INT: """if (ADP_RARE(b == 0)) return FAIL(ZERO_DIVISOR);
            int64_t rest = a % b;
            return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;""",
        FLOAT: """if (b == 0) return FAIL(ZERO_DIVISOR);
            double rest = fmod(a, b);
            return rest == 0 ? copysign(0, b) : (rest < 0) != (b < 0) ? rest + b : rest;""",
    },
    range=lambda _, b: Interval.around(0, *b),
    slopes=lambda _, a, b: [_ONE, NEG(FLOORDIV(a, b))],
)
POW: Operation = Operation(
    "pow",
    _power,
    "**",
    fails=True,
    c={
        INT: """int64_t result = 1;
            if (b < 0) return FAIL(NEGATIVE_POWER);
            for (; b; b /= 2) {
                if (b % 2) result = int_mul(job, site, result, a);
                if (b > 1) a = int_mul(job, site, a, a);
            }
            return result;""",
        FLOAT: """double result = b == 2 ? a * a : pow(a, b);
            if (isfinite(result) || !isfinite(a) || !isfinite(b)) return result;
            return FAIL(isnan(result) || a == 0 ? BAD_DOMAIN : BAD_RANGE);""",
    },
    is_costly=True,
    range=Interval.power,
    slopes=lambda value, a, b: [
        _unless_zero(b, MUL(b, POW(a, SUB(b, _ONE)))),
        _unless_zero(a, MUL(value, LOG(a))),
    ],
)
ABS = Operation(
    "abs",
    abs,
    "abs",
    arity=1,
    c={INT: IN_HEADER, FLOAT: "return fabs(a);"},
    vector=IN_HEADER,
    range=Interval.absolute,
    slopes=lambda _, a: [SUB(_share(a, _ZERO), _share(_ZERO, a))],
)
MIN = Operation(
    "min",
    min,
    c={INT: IN_HEADER, FLOAT: IN_HEADER},
    vector=IN_HEADER,
    range=lambda a, b: Interval(min(a.low, b.low), min(a.high, b.high)),
    slopes=lambda _, a, b: [_share(b, a), _share(a, b)],
)
MAX = Operation(
    "max",
    max,
    c={INT: IN_HEADER, FLOAT: IN_HEADER},
    vector=IN_HEADER,
    range=lambda a, b: Interval(max(a.low, b.low), max(a.high, b.high)),
    slopes=lambda _, a, b: [_share(a, b), _share(b, a)],
)

# Bits


def _shifted_left(value: int, count: int) -> int:
    if value and count > _LARGEST_POWER_BITS:
        raise OverflowError("integer overflow")
    return value << count


def _shift_count(count: int) -> int:
    if count < 0:
        raise ValueError("negative shift count")
    return count


def _bitwise(value: str) -> dict[str, str]:
    body = f"int64_t c = {value}; return ADP_RARE(c == NO_INT) ? FAIL(INTEGER_OVERFLOW) : c;"
    return {INT: body}


def _same_bits(a: Interval, b: Interval) -> Interval:
    """All the ints that need no more bits than these do."""
    limit = 1 << int(max(a.magnitude, b.magnitude)).bit_length()
    return Interval(-limit if min(a.low, b.low) < 0 else 0, limit - 1)


def _common_bits(a: Interval, b: Interval) -> Interval:
    masks = [each.high for each in (a, b) if each.low >= 0]
    return Interval(0, min(masks)) if masks else _same_bits(a, b)


def _powers_of_two(count: Interval) -> Interval:
    return Interval(2.0 ** max(0, count.low), 2.0 ** max(0, count.high))


BIT_AND = Operation(
    "bit_and", operator.and_, "&", takes=INT, c=_bitwise("a & b"), range=_common_bits
)
BIT_OR = Operation(
    "bit_or", operator.or_, "|", takes=INT, c={INT: "return a | b;"}, range=_same_bits
)
BIT_XOR = Operation("bit_xor", operator.xor, "^", takes=INT, c=_bitwise("a ^ b"), range=_same_bits)
INVERT = Operation(
    "invert",
    operator.invert,
    "~",
    arity=1,
    takes=INT,
    c=_bitwise("~a"),
    range=lambda a: Interval(-a.high - 1, -a.low - 1),
)
# The count of a shift passes through this, unless it is known not to be negative.
SHIFT_COUNT = Operation(
    "shift_count",
    _shift_count,
    arity=1,
    takes=INT,
    fails=True,
    c={INT: "return ADP_RARE(a < 0) ? FAIL(NEGATIVE_SHIFT) : a;"},
    range=lambda a: Interval(max(0, a.low), max(0, a.high)),
)
SHIFT_LEFT = Operation(
    "shift_left",
    _shifted_left,
    "<<",
    takes=INT,
    c={
        INT: """if (ADP_RARE((uint64_t)b > 62)) return a ? FAIL(INTEGER_OVERFLOW) : 0;
            int64_t c = (int64_t)((uint64_t)a << b);
            return ADP_RARE(int_abs(a) > INT64_MAX >> b) ? FAIL(INTEGER_OVERFLOW) : c;"""
    },
    range=lambda a, b: a.times(_powers_of_two(b)),
)
SHIFT_RIGHT = Operation(
    "shift_right",
    operator.rshift,
    ">>",
    takes=INT,
    c={INT: "return a >> ((uint64_t)b > 63 ? 63 : b);"},
    range=lambda a, _: Interval.around(0, *a),
)
BIT_COUNT = Operation(
    "bit_count",
    int.bit_count,
    "bit_count",
    arity=1,
    takes=INT,
    c={INT: "return __builtin_popcountll(int_abs(a));"},
    range=lambda a: Interval(0, int(a.magnitude).bit_length()),
)

# Functions of floats

LOG: Operation = Operation(
    "log",
    math.log,
    "log",
    arity=1,
    takes=FLOAT,
    fails=True,
    c={FLOAT: "return ADP_RARE(a <= 0) ? FAIL(BAD_DOMAIN) : log(a);"},
    is_costly=True,
    range=lambda a: Interval(*(math.log(end) if end > 0 else -math.inf for end in a)),
    slopes=lambda _, a: [TRUEDIV(_ONE, a)],
)
EXP = Operation(
    "exp",
    math.exp,
    "exp",
    arity=1,
    takes=FLOAT,
    fails=True,
    c={FLOAT: "double c = exp(a); return ADP_RARE(isinf(c) && !isinf(a)) ? FAIL(BAD_RANGE) : c;"},
    is_costly=True,
    range=lambda a: Interval(math.exp(a.low), math.exp(a.high)),
    slopes=lambda value, _: [value],
)
SQRT = Operation(
    "sqrt",
    math.sqrt,
    "sqrt",
    arity=1,
    takes=FLOAT,
    fails=True,
    c={FLOAT: "return ADP_RARE(a < 0) ? FAIL(BAD_DOMAIN) : sqrt(a);"},
    range=lambda a: Interval(*(math.sqrt(max(0, end)) for end in a)),
    slopes=lambda value, _: [TRUEDIV(_HALF, value)],
)

# Conversions

TO_FLOAT = Operation(
    "float",
    float,
    arity=1,
    takes=INT,
    gives=FLOAT,
    infix="<double>",
    vector="a",
    range=lambda a: a,
    slopes=lambda *_: [_ONE],
)
TRUNCATE = Operation(
    "truncate",
    int,
    arity=1,
    takes=FLOAT,
    gives=INT,
    fails=True,
    c={INT: "return fabs(a) < 0x1p63 ? (int64_t)a : FAIL(INTEGER_OVERFLOW);"},
    range=Interval.rounded,
)
ROUND = Operation(
    "round",
    round,
    arity=1,
    takes=FLOAT,
    gives=INT,
    fails=True,
    c={INT: "return int_truncate(job, site, rint(a));"},
    range=Interval.rounded,
)


def _checked(index: int, size: int) -> int:
    if not 0 <= index < size:
        raise IndexError(f"index {index} is out of range for a length of {size}")
    return index


# An index, or an error unless it is less than the length beside it.
CHECKED = Operation(
    "checked",
    _checked,
    takes=INT,
    fails=True,
    c={
        INT: """if (!ADP_RARE((uint64_t)a >= (uint64_t)b)) return a;
            if (!job->fault) job->details[0] = a, job->details[1] = b;
            return FAIL(BAD_INDEX);"""
    },
    range=lambda _, size: Interval(0, size.high),
)

# Tests

EQ, NE, LT, LE, GT, GE = COMPARISONS = tuple(
    Operation(name, getattr(operator, name), symbol, gives=BOOL, infix=symbol, vector=IN_HEADER)
    for name, symbol in zip(
        ("eq", "ne", "lt", "le", "gt", "ge"), ("==", "!=", "<", "<=", ">", ">="), strict=True
    )
)
NOT = Operation("not", operator.not_, arity=1, gives=BOOL, infix="not ", vector=IN_HEADER)
# These three evaluate only the operands that they need. The first two take any number.
AND = Operation("and", gives=BOOL, infix="and", vector=IN_HEADER)
OR = Operation("or", gives=BOOL, infix="or", vector=IN_HEADER)
IF = Operation("if", arity=3, vector=IN_HEADER)
LOGIC = (NOT, AND, OR, IF)
# An entry in a table of constants, which follow the index. An index past an end gives that end.
PICK = Operation(
    "pick",
    lambda index, *entries: entries[max(0, min(index, len(entries) - 1))],
    range=lambda _, *entries: Interval.around(*(end for each in entries for end in each)),
)

# Texts and tuples. Kernels never see these: `adp.analysis.encoding` rewrites them on codes.


def _repeat(text: str, times: int) -> str:
    if len(text) * times > _LONGEST_TEXT:
        raise OverflowError("the text is too long")
    return text * times


def _code(letter: str) -> int:
    if len(letter) != 1:
        raise ValueError(f"{letter[:20]!r} is not one letter")
    return ord(letter)


def _may_be_no_letter(call: Expr) -> bool:
    text = call.args[0]
    return not isinstance(text.letters if isinstance(text, Shown) else text, Element)


CONCAT = Operation("concat", operator.concat, gives=TEXT)
REPEAT = Operation("repeat", _repeat, gives=TEXT)
CONTAINS = Operation("contains", operator.contains, gives=BOOL)
GETITEM = Operation("getitem", operator.getitem, fails=True)
SLICE = Operation("slice", lambda whole, start, end: whole[start:end], arity=3)
LEN = Operation("len", len, arity=1, gives=INT)
STR = Operation("str", str, arity=1, gives=TEXT)
ORD = Operation("ord", _code, arity=1, gives=INT, fails=_may_be_no_letter)
CHR = Operation("chr", chr, arity=1, gives=TEXT, fails=True)
TUPLE = Operation("tuple", lambda *members: members)
