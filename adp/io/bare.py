"""Sequences with no header: residues alone, or each with a dot-bracket structure under it."""

import re
from collections.abc import Iterable, Iterator

from adp.io.decoding import join_within_limit
from adp.io.fasta import ENERGIES, is_record_line, is_structure, record_of_lines
from adp.io.lines import WITHOUT_DIGITS, Reporter, content_lines
from adp.sequences.alphabets import guess_alphabet
from adp.sequences.records import Record

# Below these lengths, small letters are as likely to be a word: "cat", "sitting".
_SHORTEST_NUCLEOTIDES = 8
_SHORTEST_PROTEIN = 25
_SHORTEST_BLOCK = 10
_USUAL_WIDTHS = (60, 70, 80)
_NARROWEST_WRAPPING = 50


def has_structure(lines: list[str]) -> bool:
    """Whether the lines are nucleotides with a dot-bracket structure under them."""
    if not any(map(is_structure, lines[1:])):
        return False
    return guess_alphabet(re.sub(ENERGIES, "", lines[0])) in ("DNA", "RNA")


def is_bare_sequence(text: str) -> bool:
    """Whether text with no header is residues, as opposed to words or numbers."""
    lines = content_lines(text)
    if has_structure(lines):
        return True
    rows = [[word for word in line.split() if not word.isdigit()] for line in lines]
    words = [word for row in rows for word in row]
    letters = "".join(words)
    alphabet = guess_alphabet(letters)
    if alphabet == "text" or not re.search("[A-Za-z]", letters):
        return False
    if alphabet != "protein":
        return letters.isupper() or len(letters) >= _SHORTEST_NUCLEOTIDES
    if letters.isupper() and all(len(row) <= 1 for row in rows):
        return True
    # Words vary in length, where a protein is laid out in even blocks.
    blocks = {len(word) for word in words[:-1]} or {len(letters)}
    return len(letters) >= _SHORTEST_PROTEIN and len(blocks) == 1 and min(blocks) >= _SHORTEST_BLOCK


def parse_bare(pieces: Iterable[str], title: str, name: str) -> Iterator[Record]:
    """One record called `title`, and a numbered one for each sequence that follows a structure."""
    entries: list[list[tuple[int, str]]] = [[]]
    below_structure, reporter = False, Reporter(name)
    for number, line in enumerate(map(str.strip, join_within_limit(pieces, name).split("\n")), 1):
        if is_record_line(line):
            if below_structure and line[0].isalpha():
                entries.append([])
            entries[-1].append((number, line))
            below_structure = is_structure(line) and not line.strip(".")[:1].isalpha()
    for index, lines in enumerate(entries, 1):
        record = record_of_lines(title if index == 1 else f"{title}_{index}", lines, reporter)
        if record.structure is None:
            _warn_unless_wrapped(lines, reporter)
        yield record


def _has_columns(lines: list[str]) -> bool:
    """Whether blanks separate sequences, as opposed to codons or blocks of up to ten letters."""
    rows = [[word for word in line.split() if not word.isdigit()] for line in lines[:100]]
    if all(len(row) == 2 and "\t" in line for row, line in zip(rows, lines, strict=False)):
        return len(rows) > 1
    return any(len(row) > 1 and max(map(len, row)) > _SHORTEST_BLOCK for row in rows)


def _warn_unless_wrapped(lines: list[tuple[int, str]], reporter: Reporter) -> None:
    """Lines that are not one wrapped sequence may have been meant as one sequence each."""
    lengths = [(n, len("".join(line.translate(WITHOUT_DIGITS).split()))) for n, line in lines]
    lengths = [(number, length) for number, length in lengths if length]
    if _has_columns([line for _, line in lines]):
        reporter.warn(lines[0][0], "what seems to be a table of sequences was read as one sequence")
        return
    if len(lengths) < 2:
        return
    advice = "were read as one sequence; if each is a sequence of its own, give it a '>' header"
    (_, width), (last_line, last_width) = lengths[0], lengths[-1]
    for number, length in lengths:
        if length > width or (length < width and number != last_line):
            reporter.warn(number, f"lines of uneven length {advice}")
            return
    has_blocks_or_numbers = any(re.search(r"[\s\d]", line) for _, line in lines)
    ends_short = len(lengths) > 2 and last_width < width and width >= _NARROWEST_WRAPPING
    if not (width in _USUAL_WIDTHS or has_blocks_or_numbers or ends_short):
        reporter.warn(lengths[1][0], f"{len(lengths)} lines of up to {width} letters {advice}")
