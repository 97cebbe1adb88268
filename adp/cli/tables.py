"""Prints the rows of `adp find` and `adp index` as TSV, BED or JSON."""

import json
import math
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain
from typing import Any

from adp.errors import warn
from adp.io import atomic_write, tsv_field
from adp.io.writing import check_ending
from adp.sequences.fields import plain_field

_BED_HIGHEST_SCORE, _BED_LONGEST_NAME = 1000, 255


class Format(StrEnum):
    TSV = "tsv"
    BED = "bed"
    JSON = "json"


def write_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], form: Format, path: str
) -> None:
    """Prints rows as they come: TSV under a header, six-column BED, or a JSON list of objects."""
    if form is Format.TSV:
        check_ending(path, form)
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
            file.writelines(_bed_line(dict(zip(columns, row, strict=True))) for row in rows)
            return
        file.write("\t".join(columns) + "\n")
        file.writelines("\t".join(map(_cell, row)) + "\n" for row in rows)


def _bed_line(fields: dict[str, Any]) -> str:
    distance = fields.get("distance", 0)
    score = math.ceil(min(distance, _BED_HIGHEST_SCORE))
    if score != distance:
        warn("BED's scores are whole numbers up to 1000, so distances were rounded up or capped")
    name, pattern = (plain_field(fields.get(each, "")) or "." for each in ("name", "pattern"))
    place = f"{name}\t{fields['start']}\t{fields['end']}"
    return f"{place}\t{pattern[:_BED_LONGEST_NAME]}\t{score}\t{fields.get('strand', '.')}\n"


def _cell(value: object) -> str:
    return tsv_field(value) if isinstance(value, str) and value not in ("+", "-") else str(value)
