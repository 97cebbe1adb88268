"""The constant arrays of a kernel. They are written in C, where Cython need not read them."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from adp.codegen.cython.lines import WIDTH

_C_TYPES = {"int": "int64_t", "float": "double"}


class Constants:
    """An array has rows of literals, each with a comment. Short ones share a pool by type."""

    def __init__(self) -> None:
        self._arrays: dict[str, tuple[str, list[tuple[Sequence[str], str]]]] = {}
        self._places: dict[tuple[str, ...], int] = {}
        self._pools: dict[str, list[str]] = {kind: [] for kind in _C_TYPES}

    def fresh_name(self, stem: str) -> str:
        return f"{stem}{len(self._arrays) + 1}"

    def add(self, name: str, kind: str, rows: Iterable[tuple[Sequence[str], str]]) -> None:
        self._arrays[name] = kind, list(rows)

    @staticmethod
    def pool(kind: str) -> str:
        return f"{kind.upper()}_CONSTANTS"

    def place(self, kind: str, literals: Sequence[str]) -> int:
        """Where these literals begin in the pool."""
        key = (kind, *literals)
        if key not in self._places:
            self._places[key] = len(self._pools[kind])
            self._pools[kind] += literals
        return self._places[key]

    def text(self) -> str:
        arrays = dict(self._arrays)
        for kind, literals in self._pools.items():
            if literals:
                arrays[self.pool(kind)] = kind, [(literals, "")]
        if not arrays:
            return ""
        lines = [line for name, (kind, rows) in arrays.items() for line in _array(name, kind, rows)]
        declared = [f"const {_C_TYPES[kind]} *{name}" for name, (kind, _) in arrays.items()]
        return "\n    ".join(["cdef extern from *:", '"""', *lines, '"""', *declared])


def _array(name: str, kind: str, rows: Iterable[tuple[Sequence[str], str]]) -> Iterator[str]:
    yield f"static const {_C_TYPES[kind]} {name}[] = {{"
    for literals, comment in rows:
        if comment:
            yield f"    /* {comment[: WIDTH - 16].replace(chr(34), chr(39))} */"
        yield from (f"    {each}" for each in textwrap.wrap(", ".join(literals) + ",", WIDTH - 8))
    yield "};"
