"""Caches the declarations of each file, since starting the parser takes longer than most jobs."""

import io
import pickle
from functools import cache
from pathlib import Path
from typing import Any

from adp import cache as store
from adp.language.diagnostics import Source
from adp.language.syntax import Declaration


@cache
def _language() -> str:
    folder = Path(__file__).parent
    return store.digest_of([*sorted(folder.glob("*.py")), folder / "adp.lark"])


def entry_name(source: Source) -> str:
    """The name in the cache, which depends on the source's text and on this package's code."""
    return f"syntax_{store.key(_language(), source.text)}.pickle"


def is_new(source: Source) -> bool:
    return store.read(entry_name(source)) is None


def entry(source: Source) -> bytes:
    """Pickles the declarations without the source, so that the file's name does not matter."""
    name = entry_name(source)
    if (found := store.read(name)) is None:
        from adp.language.parser import parse

        class Writer(pickle.Pickler):
            def persistent_id(self, value: Any) -> str | None:
                return "source" if value is source else None

        written = io.BytesIO()
        Writer(written, protocol=5).dump(parse(source))
        store.write(name, found := written.getvalue())
    return found


def declarations_of(source: Source) -> list[Declaration]:
    """The declarations of one file, in reading order."""

    class Reader(pickle.Unpickler):
        def persistent_load(self, _: Any) -> Source:
            return source

    declarations: list[Declaration] = Reader(io.BytesIO(entry(source))).load()
    return declarations
