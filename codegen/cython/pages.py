"""Writes the functions that find a factor's page for some letters, and fill it if it is new."""

from collections.abc import Sequence

from adp.codegen.cython.lanes import InLanes
from adp.codegen.cython.module import Module
from adp.codegen.cython.scalars import cell, sizes
from adp.codegen.ir.loops import Body
from adp.codegen.ir.system import Axis, Cell, Table, number

# The pages of letters below this are found by their code, and the others by hashing. See memos.h.
_DIRECT = 128
_CODE_POINT_BITS = 21
_FUNCTIONS = ("page_of", "new_page_of", "fill")


def write_pages(module: Module, table: Table, fill: Body, kinds: Sequence[str]) -> Cell:
    """Gives the start of the directory, which must be cleared before the first use."""
    letters = [f"letter{k}" for k in range(len(kinds))]
    formal, actual = ", ".join(f"int64_t {each}" for each in letters), ", ".join(letters)
    key = f"job, {module.memo_owner()}, {', '.join(_key_words(letters, kinds))}"
    slots = Axis("letter", "index", number(0), number(_DIRECT - 1))
    directory = Cell(Table(f"{table.name}.pages", (slots,), ()), (number(0),))
    module.elements[directory.table] = "size_t"
    is_direct = f"<size_t>letter0 < {_DIRECT}" if len(letters) == 1 else "False"
    find, make, write = (module.identifier((table, e), f"{e}_{table.name}") for e in _FUNCTIONS)
    own = module.identifier(("tables", table), table.name)

    with module.function("void", write, f"lane *{own}", inline=False) as f:
        InLanes(f).write(fill)
    with module.function("lane *", make, formal, inline=False) as f:
        size = " * ".join([*sizes(f, table), "sizeof(lane)"])
        f.assign("page", "lane *", f"<lane *>new_page({key}, {size})")
        with f.block(f"if page != NULL and {is_direct}"):
            f.line(f"(&{cell(f, directory)})[letter0] = <size_t>page")
        with f.block("if page == NULL"):
            f.comment("Without room to keep it, the page is filled anew for each use.")
            f.line(f"page = <lane *>job.tables[{module.storage(table)}]")
        f.line("; ".join(f"job.letters[{k}] = {each}" for k, each in enumerate(letters)))
        f.line(f"{write}(job, page)")
        f.line("return page")
    with module.function("lane *", find, formal) as f:
        hashed = f"<lane *>page_of(recall({key}))"
        f.assign(
            "page",
            "lane *",
            f"<lane *>(&{cell(f, directory)})[letter0] if {is_direct} else {hashed}",
        )
        f.line(f"return page if page != NULL else {make}(job, {actual})")
    return directory


def _key_words(letters: Sequence[str], kinds: Sequence[str]) -> list[str]:
    if "int" in kinds or "token" in kinds:
        return [*letters, "0"][:2]
    words = (enumerate(letters[k : k + 3]) for k in (0, 3))
    return [
        " + ".join(f"({e} << {_CODE_POINT_BITS * k})" for k, e in word) or "0" for word in words
    ]
