"""The one place where lines of Cython are put together, and users' names become identifiers."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any

from adp.analysis.encoding import ENTRIES
from adp.codegen.cython.constants import Constants
from adp.codegen.cython.lines import Line, flattened, laid_out
from adp.codegen.cython.rerolling import Roller
from adp.codegen.ir.system import Table
from adp.codegen.plan import Layout, Slot, TableLayout
from adp.codegen.spec import KernelSpec
from adp.ir.expressions import FLOAT, INT, Type

MODULE_DIRECTIVES = "# cython: language_level=3, cdivision=True, auto_pickle=False"
_NAME = re.compile(r"\w+")


def c_type(value_type: Type) -> str:
    return "double" if value_type == FLOAT else "int64_t"


def kind(value_type: Type) -> str:
    """How a kernel holds a type, which is also the prefix of its functions."""
    return FLOAT if value_type == FLOAT else INT


def printable(text: str) -> str:
    """Safe for a comment, in Cython and in the C that quotes it."""
    return re.sub(r"[^ -~]|\\|\*/|/\*|\?\?|coding[:=]|cython:|distutils:", "_", text)[:160]


class Module:
    """A kernel in the making. `slots` lists what it reads besides the tracks."""

    def __init__(self, spec: KernelSpec) -> None:
        self.spec = spec
        self.tracks = {track.name: k for k, track in enumerate(spec.recurrence.tracks)}
        self.slots: list[Slot] = []
        self.tables: dict[Table, int] = {}
        self.depths: Mapping[Table, int] = {}
        self.in_lanes = False
        # Whether each job has one thread, and so may keep the blocks of memos.h.
        self.has_memos = False
        self._memo_owners = 0
        # Whether the lines along a last index each begin a new vector.
        self.pads_lines = False
        self.elements: dict[Table, str] = {}
        self.blocks: list[str] = []
        self.entries: list[str] = []
        self.constants = Constants()
        self.helpers: Counter[str] = Counter()
        self._identifiers: dict[Hashable, str] = {}
        self._runs: dict[tuple[Slot, ...], int] = {}
        self._taken: set[str] = set()
        self._defined: set[str] = set()

    def identifier(self, key: Hashable, wish: str) -> str:
        """Each ends in an underscore, as no keyword and no name of the kernel's own does."""
        if key not in self._identifiers:
            stem = re.sub(r"\W+", "_", wish, flags=re.ASCII).strip("_")[:40]
            stem = stem if stem[:1].isalpha() else f"v{stem}"
            names = (f"{stem}{k if k > 1 else ''}_" for k in count(1))
            self._identifiers[key] = next(name for name in names if name not in self._taken)
            self._taken.add(self._identifiers[key])
        return self._identifiers[key]

    def slot(self, what: str, name: str, detail: Any) -> int:
        """`what` is `value` or `array`, with a type; or `extent`, with an axis."""
        if (name := name.removesuffix(ENTRIES)) in self.tracks:
            if what == "extent" and detail:
                return self._placed((Slot("width", name, self.tracks[name]),))
            return 2 * self.tracks[name] + (what == "extent")
        return self._placed((Slot(what, name, detail),))

    def slots_in_a_row(self, names: Iterable[str], member: str) -> int:
        """The first of consecutive slots that hold these values."""
        return self._placed(tuple(Slot("value", name, member) for name in names))

    def _placed(self, run: tuple[Slot, ...]) -> int:
        if run not in self._runs:
            self._runs[run] = 2 * len(self.tracks) + len(self.slots)
            self.slots += run
        return self._runs[run]

    def memo_owner(self) -> int:
        """A new number, under which one function keeps its blocks."""
        self._memo_owners += 1
        return self._memo_owners

    def defines(self, function: str) -> bool:
        return function in self._defined

    def storage(self, table: Table) -> int:
        return self.tables.setdefault(table, len(self.tables))

    def element(self, table: Table) -> str:
        """The C type of a table's cells."""
        usual = "lane" if self.in_lanes else c_type(self.spec.algebra.type)
        return self.elements.get(table, usual)

    @contextmanager
    def function(
        self, result: str, name: str, parameters: str = "", entry: bool = False, inline: bool = True
    ) -> Iterator[Function]:
        """Every function takes the job first. The runtime calls those that are an `entry`."""
        function = Function(self, re.findall(r"(\w+)(?:,|$)", parameters))
        yield function
        signature = f"{result} {name}({', '.join(filter(None, ['Job *job', parameters]))})".replace(
            "* ", "*"
        )
        head = f"cdef {'inline ' * (inline and not entry)}{signature} noexcept nogil:"
        self.blocks.append("\n".join(laid_out([Line(head, function.finished())])))
        self._defined.add(name)
        self.entries += [name] * entry

    def finished(self, layout: Layout, needed: Collection[Table] = ()) -> tuple[str, Layout]:
        """The source, and the layout with the tables and the slots that the source uses."""
        tables = tuple(
            TableLayout(t.name, tuple(a.name for a in t.axes), self.depths.get(t, -1), t in needed)
            for t in self.tables
        )
        entries = "".join(f'    "{name}": <size_t>{name},\n' for name in self.entries)
        imports = ["kernel", "operations", *["lanes", "vector_operations"] * bool(self.spec.cell)]
        imports += ["memos"] * bool(self._memo_owners)
        head = [
            MODULE_DIRECTIVES,
            *(
                f"# {line}"
                for line in textwrap.wrap(f"Generated by adp: {printable(layout.summary)}")
            ),
            "\nfrom libc.stdint cimport int32_t, int64_t",
            *(f"from {name} cimport *" for name in imports),
        ]
        blocks = [
            "\n".join(head),
            self.constants.text(),
            *self.blocks,
            f"ENTRIES = {{\n{entries}}}\n",
        ]
        source = "\n\n\n".join(filter(None, blocks))
        layout = replace(layout, has_prefix_sums=self.has_memos)
        return source, replace(layout, tables=tables, slots=tuple(self.slots))


