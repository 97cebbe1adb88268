"""Fills only the part of a table that optimal paths can visit, or gives up for the full kernel."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime.faults import TOO_NARROW, Fault
from adp.codegen.runtime.tables import Bound, Grid
from adp.codegen.runtime.wavefronts.search import BLOCK_ROWS, END_MARK, Model, Search
from adp.codegen.schedules.pruned.automaton import Automaton
from adp.codegen.schedules.pruned.costs import Gains, weighed
from adp.codegen.schedules.pruned.proof import Relaxation, relaxation
from adp.errors import EvaluationError, NotApplicable
from adp.model.inputs import Codes
from adp.model.packing import as_array

# Guesses in nanoseconds: for a cell of the full table, an entry of a wavefront, and a pruned row.
_CELL, _ENTRY, _ROW = 0.085, 1.0, 60
# The shares of the full table's time that may go into finding out whether pruning pays.
_BEAM_SHARE, _BLIND_SHARE, _TRIAL_SHARE = 0.05, 0.05, 0.08
# Pruning goes ahead if it is expected to take at most this share.
_USEFUL_SHARE = 0.75
# Below this time for the full table, only the first and cheapest attempt is made.
_BRIEF = 1e6
_MOST_LETTERS, _MOST_MODELS, _LONGEST_STEP = 64, 64, 1024
_SNAPSHOT_BYTES = 160 << 20

# The first and the last column for each block of rows.
Region = tuple[NDArray[np.int64], NDArray[np.int64]]


class Proof(NamedTuple):
    gains: Gains
    relaxation: Relaxation
    model: Model | None


class Scored:
    __slots__ = ("score",)
    out_of_range = False

    def __init__(self, score: int) -> None:
        self.score = score


class Pruner:
    """`kernels(lengths)` gives the kernels that can fill a region, the narrowest first.

    If it `insists`, it goes on however long that takes.
    """

    def __init__(
        self,
        automaton: Automaton,
        values: Mapping[str, Any],
        sign: int,
        kernels: Callable[[Sequence[int]], Iterator[Bound]],
        insists: bool,
    ) -> None:
        self._insists = insists
        self._automaton, self._sign, self._kernels = automaton, sign, kernels
        try:
            self._weighers = automaton.weighers(values)
        except KeyError:
            raise NotApplicable("a parameter has no value yet") from None
        self._proofs: dict[tuple[int, ...], Proof | None] = {}
        # Where only equality matters, two letters stand for all.
        self.general = self._prove((0, 1)) if automaton.only_compares else None

    def _prove(self, letters: Sequence[int]) -> Proof:
        try:
            costs = weighed(self._automaton, self._weighers, self._sign, letters)
        except (EvaluationError, KeyError):
            raise NotApplicable("its weights cannot be worked out ahead") from None
        found = relaxation(costs)
        has_wavefronts = found.model.mismatch and max(found.model.numbers) <= _LONGEST_STEP
        return Proof(costs.gains, found, Model(*found.model) if has_wavefronts else None)

    def _for_letters(self, codes: Sequence[Codes]) -> tuple[Proof, int]:
        """The proof for the letters that occur, and the gains of all of them."""
        found = list(map(_letter_counts, codes))
        key = tuple(sorted(found[0] | found[1]))
        if key not in self._proofs:
            if len(self._proofs) == _MOST_MODELS:
                self._proofs.clear()
            self._proofs[key] = None
            with suppress(NotApplicable):
                self._proofs[key] = self._prove(key) if len(key) <= _MOST_LETTERS else None
        if (proof := self._proofs.get(key)) is None:
            raise _gives_up()
        sides = zip(proof.gains, found, strict=True)
        return proof, sum(gains[a] * n for gains, counts in sides for a, n in counts.items())

    def _full_time(self, shape: tuple[int, int]) -> float:
        return math.inf if self._insists else shape[0] * shape[1] * _CELL

    def solve(
        self, codes: Sequence[Codes], budget: int, keep: str = "score", threads: int = 1
    ) -> Any:
        """Raises a `Fault` if the inputs are too far apart."""
        rows, columns = map(len, codes)
        full = self._full_time((rows, columns))
        if proof := self.general:
            gain = proof.gains[0][0] * rows + proof.gains[1][0] * columns
        elif full < _BRIEF:
            raise _gives_up()
        else:
            proof, gain = self._for_letters(codes)
        _, unit, constant, is_exact = proof.relaxation
        bound, region = -1, None
        if proof.model:
            (x, y), is_faithful = _as_bytes(codes, self._automaton.backwards)
            search = Search(proof.model, x, y)
            is_enough = is_exact and is_faithful and keep == "score"
            self._search(search, proof, (rows, columns), 0 if is_enough else budget // 2)
            if search.cost >= 0 and is_enough:
                return Scored(self._sign * ((gain - constant - unit * search.cost) // 2))
            bound = search.bound
            if search.cost >= 0:
                bound, region = search.cost, search.corridor()
            del search
        return self._widening(codes, proof, gain, bound, region, (budget, keep, threads))

    def _search(self, search: Search, proof: Proof, shape: tuple[int, int], room: int) -> None:
        """Runs the wavefronts to the end, unless a band or the full table would be quicker."""
        full = self._full_time(shape)
        search.follow_beam(_BEAM_SHARE * full / _ENTRY, full / _ENTRY)
        if search.cost >= 0 and not room:
            return
        most = _BLIND_SHARE * full if full > _BRIEF else 0
        if search.bound >= 0:
            rival = min(_USEFUL_SHARE * full, _time(_diagonals(proof, shape, search.bound), shape))
            time = _ENTRY * search.work_for(search.bound) + _ROW * shape[0] * bool(room)
            if time < rival or self._insists:
                most = full
            elif rival < _USEFUL_SHARE * full:
                most = 0
        if most:
            search.run(most / _ENTRY, min(room, _SNAPSHOT_BYTES))
        elif search.cost >= 0:
            raise _gives_up()

    def _widening(
        self,
        codes: Sequence[Codes],
        proof: Proof,
        gain: int,
        bound: int,
        region: Region | None,
        options: tuple[int, str, int],
    ) -> Grid:
        """The region holds every path that costs at most the `bound`. Both grow until one does."""
        shape, (_, unit, constant, _) = (len(codes[0]), len(codes[1])), proof.relaxation
        full, spent = self._full_time(shape), 0.0
        is_likely = bound >= 0
        if not is_likely:
            if proof.model:
                raise _gives_up()
            slope = max(map(proof.relaxation.model.slope, range(2)))
            bound = slope * (abs(shape[0] - shape[1]) + 128)
        while True:
            if region is None:
                diagonals = _diagonals(proof, shape, bound)
                spent += _time(diagonals, shape)
                if spent > (_USEFUL_SHARE if is_likely else _TRIAL_SHARE) * full:
                    raise _gives_up()
                region = _band(diagonals, shape)
            grid = self._filled(codes, region, options)
            if grid.score is None and (region[0].any() or region[1][0] < shape[1]):
                bound, is_likely, region = 4 * bound + 1, False, None
                continue
            if grid.score is None:
                return grid
            cost = (gain - constant - 2 * self._sign * grid.score) // unit
            if cost <= bound:
                return grid
            is_likely = _time(_diagonals(proof, shape, cost), shape) < _USEFUL_SHARE * full / 2
            bound, region = cost if is_likely else min(cost, 4 * bound + 1), None
            is_likely |= bound == cost

    def _filled(
        self, codes: Sequence[Codes], region: Region, options: tuple[int, str, int]
    ) -> Grid:
        for kernel in self._kernels([len(each) for each in codes]):
            with suppress(Fault):
                is_turned = kernel.kernel.layout.details["row_track"]
                own = _transposed(region, len(codes[0])) if is_turned else region
                return Grid(kernel, codes, *options, (BLOCK_ROWS, *own))
        raise _gives_up()


def _gives_up() -> Fault:
    return Fault(TOO_NARROW, 0, 0, 0)


def _diagonals(proof: Proof, shape: tuple[int, int], bound: int) -> tuple[int, int]:
    """The lowest and the highest diagonal that a path of at most this cost can touch."""
    (rows, columns), (down, across) = shape, map(proof.relaxation.model.slope, range(2))
    spare = bound - down * max(0, rows - columns) - across * max(0, columns - rows)
    reach = max(0, spare) // (down + across) if down + across else rows + columns
    return max(-rows, min(0, columns - rows) - reach), min(columns, max(0, columns - rows) + reach)


def _time(diagonals: tuple[int, int], shape: tuple[int, int]) -> float:
    return shape[0] * (_ROW + _CELL * min(shape[1], diagonals[1] - diagonals[0]))


def _band(diagonals: tuple[int, int], shape: tuple[int, int]) -> Region:
    starts = np.arange(0, shape[0] + 1, BLOCK_ROWS)
    ends = starts + diagonals[0], starts + BLOCK_ROWS - 1 + diagonals[1]
    return ends[0].clip(0, shape[1]), ends[1].clip(0, shape[1])


def _transposed(region: Region, rows: int) -> Region:
    """The first and the last row for each block of columns."""
    starts = np.arange(0, region[1][-1] + 1, BLOCK_ROWS)
    first = np.searchsorted(region[1], starts) * BLOCK_ROWS
    last = np.searchsorted(region[0], starts + BLOCK_ROWS - 1, "right") * BLOCK_ROWS - 1
    return first, last.clip(0, rows)


def _letter_counts(codes: Codes) -> dict[int, int]:
    letters, counts = np.unique(as_array(codes, np.uint8), return_counts=True)
    return dict(zip(letters.tolist(), counts.tolist(), strict=True))


def _as_bytes(codes: Sequence[Codes], backwards: Sequence[bool]) -> tuple[Sequence[Any], bool]:
    """One byte a letter, and whether different letters have stayed different.

    If they have not, more pairs seem to match, so costs are still no higher than the true ones.
    """
    x, y = codes
    is_faithful = True
    if not (type(x) is bytes and type(y) is bytes and x.isascii() and y.isascii()):
        letters, numbers = np.unique(
            np.concatenate([as_array(each, np.uint8) for each in codes]), return_inverse=True
        )
        both = (numbers % END_MARK).astype(np.uint8).tobytes()
        is_faithful = len(letters) <= END_MARK
        x, y = both[: len(x)], both[len(x) :]
    return (x[::-1] if backwards[0] else x, y[::-1] if backwards[1] else y), is_faithful
