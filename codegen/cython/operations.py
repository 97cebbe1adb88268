"""Writes the table of operations as C functions, and as their declarations for Cython."""

from collections.abc import Iterator
from functools import cache

import adp.codegen.ir.nodes  # noqa: F401  (It adds its own operations to the table.)
from adp.ir.expressions import FLOAT, INT
from adp.ir.operations import IN_HEADER, NUMBER, OPERATIONS

_C_TYPES = {INT: "int64_t", FLOAT: "double"}


def takes_job(body: str) -> bool:
    """Whether a function can fail, and so needs the job and the number of its place in the file."""
    return "FAIL" in body or "job" in body


def _scalar_functions() -> Iterator[tuple[str, str]]:
    for op in OPERATIONS:
        for result, body in op.c.items():
            operand = _C_TYPES[result if op.takes == NUMBER else op.takes]
            parameters = ["Job *job", "int site"] * takes_job(body)
            parameters += [f"{operand} {name}" for name in "abc"[: op.arity]]
            if body != IN_HEADER:
                yield f"{_C_TYPES[result]} {result}_{op.name}({', '.join(parameters)})", body


def _vector_functions() -> Iterator[tuple[str, str]]:
    for op in (each for each in OPERATIONS if each.vector):
        parameters = ", ".join(f"vec {name}" for name in "abc"[: op.arity])
        yield f"vec vector_{op.name}({parameters})", f"return {op.vector};"


@cache
def generated_files() -> dict[str, str]:
    """The files, by name, that stand beside a kernel's source while it is built."""
    files = {}
    for stem, base, functions in (
        ("operations", "kernel", list(_scalar_functions())),
        ("vector_operations", "lanes", list(_vector_functions())),
    ):
        definitions = "".join(f"ADP_INLINE {head} {{ {body} }}\n" for head, body in functions)
        declarations = "".join(f"    {head}\n" for head, _ in functions)
        files[f"{stem}.h"] = f'#include "{base}.h"\n{definitions}'
        files[f"{stem}.pxd"] = (
            f'from {base} cimport *\n\ncdef extern from "{stem}.h" nogil:\n{declarations}'
        )
    return files