class Function:
    """`site` is where a fault is reported if its expression has no place of its own."""

    def __init__(self, module: Module, parameters: list[str]) -> None:
        self.module = module
        self.site = 0
        self._declarations: dict[str, str] = dict.fromkeys(parameters, "")
        self._aliases: dict[str, str] = {}
        self._memos: dict[Hashable, int] = {}
        self._lines: list[Line] = []

    def line(self, text: str) -> None:
        self._lines.append(Line(text))

    def comment(self, text: str) -> None:
        self.line(f"# {printable(text)}")

    @contextmanager
    def block(self, head: str, case: tuple[str, int] | None = None) -> Iterator[None]:
        outer, self._lines = self._lines, []
        yield
        if all(line.is_comment for line in self._lines):
            self.line("pass")
        outer.append(Line(f"{head}:", self._lines, case))
        self._lines = outer

    def local(self, name: str, declared: str, value: str = "") -> str:
        """Declares a local at the top, once. `declared` is its type, or the whole declarator."""
        declarator = declared if "[" in declared else f"{declared} {name}".replace("* ", "*")
        self._declarations.setdefault(name, f"cdef {declarator}{f' = {value}' if value else ''}")
        return name

    def alias(self, key: Hashable, wish: str, declared: str, value: str) -> str:
        """A local that never changes."""
        name = self.module.identifier(key, wish)
        self._aliases[name] = value
        return self.local(name, declared, value)

    def memo(self, key: Hashable) -> str:
        """A place for a float that is worked out at its first use. It holds NaN until then."""
        return f"memo[{self._memos.setdefault(key, len(self._memos))}]"

    def assign(self, name: str, declared: str, value: str) -> str:
        self.line(f"{self.local(name, declared)} = {value}")
        return name

    def variable(self, name: str) -> str:
        return self.local(self.module.identifier(("var", name), name), "int64_t")

    def finished(self) -> list[Line]:
        """The body, after the declarations that it needs."""

        def pointer(array: str) -> str:
            return self.local(f"row_of_{array.lower()}", "const int64_t *")

        lines = Roller(self._aliases, self.module.constants, pointer).rolled(self._lines)
        if size := len(self._memos):
            self.local("memo", f"double memo[{size}]")
            lines.insert(0, Line(f"forget(memo, {size})"))
        used = {name for _, text in flattened(lines) for name in _NAME.findall(text)}
        for name, declaration in reversed(self._declarations.items()):
            if declaration and name in used:
                used.update(_NAME.findall(declaration))
                lines.insert(0, Line(declaration))
        return lines or [Line("pass")]
