"""The expression nodes and operations that only kernels have."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

from adp.ir.expressions import BOOL, INT, Expr, Type, Var
from adp.ir.operations import IN_HEADER, Operation

if TYPE_CHECKING:
    from adp.codegen.ir.system import Table

# The function of lanes.h that brings a scalar into a lane.
Role = Literal["flag", "operand", "amount", "weight", "loss", "divisor", "power"]
SUMMED = "k.summed"


class Stored(Expr):
    """What a finished table holds at these coordinates."""

    def __init__(self, table: Table, type: Type, coordinates: Iterable[Expr]) -> None:
        self.table = table
        super().__init__(type, coordinates, fields=(table,))


class Paged(Stored):
    """The same for a table with a page for each value of some letters, which are the `keys`."""

    def __init__(self, table: Table, type: Type, at: Iterable[Expr], keys: Sequence[Expr]) -> None:
        self.keys = len(keys)
        super().__init__(table, type, (*at, *keys))


class Listed(Expr):
    """A weight that a list holds beside the values of its variables, of which `first` is one."""

    def __init__(self, name: str, type: Type, first: str) -> None:
        self.name = name
        super().__init__(type, (Var(first),), fields=(name,))


class Prefix(Expr):
    """One of the two doubles of a prefix sum, or its int. `summand` is a function of `SUMMED`."""

    def __init__(self, summand: Expr, part: int, end: Expr, keys: Iterable[Expr]) -> None:
        self.summand, self.part = summand, part
        super().__init__(summand.type, (end, *keys), fields=(summand, part))


class Collected(Expr):
    """What one collector has gathered from all the cells of a grid."""

    def __init__(self, collector: int, type: Type) -> None:
        self.collector = collector
        super().__init__(type, fields=(collector,))


class JobField(Expr):
    """An int that the runtime puts into the job, by its name there."""

    def __init__(self, name: str) -> None:
        self.name = name
        super().__init__(INT, fields=(name,))


class Leaf(Expr):
    """A scalar expression inside an expression on vectors."""

    def __init__(self, scalar: Expr, role: Role = "weight") -> None:
        self.role: Role = "flag" if scalar.type == BOOL else role
        super().__init__(scalar.type, (scalar,), fields=(self.role,))


# A number that takes part in a constraint must be too small to overflow there. One that is too
# large is clamped if that changes no comparison with a position, and else it is an error.
CLAMPED = Operation("clamped", arity=1, c={INT: "return int_max(-ADP_FAR, int_min(a, ADP_FAR));"})
LIMITED = Operation(
    "limited",
    arity=1,
    c={INT: "return ADP_RARE(int_abs(a) > ADP_FAR / 256) ? FAIL(INTEGER_OVERFLOW) : a;"},
)
# Whether a `Stored` or a `Collected` holds a candidate.
EXISTS = Operation("exists", arity=1, gives=BOOL)
# Among a rule's weights, these hold its value above or below a bound.
AT_LEAST, AT_MOST = CLAMPS = Operation("at_least", arity=1), Operation("at_most", arity=1)
# On vectors: the semiring's product, and a value that is kept only where a mask holds.
TIMES, KEEP = Operation("times", vector=IN_HEADER), Operation("keep", vector="keep(a, b)")
# On vectors: a division by a leaf that is a whole number, and so never makes a value larger.
DIVIDED = Operation("divided", vector="a / b")
