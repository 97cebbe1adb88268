"""How a kernel will run. The runtime, the memory budget and `explain` all read this."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from adp.codegen.cells import Lanes
from adp.codegen.spec import KernelSpec

if TYPE_CHECKING:
    from adp.codegen.schedule import Schedule


class TableLayout(NamedTuple):
    """A table in memory. For a score alone, it needs only `depth` rows before the current one.

    A `depth` of -1 means all rows. An outside pass reads the table only if it is `needed`.
    """

    name: str
    axes: tuple[str, ...]
    depth: int = -1
    needed: bool = True


class Slot(NamedTuple):
    """Something that a kernel reads: a `value` or an `array` of a type, or an axis's `extent`.

    For the `width` of a track of vectors, `detail` is the number of that track.
    """

    kind: str
    name: str
    detail: str | int


class Remark(NamedTuple):
    """Why the rule with this number stays slow, and what to write instead, if anything."""

    rule: int
    reason: str
    advice: str = ""


@dataclass(frozen=True)
class Layout:
    """What a schedule has made of a spec, for any lanes and any input.

    `proof` is the property that lets it apply. `details` are for the schedule's own driver.
    """

    summary: str
    proof: str
    loops: str = ""
    tables: tuple[TableLayout, ...] = ()
    slots: tuple[Slot, ...] = ()
    # The nonterminals that it keeps only one row of, outside the `tables`.
    streamed: tuple[str, ...] = ()
    # Whether the lanes' values stay small however long the inputs are.
    is_bounded: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    remarks: tuple[Remark, ...] = ()
    # Whether a sum over a region takes constant time.
    has_prefix_sums: bool = False
    # Whether guards and weights go into tables and lists over just the variables that they read.
    tabulates: bool = False

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_json(text: str) -> Layout:
        known = json.loads(text)
        known["tables"] = tuple(TableLayout(a, tuple(b), *rest) for a, b, *rest in known["tables"])
        known["slots"] = tuple(Slot(*each) for each in known["slots"])
        known["remarks"] = tuple(Remark(*each) for each in known.get("remarks", ()))
        return Layout(**known | {"streamed": tuple(known["streamed"])})

    def rows_kept(self) -> dict[str, int]:
        """For the tables that a score does not need whole, how many rows it keeps."""
        rings = {each.name: each.depth + 1 for each in self.tables if each.depth >= 0}
        return rings | dict.fromkeys(self.streamed, 1)


@dataclass(frozen=True, eq=False)
class KernelPlan:
    """`cost` is a guess in nanoseconds. `passed_over` says why each other schedule is not first."""

    spec: KernelSpec
    schedule: Schedule
    layout: Layout
    lanes: Lanes
    cost: float = 0
    passed_over: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        tables = (f"{each.name}[{', '.join(each.axes)}]" for each in self.layout.tables)
        lines = {
            "question": self.spec.question.value,
            "schedule": f"{self.schedule.name}: {self.layout.summary}",
            "tables": ", ".join([*self.layout.streamed, *tables]),
            "loops": self.layout.loops,
            "lanes": self.lanes.description,
            "cost": f"about {self.cost / 1e6:.2g} ms",
            "why": self.layout.proof,
            **{f"not {name}": reason for name, reason in self.passed_over},
        }
        return "\n".join(f"{title}: {text}" for title, text in lines.items() if text)
