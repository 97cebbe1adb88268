"""Decides which pieces of a long computation keep what it takes to run them again."""

from collections.abc import Callable, Container
from typing import Any

from adp.codegen.runtime.faults import past_budget

# More than this buys little: with room for twice the square root, no piece runs more than twice.
_AMPLE_BYTES = 400 << 20

# Runs the pieces from a first to a last, both included, from the entry of the first. It gives the
# entries of the marked ones.
Run = Callable[[Any, int, int, Container[int]], dict[int, Any]]


def room(pieces: int, entry_bytes: float, held_bytes: float, budget: int) -> int:
    """How many entries may be kept."""
    least = min(pieces, pieces.bit_length() + 2)
    if held_bytes + least * entry_bytes > budget:
        raise past_budget(held_bytes + least * entry_bytes, budget)
    return max(least, int(min(_AMPLE_BYTES, (budget - held_bytes) * 0.75) / max(1, entry_bytes)))


def marks(first: int, last: int, free: int) -> set[int]:
    """All of these pieces if there is room. Else both ends, and half the room's worth between."""
    count = last - first + 1
    if count <= free:
        return set(range(first, last + 1))
    kept = max(2, free // 2)
    return {last, *(first + count * k // kept for k in range(kept))}


class Checkpoints:
    """It is quickest when pieces are asked for from the last to the first."""

    def __init__(self, room: int, entries: dict[int, Any]) -> None:
        self._room, self._entries = room, entries

    def entry(self, piece: int, run: Run) -> Any:
        entries = self._entries
        if piece not in entries:
            base = max(each for each in entries if each < piece)
            later = sorted(each for each in entries if each > piece)
            while later and self._room - len(entries) < piece - base:
                del entries[later.pop()]
            earlier = sorted(entries.keys() - {0, base})
            while earlier and self._room - len(entries) < 2:
                del entries[earlier.pop(len(earlier) // 2)]
            wanted = marks(base, piece, self._room - len(entries) + 1) - {base}
            entries |= run(entries[base], base, piece, wanted)
        return entries[piece]
