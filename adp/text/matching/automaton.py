"""Ukkonen's automaton (1985) for approximate matching, whose states are edit matrix columns.

It reads a letter in constant time, but its size can be exponential in the number of errors.
"""

import numpy as np

from adp.errors import InputError, LimitError
from adp.text.corpus import Ints, code_points, same_kind, whole_number

MAX_STATES = 100_000

# Building may compute this many matrix entries for each state that `max_states` allows.
_CELLS_PER_STATE = 500
_BATCH_CELLS = 1 << 18


class ColumnAutomaton:
    """The automaton that reads a text and knows after each letter whether a match ends there.

    All entries over `max_errors` count as equal, so there are finitely many columns. Without an
    `alphabet`, the automaton reads any letter.

    >>> automaton = ColumnAutomaton("abba", 1, alphabet="ab")
    >>> len(automaton), automaton.columns[automaton.step(0, "a")].tolist()
    (11, [0, 0, 1, 2, 2])
    """

    def __init__(
        self,
        pattern: object,
        max_errors: int,
        alphabet: object = None,
        max_states: int = MAX_STATES,
    ) -> None:
        texts = same_kind([pattern, pattern if alphabet is None else alphabet])
        letters, known = (code_points(text).astype(np.int32) for text in texts)
        self._letters = sorted({*known.tolist(), *([-1] if alphabet is None else [])})
        errors = min(whole_number("max_errors", max_errors, 0), len(letters))
        self.columns, self.transitions = build(letters, np.array(self._letters), errors, max_states)
        self.accepting = self.columns[:, -1] <= errors

    def __len__(self) -> int:
        return len(self.columns)

    def step(self, state: int, letter: str | bytes) -> int:
        """The state after one more letter. The first state is 0."""
        for point in (ord(letter), -1):
            if point in self._letters:
                return int(self.transitions[state, self._letters.index(point)])
        raise InputError(f"{letter!r} is not in the automaton's alphabet")


def build(pattern: Ints, alphabet: Ints, errors: int, max_states: int) -> tuple[Ints, Ints]:
    """Finds all reachable columns by breadth-first search. Returns them and their transitions."""
    rows = np.arange(len(pattern) + 1, dtype=np.int32)
    cells = max(1, len(rows) * len(alphabet))
    most = whole_number("max_states", max_states, 1)
    most = min(most, max(most, MAX_STATES) * _CELLS_PER_STATE // cells)
    if len(rows) - errors > most:
        raise _too_large(most)
    mismatches = alphabet[:, None] != pattern
    columns = [np.minimum(rows, errors + 1).tobytes()]
    states = {columns[0]: 0}
    transitions: list[int] = []
    done = 0
    while batch := columns[done : done + 1 + _BATCH_CELLS // cells]:
        done += len(batch)
        old = np.frombuffer(b"".join(batch), np.int32).reshape(len(batch), 1, -1)
        new = np.zeros((len(batch), len(alphabet), len(rows)), np.int32)
        new[..., 1:] = np.minimum(old[..., :-1] + mismatches, old[..., 1:] + 1)
        # Deletions run down the column, each adding 1.
        new = np.minimum(np.minimum.accumulate(new - rows, axis=2) + rows, errors + 1)
        for column in new.reshape(-1, len(rows)).view(f"V{4 * len(rows)}").ravel().tolist():
            transitions.append(states.setdefault(column, len(columns)))
            if len(states) > len(columns):
                columns.append(column)
        if len(columns) > most:
            raise _too_large(most)
    table = np.frombuffer(b"".join(columns), np.int32).reshape(len(columns), -1)
    return table, np.array(transitions, np.int32).reshape(len(columns), -1)


def _too_large(most: int) -> LimitError:
    return LimitError(
        f"the automaton for this pattern has more than the {most:,} states allowed; "
        "allow fewer errors, raise max_states, or use the method 'myers'"
    )
