"""The Burrows-Wheeler transform and its inverse, both in linear time."""

from typing import NamedTuple

import numpy as np

from adp.errors import InputError
from adp.text.corpus import (
    Corpus,
    Text,
    check_size,
    encode,
    from_code_points,
    to_str,
    to_text,
    whole_number,
)
from adp.text.suffixes import _sorting
from adp.text.suffixes.sorting import induced_sort, stable_order


class Transform(NamedTuple):
    """The last column of the sorted rotations, less the sentinel, and the row that it was in.

    The sentinel is kept apart because a text may hold `$` itself. `str` puts a `$` in its place.
    """

    last: Text
    sentinel: int

    def __str__(self) -> str:
        last = to_str(self.last)
        return f"{last[: self.sentinel]}${last[self.sentinel :]}"


def bwt(text: object) -> Transform:
    """The letter before each suffix, in the order of the suffixes.

    >>> print(bwt("banana"))
    annb$aa
    """
    corpus = Corpus.of(to_text(text), "the Burrows-Wheeler transform", 16)
    column = corpus.codes[induced_sort(corpus.codes) - 1]
    return Transform(from_code_points(column[column != 0] - 1, corpus.binary), int(column.argmin()))


def inverse_bwt(last: object, sentinel: int | None = None) -> Text:
    """The text of a `Transform`, of its two parts, or of a last column that holds one `$`.

    >>> inverse_bwt(bwt("banana")), inverse_bwt("annb$aa")
    ('banana', 'banana')
    """
    if isinstance(last, tuple) and len(last) == 2 and sentinel is None:
        last, sentinel = last
    letters = to_text(last)
    check_size("the Burrows-Wheeler transform", len(letters), 20)
    codes = encode([letters])[:-1]
    if sentinel is None:
        dollars = np.flatnonzero(codes == ord("$") + 1)
        if len(dollars) != 1:
            raise InputError(f"the column has {len(dollars)} '$', so give the sentinel's row too")
        codes, sentinel = np.delete(codes, dollars), int(dollars[0])
    if whole_number("sentinel", sentinel, 0) > len(codes):
        raise InputError(f"the sentinel's row is {sentinel}, but the last row is {len(codes)}")
    column = np.insert(codes, sentinel, 0)
    # Equal letters keep their order from the last column to the first.
    successors = stable_order(column)
    rows = _sorting.follow_cycle(successors)
    if len(rows) < len(codes):
        raise InputError("no text has this Burrows-Wheeler transform")
    return from_code_points(column[successors[rows]] - 1, isinstance(letters, bytes))
