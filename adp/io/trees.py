"""Newick trees, as Biopython's `Tree`."""

import io
import re
from collections.abc import Iterator
from typing import Any

from adp.errors import InputError
from adp.io.decoding import Source, name_of, read_text
from adp.io.lines import NUMBER, FormatError, excerpt, visible

# Some programs wrap their lines in the middle of a word.
_WORD = r"[^\s(),:;\[\]']+"
_TOKEN = rf"(?m)^[ \t]*#.*|\[[^\]]*\]|'(?:[^']|'')*'|{_WORD}(?:[ \t]*\n\s*(?!#){_WORD})*|\S"
# What may follow what. Biopython's parser is lenient, and drops what it does not expect.
_AFTER = {
    ";": ("(", "name"),
    "(": ("(", "name", ",", ":", ")"),
    ",": ("(", "name", ",", ":", ")"),
    ")": ("name", ":", ",", ")", ";"),
    "name": (":", ",", ")", ";"),
    ":": ("length",),
    "length": (",", ")", ";"),
}


def read_tree(source: Source) -> Any:
    """The first tree of a Newick file, as a `Bio.Phylo` tree."""
    return next(read_trees(source))


def read_trees(source: Source) -> Iterator[Any]:
    """Every tree of a Newick file."""
    from Bio.Phylo import NewickIO

    name = name_of(source)
    try:
        texts = list(_checked_trees(visible(read_text(source))))
    except FormatError as error:
        raise InputError(f"{name}:{error}") from None
    if not texts:
        raise InputError(f"{name} holds no tree")
    for text in texts:
        try:
            yield from NewickIO.parse(io.StringIO(text))
        except (NewickIO.NewickError, ValueError) as error:
            raise InputError(f"{name} is not a Newick tree: {error}") from None


def _checked_trees(text: str) -> Iterator[str]:
    """Each tree on one line, without comments, once its syntax is known to be right."""
    tokens: list[str] = []
    depth, last = 0, ";"
    for found in re.finditer(_TOKEN, text):
        token = "".join(map(str.strip, found[0].split("\n")))
        if token.lstrip().startswith("#") or (token[0] == "[" and len(token) > 1):
            continue
        kind = token if token in "(),:;[]'" else "name"
        if last == ":" and re.fullmatch(NUMBER, token):
            kind = "length"
        depth += (kind == "(") - (kind == ")")
        if kind not in _AFTER[last] or depth < (kind == ",") or (kind == ";" and depth):
            hint = "; put a name with spaces in single quotes" if kind == last == "name" else ""
            line = text.count("\n", 0, found.start()) + 1
            raise FormatError(line, f"unexpected {excerpt(token)} in a Newick tree{hint}")
        tokens.append(token)
        last = kind
        if kind == ";":
            yield "".join(tokens)
            tokens = []
    if depth or last == ":" or (tokens and tokens[0] != "("):
        raise FormatError(text.rstrip().count("\n") + 1, "the Newick tree is cut short")
    if tokens:
        yield "".join(tokens) + ";"
