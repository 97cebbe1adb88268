"""Prints the rows of `adp find` and `adp index` as TSV, BED or JSON."""

import json
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain

from adp.io import atomic_write, tsv_field

_BED_COLUMNS = ("name", "start", "end", "pattern", "distance", "strand")


class Format(StrEnum):
    TSV = "tsv"
    BED = "bed"
    JSON = "json"


def write_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], form: Format, path: str
) -> None:
    """Prints rows as they come: TSV under a header, six-column BED, or a JSON list of objects."""
    rows = iter(rows)
    # Bad input raises an error by the first row, so the header is not printed until then.
    first = next(rows, None)
    rows = chain([first], rows) if first is not None else rows
    with atomic_write(path) as file:
        if form is Format.JSON:
            objects = (json.dumps(dict(zip(columns, row, strict=True))) for row in rows)
            file.write("[" + next(objects, ""))
            file.writelines(f",\n{each}" for each in objects)
            file.write("]\n")
            return
        if form is Format.BED:
            rows = (_bed_row(dict(zip(columns, row, strict=True))) for row in rows)
        else:
            file.write("\t".join(columns) + "\n")
        file.writelines("\t".join(map(_cell, row)) + "\n" for row in rows)


def _bed_row(fields: dict[str, object]) -> list[object]:
    fields = {"pattern": ".", "distance": 0, "strand": ".", **fields}
    return [fields[column] for column in _BED_COLUMNS]


def _cell(value: object) -> str:
    return tsv_field(value) if isinstance(value, str) and value not in ("+", "-") else str(value)
