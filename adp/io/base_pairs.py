"""CT and BPSEQ files, which list an RNA's bases and their partners, one to a line."""

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile, islice
from string import ascii_lowercase, ascii_uppercase

from adp.io.lines import FormatError, excerpt, has_content, numbered_lines
from adp.sequences.records import Record

_BRACKETS = ["()", "[]", "{}", "<>", *map(str.__add__, ascii_uppercase, ascii_lowercase)]
_ENERGY = r"(?i)\b(?:energy|dG)\s*=\s*\S+|\[initially[^]]*\]"


def parse_ct(pieces: Iterable[str], title: str) -> Iterator[Record]:
    """Each molecule with its first structure. One with no name is called `title`."""
    lines, last = _content(pieces), None
    for number, line in lines:
        count, *words = re.sub(_ENERGY, "", line).split() or [""]
        if not re.fullmatch(r"[0-9]{1,9}", count):
            raise FormatError(number, f"expected the header of a CT entry, found {excerpt(line)}")
        rows = list(islice(lines, int(count)))
        if len(rows) < int(count):
            raise FormatError(number, f"this CT entry has {len(rows)} of its {count} bases")
        sequence, structure = _molecule(rows, "CT", partner_column=4)
        name, *description = words or [title]
        if (name, sequence) != last:
            yield Record(name, sequence, " ".join(description), structure)
        last = name, sequence


def parse_bpseq(pieces: Iterable[str], title: str) -> Iterator[Record]:
    """One molecule called `title`. Lines of text above the first base are skipped."""
    rows = list(dropwhile(lambda row: row[1][0].isalpha(), _content(pieces)))
    sequence, structure = _molecule(rows, "BPSEQ", partner_column=2)
    yield Record(title, sequence, "", structure)


def _content(pieces: Iterable[str]) -> Iterator[tuple[int, str]]:
    return ((n, line.strip()) for n, line in numbered_lines(pieces) if has_content(line.strip()))


def _molecule(rows: list[tuple[int, str]], kind: str, partner_column: int) -> tuple[str, str]:
    letters, partners = [], []
    for position, (number, line) in enumerate(rows, 1):
        pattern = rf"(\d+)\s+([A-Za-z])(?:\s+\S+){{{partner_column - 2}}}\s+(\d{{1,9}})(?:\s|$)"
        found = re.match(pattern, line)
        if not found or found[1] != str(position):
            raise FormatError(number, f"expected base {position} of {kind}, found {excerpt(line)}")
        letters.append(found[2])
        partners.append(int(found[3]) - 1)
    for base, partner in enumerate(partners):
        if partner == base or (partner >= 0 and partners[partner : partner + 1] != [base]):
            problem = f"base {base + 1} pairs with {partner + 1}, which does not pair with it"
            raise FormatError(rows[base][0], f"in this {kind} file, {problem}")
    return "".join(letters), _dot_bracket(partners, rows)


def _dot_bracket(partners: list[int], rows: list[tuple[int, str]]) -> str:
    """Each pair takes the first kind of bracket in which it crosses no other pair."""
    symbols = ["."] * len(partners)
    open_until: list[list[int]] = [[] for _ in _BRACKETS]
    for base, partner in enumerate(partners):
        if partner > base:
            for brackets, ends in zip(_BRACKETS, open_until, strict=True):
                while ends and ends[-1] < base:
                    ends.pop()
                if not ends or partner < ends[-1]:
                    ends.append(partner)
                    symbols[base], symbols[partner] = brackets[0], brackets[1]
                    break
            else:
                raise FormatError(rows[base][0], "too many pairs cross to be written in brackets")
    return "".join(symbols)
