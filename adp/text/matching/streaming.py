"""Approximate matching in a text that arrives in pieces."""

from collections.abc import Callable

import numpy as np

from adp.text.matching.matches import Matches


class Stream:
    """Finds what `search` would find in the whole text, while holding only its latest letters.

    No match may span more than `longest` letters.
    """

    def __init__(self, search: Callable[[str], Matches], longest: int, local_minima: bool) -> None:
        self._search, self._longest, self._local_minima = search, longest, local_minima
        self._held, self._offset, self._next_end = "", 0, 0

    def feed(self, piece: str, last: bool) -> tuple[int, Matches]:
        """Takes the next piece. Returns an offset, and the new matches relative to it."""
        text, offset = self._held + piece, self._offset
        found = self._search(text)
        found = found[int(found.ends.searchsorted(self._next_end)) :]
        cut = len(text) + 1
        if self._local_minima and not last and len(found) and found.ends[-1] == len(text):
            # Which of an unbroken run of ends are minima can depend on letters yet to come.
            gaps = np.flatnonzero(np.diff(found.ends) > 1)
            first = int(gaps[-1]) + 1 if len(gaps) else 0
            found, cut = found[:first], int(found.ends[first])
        dropped = max(0, cut - 1 - self._longest)
        self._held, self._offset, self._next_end = text[dropped:], offset + dropped, cut - dropped
        return offset, found.local_minima() if self._local_minima else found
