"""The rows of a multiple alignment, in whatever form a user holds them."""

import os
from collections.abc import Iterable
from typing import Any

from adp.errors import InputError
from adp.io import as_text, read_sequences
from adp.sequences.alignment import Alignment
from adp.sequences.arrays import items_of


def aligned_rows(alignment: Any) -> list[str]:
    """The rows, in upper case, of a file, a list of rows or an alignment object."""
    if isinstance(alignment, str) and not os.path.exists(alignment):
        raise InputError(
            f"{alignment[:40]!r} is no file; each alignment must be a file or a list of rows"
        )
    if isinstance(alignment, str | os.PathLike):
        alignment = read_sequences(alignment, keep_gaps=True)
    if isinstance(alignment, Alignment):
        alignment = alignment.rows
    if not isinstance(alignment, Iterable) and not hasattr(alignment, "__getitem__"):
        raise InputError(f"an alignment must be a file or a list of rows, not {alignment!r}")
    rows = [as_text(row).upper() for row in items_of(alignment)]
    if len(lengths := set(map(len, rows))) > 1:
        raise InputError(
            f"an alignment's rows must be equally long, not from {min(lengths)} to {max(lengths)}"
        )
    return rows
