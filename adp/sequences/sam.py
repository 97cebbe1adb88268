"""What the SAM standard asks of names, bases and tags. PAF shares its tags."""

import re

from adp.errors import InputError
from adp.sequences.alphabets import NUCLEOTIDES

_CODES = f"{NUCLEOTIDES}X{NUCLEOTIDES.lower()}x"
_WITHOUT_CODES = str.maketrans("", "", _CODES + "-")
_WITHOUT_BASES = str.maketrans("", "", "ACGTUNacgtun-")
# BAM has no code for U or X.
_AS_STORED = str.maketrans("UuXx", "TtNn")


def sam_header(references: dict[str, int]) -> str:
    """The header of a SAM file, from the name and length of each reference."""
    written: dict[str, str] = {}
    for name in filter(references.get, references):
        if (other := written.setdefault(reference_name(name), name)) != name:
            raise InputError(
                f"the references {other!r} and {name!r} have characters that SAM forbids in a "
                f"name, and both would become {reference_name(name)!r}; rename one"
            )
    lines = [line("@SQ", f"SN:{new}", f"LN:{references[old]}") for new, old in written.items()]
    return "".join([line("@HD", "VN:1.6"), *lines, line("@PG", "ID:adp", "PN:adp")])


def reference_name(name: str) -> str:
    return re.sub(r"^[*=]|[^\w!#$%&*+./:;=?@^|~-]", "_", name, flags=re.ASCII) or "_"


def read_name(name: str) -> str:
    return re.sub(r"[^!-?A-~]", "_", name)[:254] or "*"


def bases(letters: str, name: str) -> str:
    """The letters of the sequence `name` as SAM holds them."""
    if other := re.search(f"[^{_CODES}]", letters):
        raise InputError(
            f"SAM holds only letters of nucleotides, and {name!r} has {other[0]!r}; "
            "write proteins and text as PAF or TSV"
        )
    return letters.translate(_AS_STORED)


def quality_field(qualities: str | None, length: int, name: str) -> str:
    if qualities and (len(qualities) != length or re.search(r"[^!-~]", qualities)):
        raise InputError(f"{name!r} needs one quality from '!' to '~' for each of its letters")
    return qualities or "*"


def are_nucleotides(*sequences: str) -> bool:
    """Whether all letters are IUPAC codes, and at least three in four are plain bases or N."""
    others = "".join(each.translate(_WITHOUT_BASES) for each in sequences)
    letters = sum(len(each) - each.count("-") for each in sequences)
    return not others.translate(_WITHOUT_CODES) and 4 * len(others) <= letters


def compared_bases(rows: tuple[str, str], cigar: str) -> list[tuple[int, str]]:
    """The runs of a CIGAR in which only A, C, G and T match, in either case, as NM is defined."""
    top, bottom = (row.translate(_AS_STORED).upper() for row in rows)
    parts, end = [], 0
    for count, operation in re.findall(r"(\d+)(\D)", cigar):
        start, end = end, end + int(count)
        a, b = top[start:end], bottom[start:end]
        if operation in "ID" or (operation == "=" and a == b and not a.strip("ACGT")):
            parts.append(operation * int(count))
        else:
            parts += ("=" if x == y and x in "ACGT" else "X" for x, y in zip(a, b, strict=True))
    return [(len(run), run[0]) for run in re.findall("=+|X+|I+|D+", "".join(parts))]


def score_tag(score: int | float) -> str:
    """The standard's AS tag is an integer of 32 bits, so any other score goes in ZS."""
    return f"AS:i:{int(score)}" if score % 1 == 0 and abs(score) < 2**31 else f"ZS:f:{score}"


def line(*fields: object) -> str:
    return "\t".join(map(str, fields)) + "\n"
