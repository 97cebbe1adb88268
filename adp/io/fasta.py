"""FASTA, and dot-bracket files, which are FASTA with a structure under each sequence."""

import re
from collections.abc import Iterable, Iterator

from adp.io.lines import (
    WITHOUT_DIGITS,
    FormatError,
    Reporter,
    excerpt,
    has_content,
    split_header,
    split_stream,
)
from adp.sequences.alphabets import guess_alphabet
from adp.sequences.records import Record

# RNAfold writes the energy after the structure. Letters stand for pseudoknots in some files.
_STRUCTURE = r"([.()\[\]{}<>,:_~|A-Za-z-]+)(?:\s+[(\[{]?\s*[-+]?\d[\d.]*\s*[)\]}]?)?"
# RNAsubopt writes two energies after the sequence, and RNAfold adds lines about the ensemble.
ENERGIES = r"\s+-?\d[\d.]*\s+-?\d[\d.]*$"
_ENSEMBLE = ("frequency of mfe ", "free energy of ensemble ", "minimum free energy ")
# MACSE writes '!' for a frameshift, so a line of residues may start as a comment does.
_FRAMESHIFTED = r"(?!!+\s)(?:[AC-IK-NP-Y*!.\s-]+|[ac-ik-np-y*!.\s-]+)"
# Maps each byte to its class: '0' for a digit, a blank for white space, and else 'a'.
_CLASSES = bytes(48 if 48 <= code < 58 else 32 if code <= 32 else 97 for code in range(256))
_COLOUR_SPACE = r"[ACGTacgt][0-3.]+"
_UNEXPECTED = r"[>@+\0\"(),;:#=/\\]"


def parse_fasta(pieces: Iterable[str], name: str = "input") -> Iterator[Record]:
    """The records of a text in which a line starts with `>`. Warnings call it `name`."""
    line, reporter = 0, Reporter(name)
    for batch in split_stream(_after_a_line_end(pieces), ">"):
        for entry in batch:
            if line == 0:
                yield from _records_line_by_line(None, entry, -1, reporter)
                line = entry.count("\n") + 1
                continue
            header, line_end, body = entry.partition("\n")
            letters = body.replace("\n", "")
            codes = letters.encode("ascii", "replace")
            if codes.isalpha() or codes.translate(None, b"-*").isalpha():
                name, description = split_header(header)
                yield Record(name, letters, description)
            else:
                yield from _records_line_by_line(header, body, line, reporter)
            line += 1 + len(line_end) + len(body) - len(letters)


def is_record_line(line: str) -> bool:
    """Whether a stripped line may be part of a sequence or of a structure."""
    if line[:1].isupper():
        return True
    if line.startswith("!"):
        return bool(re.fullmatch(_FRAMESHIFTED, line) and line.strip("!.*-"))
    return has_content(line) and not line.startswith(_ENSEMBLE)


def record_of_lines(header: str, lines: list[tuple[int, str]], reporter: Reporter) -> Record:
    """A record from its stripped lines, without spaces and position numbers."""
    name, description = split_header(header)
    text = " ".join([line for _, line in lines])
    if "!" in text:
        lines = _with_frameshifts_as_gaps(lines, reporter)
    start = _start_of_structure(lines) if any(mark in text for mark in ".([{<") else len(lines)
    if start == 1 < len(lines) and lines[0][1][-1].isdigit():
        lines = [(lines[0][0], re.sub(ENERGIES, "", lines[0][1])), *lines[1:]]
    sequence = _sequence(lines[:start], reporter)
    if start == len(lines):
        return Record(name, sequence, description)
    structure = ""
    for number, line in lines[start:]:
        if len(structure) == len(sequence) and re.match(r"[.,|(\[{<]", line):
            break  # Folding programs list further structures after the best one.
        found = re.fullmatch(_STRUCTURE, line) or re.fullmatch(_STRUCTURE, "".join(line.split()))
        if not found:
            raise FormatError(number, f"expected a dot-bracket structure, found {excerpt(line)}")
        structure += found[1]
    if len(structure) != len(sequence):
        raise FormatError(
            lines[start][0],
            f"the structure has {len(structure)} symbols but its sequence has {len(sequence)}",
        )
    return Record(name, sequence, description, structure)


def is_structure(line: str) -> bool:
    """Whether a line can only be a dot-bracket structure, or holds nothing but dots."""
    return line[0] in ".,([{<" and bool(
        re.search(r"[()\[\]{}<]", line) or re.fullmatch(r"\.+(\s.*\d.*)?", line)
    )


