"""Substitution matrices: by name, from a file in NCBI's layout, or from a mapping."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from adp.errors import InputError, warn
from adp.io.decoding import name_of, read_text
from adp.io.lines import COMMENT_MARKS, NUMBER, FormatError, excerpt, visible
from adp.sequences.matrix import Matrix
from adp.sequences.records import is_a
from adp.sequences.scoring import Number, Scoring

_LARGEST_FILE = 1 << 25
_HUGE = 1e308
_INFINITY = r"(?i)[-+]?(?:inf|infinity|\N{INFINITY})"


def load_matrix(value: object) -> Matrix:
    """A `Matrix` from a name such as `"BLOSUM62"`, a file, a mapping or a Biopython matrix.

    A mapping's keys are pairs or two-letter strings, or it is nested. A pair that is given in one
    order only scores the same in the other.
    """
    if isinstance(value, Matrix):
        return value
    if isinstance(value, str) and value.upper() in matrix_names():
        return _named(value.upper())
    if isinstance(value, str) and not (value == "-" or os.path.exists(value) or os.sep in value):
        from adp.suggestions import unknown

        raise InputError(f"{unknown('matrix', value, matrix_names())} (it is no file either)")
    if isinstance(value, str | os.PathLike) or hasattr(value, "read"):
        return _from_file(value)
    if is_a(value, "Bio.Align.substitution_matrices", "Array"):
        return _from_biopython(value)
    if isinstance(value, Mapping):
        return _from_pairs("custom", dict(_pairs_of(value)))
    raise InputError(
        "a matrix must be a name, a file, a mapping or a Biopython matrix, "
        f"not {type(value).__name__}"
    )


def load_substitutions(value: object) -> Matrix:
    """A matrix for a method that scores its gaps by options, and so ignores a row for them."""
    matrix = load_matrix(value)
    if gap := re.fullmatch(r"[A-Za-z*]*([-_.])[A-Za-z*]*", matrix.alphabet):
        warn(
            f"the gap row {gap[1]!r} of the matrix {matrix.name!r} is not used for gaps, which "
            "have options of their own; set those, and remove the row and its column"
        )
    return matrix


def load_scores(value: object) -> Matrix:
    """A matrix of scores, whose entries are finite or `-inf`."""
    return _without_infinite_rewards(load_substitutions(value), "score", math.inf)


def load_costs(value: object, *, negative: bool = True) -> Matrix:
    """A matrix of costs, whose entries are finite or `inf`, and below zero only if `negative`."""
    matrix = _without_infinite_rewards(load_substitutions(value), "cost", -math.inf)
    if not negative and matrix.values.min() < 0:
        raise InputError(
            f"the matrix {matrix.name} has negative entries, so it holds scores, not costs; "
            "use adp.align, or convert it with adp.pairwise.scores_to_costs"
        )
    return matrix


def load_scoring(
    match: Number | None,
    mismatch: Number | None,
    matrix: object,
    gap_open: Number | None = None,
    gap_extend: Number | None = None,
) -> Scoring:
    """A `Scoring` whose matrix may be given in any form that `load_matrix` takes."""
    loaded = None if matrix is None else load_scores(matrix)
    return Scoring(
        match=match, mismatch=mismatch, matrix=loaded, gap_open=gap_open, gap_extend=gap_extend
    )


@cache
def matrix_names() -> tuple[str, ...]:
    """The names that `load_matrix` knows."""
    # Schneider's matrix scores codons, not letters.
    return tuple(sorted(set(os.listdir(_named_folder())) - {"SCHNEIDER"}))


def _without_infinite_rewards(matrix: Matrix, kind: str, reward: float) -> Matrix:
    if matrix.values.dtype.kind == "f" and (wrong := matrix.values == reward).any():
        a, b = (matrix.alphabet[k] for k in divmod(int(wrong.argmax()), len(wrong)))
        raise InputError(
            f"the matrix {matrix.name!r} gives {a!r} with {b!r} a {kind} of {reward}, which is an "
            "infinite reward; a score of -inf or a cost of inf forbids a step"
        )
    return matrix


def _named_folder() -> str:
    # Biopython's own loader would import all of Bio.Align, which takes longer than most jobs.
    import Bio

    return os.path.join(os.path.dirname(Bio.__file__), "Align", "substitution_matrices", "data")


@cache
def _named(name: str) -> Matrix:
    return _from_file(os.path.join(_named_folder(), name))


def _from_file(source: Any) -> Matrix:
    name = name_of(source)
    try:
        pairs = _parse(visible(read_text(source, limit=_LARGEST_FILE)))
    except FormatError as error:
        raise InputError(f"{name}:{error}") from None
    return _from_pairs(os.path.basename(name), pairs)


def _parse(text: str) -> dict[tuple[str, str], object]:
    """The scores of a full table or of its lower triangle, with or without row labels."""
    rows = list(_rows(text))
    if not rows:
        return {}
    (first_line, columns), *rows = rows
    decimal_comma = any("," in cell for _, cells in rows for cell in cells[1:])
    if any(len(letter) != 1 for letter in columns) or len(set(columns)) < len(columns):
        problem = (
            f"expected a matrix's heading of distinct letters, found {excerpt(' '.join(columns))}"
        )
        raise FormatError(first_line, problem)
    labelled = not rows or rows[0][1][0] in columns or _number(rows[0][1][0]) is None
    triangular = bool(rows) and len(rows[0][1]) - labelled == 1
    pairs: dict[tuple[str, str], object] = {}
    for index, (number, cells) in enumerate(rows):
        letter = cells.pop(0) if labelled else "".join(columns[index : index + 1])
        if letter not in columns and letter.swapcase() in columns:
            letter = letter.swapcase()
        if letter not in columns or (letter, columns[0]) in pairs:
            raise FormatError(number, f"row {letter!r} is repeated, or is not in the heading")
        expected = index + 1 if triangular else len(columns)
        if len(cells) != expected:
            raise FormatError(number, f"row {letter!r} has {len(cells)} scores, not {expected}")
        for column, cell in zip(columns, cells, strict=False):
            pairs[letter, column] = _score(number, cell, decimal_comma)
    if missing := [letter for letter in columns if (letter, columns[0]) not in pairs]:
        raise FormatError(first_line, f"the heading has {missing[0]!r}, but no row does")
    return {(letter, letter): None for letter in columns} | pairs


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    separators = r"[\s;]+" if "\t" in text or re.search(r"(?m)^\w;", text) else r"[\s,]+"
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().partition(" #")[0]
        if line.startswith((*COMMENT_MARKS, "sep=")) and not re.fullmatch(r"(;\S)+", line):
            continue
        if cells := [cell.strip('"') for cell in re.split(separators, line) if cell.strip('"')]:
            yield number, cells


def _score(number: int, cell: str, decimal_comma: bool) -> float:
    if decimal_comma and re.fullmatch(r"[-\N{MINUS SIGN}\N{EN DASH}]?[1-9]\d{0,2}[.,]\d{3}", cell):
        problem = f"{excerpt(cell)} may be thousands or a decimal; write the scores without commas"
        raise FormatError(number, problem)
    if (score := _number(cell)) is None:
        raise FormatError(number, f"the score {excerpt(cell)} is not a number")
    return score


def _number(cell: str) -> float | None:
    text = cell.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-").replace(",", ".")
    if re.fullmatch(_INFINITY, text):
        return -math.inf if text.startswith("-") else math.inf
    # Digits that overflow a float are too large a score, and do not forbid the pair.
    return min(max(float(text), -_HUGE), _HUGE) if re.fullmatch(NUMBER, text) else None


def _from_biopython(array: Any) -> Matrix:
    if any(not isinstance(letter, str) or len(letter) != 1 for letter in array.alphabet):
        raise InputError("the matrix must score single letters, not words or codons")
    return Matrix("custom", "".join(array.alphabet), array)


def _pairs_of(mapping: Mapping[Any, Any]) -> Iterator[tuple[tuple[str, str], object]]:
    for key, value in mapping.items():
        nested = isinstance(value, Mapping)
        for pair, score in [((key, b), value[b]) for b in value] if nested else [(key, value)]:
            letters = tuple(pair) if isinstance(pair, str | tuple) else ()
            if len(letters) != 2 or not all(isinstance(a, str) and len(a) == 1 for a in letters):
                raise InputError(f"a matrix's key must be a pair of single letters, not {pair!r}")
            yield (letters[0], letters[1]), score


def _from_pairs(name: str, pairs: Mapping[tuple[str, str], object]) -> Matrix:
    alphabet = "".join(dict.fromkeys(letter for pair in pairs for letter in pair))

    def score(a: str, b: str) -> object:
        found = pairs.get((a, b), pairs.get((b, a)))
        if found is None:
            raise InputError(f"the matrix {name!r} has no score for {a!r} with {b!r}")
        if not hasattr(found, "__float__"):
            raise InputError(f"the score of {a!r} with {b!r} must be a number, not {found!r}")
        return found

    values: Any = [[score(a, b) for b in alphabet] for a in alphabet]
    return Matrix(name, alphabet, values)
