"""Sequences with no header: residues alone, or each with a dot-bracket structure under it."""

import re
import warnings
from collections.abc import Iterable, Iterator

from adp.errors import Warning
from adp.io.decoding import join_within_limit
from adp.io.fasta import is_structure, record_of_lines
from adp.io.lines import WITHOUT_DIGITS, content_lines, has_content
from adp.sequences.alphabets import guess_alphabet
from adp.sequences.records import Record

# Below these lengths, small letters are as likely to be a word: "cat", "sitting".
_SHORTEST_NUCLEOTIDES = 8
_SHORTEST_PROTEIN = 25
_SHORTEST_BLOCK = 10


def is_bare_sequence(text: str) -> bool:
    """Whether text with no header is residues, as opposed to words or numbers."""
    lines = content_lines(text)
    if any(map(is_structure, lines[1:])) and guess_alphabet(lines[0]) in ("DNA", "RNA"):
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
    below_structure = False
    for number, line in enumerate(map(str.strip, join_within_limit(pieces, name).split("\n")), 1):
        if has_content(line):
            if below_structure and line[0].isalpha():
                entries.append([])
            entries[-1].append((number, line))
            below_structure = is_structure(line) and not line.strip(".")[:1].isalpha()
    for index, lines in enumerate(entries, 1):
        record = record_of_lines(title if index == 1 else f"{title}_{index}", lines)
        if record.structure is None:
            _warn_if_uneven(lines, name)
        yield record


def _warn_if_uneven(lines: list[tuple[int, str]], name: str) -> None:
    """Lines that are not one wrapped sequence may have been meant as one sequence each."""
    lengths = [(n, len("".join(line.translate(WITHOUT_DIGITS).split()))) for n, line in lines]
    lengths = [(number, length) for number, length in lengths if length]
    for number, length in lengths:
        if length > lengths[0][1] or (length < lengths[0][1] and number != lengths[-1][0]):
            message = (
                f"{name}:{number}: lines of uneven length were read as one sequence; "
                "if each is a sequence of its own, give it a '>' header"
            )
            warnings.warn(message, Warning, stacklevel=2)
            return