def _after_a_line_end(pieces: Iterable[str]) -> Iterator[str]:
    yield "\n"
    yield from pieces


def _records_line_by_line(
    header: str | None, body: str, header_line: int, reporter: Reporter
) -> Iterator[Record]:
    """Parses an entry that holds more than letters. Text before the first header is a title."""
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, body.split("\n")), header_line + 1):
        if line.startswith(">"):
            yield from _finish_record(header, lines, reporter)
            header, lines = line[1:], []
        elif is_record_line(line):
            lines.append((number, line))
    yield from _finish_record(header, lines, reporter)


def _finish_record(
    header: str | None, lines: list[tuple[int, str]], reporter: Reporter
) -> Iterator[Record]:
    if header is not None:
        yield record_of_lines(header, lines, reporter)
        return
    for number, line in lines:
        if re.fullmatch(r"[A-Z*-]{20,}|[a-z*-]{20,}|(?i:[ACGTUN]{4,})", line):
            raise FormatError(number, "this sequence has no '>' header, though later ones do")


def _with_frameshifts_as_gaps(
    lines: list[tuple[int, str]], reporter: Reporter
) -> list[tuple[int, str]]:
    """A line that starts with `!` is a comment, unless its letters are like those of the others."""
    others = "".join(line for _, line in lines if line[0] != "!").replace("!", "")
    are_nucleotides = bool(others) and guess_alphabet(others) in ("DNA", "RNA")
    kept = []
    for number, line in lines:
        gapped = line.replace("!", "-")
        if are_nucleotides:
            fits = guess_alphabet(_joined(gapped)) in ("DNA", "RNA")
        else:
            fits = re.fullmatch(_FRAMESHIFTED, line) is not None and (
                line.isupper() or not others.isupper()
            )
        if fits and "!" in line:
            reporter.warn(number, "'!' among residues marks a frameshift, and was read as a gap")
            kept.append((number, gapped))
        elif line[0] != "!":
            kept.append((number, line))
    return kept


def _start_of_structure(lines: list[tuple[int, str]]) -> int:
    start = next((i for i, (_, line) in enumerate(lines) if is_structure(line)), len(lines))
    rest = "".join(line for _, line in lines[start:])
    if start and re.search(r"[(\[{<]|\s-?\d+\.\d", rest):
        return start
    # Dots alone are an alignment's gaps, unless there is just one under each letter.
    above = sum(len(line) for _, line in lines[:start])
    gapped = any("." in line or "-" in line for _, line in lines[:start])
    return start if rest == "." * above and not gapped else len(lines)


def _sequence(lines: list[tuple[int, str]], reporter: Reporter) -> str:
    text = " ".join(line for _, line in lines)
    if re.fullmatch(r"[\d\s.,eE+-]+", text) and re.search(r"\d", text) and "E" not in text:
        # Numbers stay apart, unless they are long lines of digits: one wrapped string of states.
        return _joined(text) if re.match(r"\d{20}", text) else text
    if re.search(_UNEXPECTED, text):
        lines = [(number, _checked(number, line)) for number, line in lines]
        text = " ".join(line for _, line in lines)
    classes = text.encode("ascii", "replace").translate(_CLASSES)
    text = _joined(text)
    if b"0" not in classes or re.fullmatch(_COLOUR_SPACE, text):
        return text
    if b"a0" in classes or b"0a" in classes:
        _warn_of_digits(lines, reporter)
    return text.translate(WITHOUT_DIGITS)


def _warn_of_digits(lines: list[tuple[int, str]], reporter: Reporter) -> None:
    """A number that touches a letter is a position only at a line's end, and if it is right."""
    before = 0
    for number, line in lines:
        after = before + len(_joined(line).translate(WITHOUT_DIGITS))
        rest = line.removeprefix(str(before + 1)).removesuffix(str(after))
        if re.search(r"[^\s0-9][0-9]|[0-9][^\s0-9]", rest):
            reporter.warn(number, "a digit among the letters is no position number; it was dropped")
            return
        before = after


def _joined(text: str) -> str:
    return "".join(text.split())


def _checked(number: int, line: str) -> str:
    line = re.split(r"\s[;#]", line, maxsplit=1)[0]
    if found := re.search(_UNEXPECTED, line):
        hint = "; a header must start its own line" if found[0] == ">" else ""
        raise FormatError(number, f"{found[0]!r} does not belong in a sequence{hint}")
    return line
