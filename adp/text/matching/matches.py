"""The answer of an approximate search. Starts and alignments are computed when first asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from adp.lazy import cached_property
from adp.sequences.alignment import Alignment
from adp.settings import check_memory
from adp.text.corpus import Ints, Text, to_str
from adp.text.matching.costs import TOLERANCE, Query
from adp.text.rows import ListLike


@dataclass(frozen=True)
class Search:
    """A text, and the query for each strand: 1 is forward and -1 is reverse."""

    text: Text
    queries: dict[int, Query]


class _Span(NamedTuple):
    start: int
    end: int
    distance: int | float


class Match(_Span):
    """`(start, end, distance)`: no substring that stops at `end` is closer to the pattern than
    `text[start:end]`, and none that is as close starts further left."""

    _search: Search
    _sign: int = 1

    @classmethod
    def _of(cls, start: int, end: int, distance: float, sign: int, search: Search) -> Self:
        match = cls(start, end, distance)
        match._search, match._sign = search, sign
        return match

    @property
    def strand(self) -> str:
        """`"-"` if it is the pattern's reverse complement that matches, else `"+"`."""
        return "+" if self._sign > 0 else "-"

    @property
    def text(self) -> Text:
        """The letters that match."""
        return self._search.text[self.start : self.end]

    @property
    def alignment(self) -> Alignment:
        """The pattern, or its reverse complement, over the text. Its score is the distance."""
        query, text = self._search.queries[self._sign], self.text
        limit = self.distance * query.scale * (1 + TOLERANCE)
        check_memory("this alignment", query.kernel.band_cells(len(text), limit))
        found = query.kernel.align(text, limit)
        assert found is not None
        x, y = to_str(query.pattern), to_str(text)
        local = Alignment.from_operations(self.distance, x, y, found[1])
        spans = local.spans[0], (self.start, self.end)
        return Alignment(local.score, local.rows, spans, local.cigar)

    def __repr__(self) -> str:
        shown = f"Match(start={self.start}, end={self.end}, distance={self.distance}"
        return shown + (")" if self._sign > 0 else ", strand='-')")


class Matches(ListLike[Match]):
    """The matches in the order of their ends: a list of `Match`, and its fields as arrays."""

    def __init__(self, search: Search, ends: Ints, costs: NDArray[Any], strands: Ints) -> None:
        self._search, self._costs = search, costs
        self.ends, self.strands = ends, strands
        # The kernel that finds the starts does not check the ends, so nobody may change them.
        ends.flags.writeable = False

    @cached_property
    def starts(self) -> Ints:
        starts = np.empty(len(self), np.int64)
        for sign, query in self._search.queries.items():
            chosen = self._by_end(sign)
            ends, costs = self.ends[chosen], self._costs[chosen]
            starts[chosen] = query.kernel.starts(self._search.text, ends, costs)
        return starts

    @cached_property
    def distances(self) -> NDArray[Any]:
        queries = self._search.queries
        if all(query.integer_costs for query in queries.values()):
            return self._costs.astype(np.int64)
        scales = queries[max(queries)].scale, queries[min(queries)].scale
        distances: NDArray[Any] = self._costs / np.where(self.strands > 0, *scales)
        return distances

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | np.ndarray):
            return self._select(index)
        start, end, distance, sign = (column[index].item() for column in self._columns())
        return Match._of(start, end, distance, sign, self._search)

    def _items(self, *columns: list[Any]) -> Iterator[Match]:
        for start, end, distance, sign in zip(*columns, strict=True):
            yield Match._of(start, end, distance, sign, self._search)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(np.column_stack(self._columns()[:3]), dtype)

    def local_minima(self) -> "Matches":
        """The ends, and runs of equally good ends, that are better than both their neighbours."""
        kept = np.zeros(len(self), bool)
        for sign in self._search.queries:
            if len(chosen := self._by_end(sign)):
                kept[chosen] = _is_local_minimum(self.ends[chosen], self._costs[chosen])
        return self._select(kept)

    def _by_end(self, sign: int) -> Ints:
        """The indexes of one strand's matches, sorted by end, as a selection may reorder them."""
        chosen = np.flatnonzero(self.strands == sign)
        return chosen[np.argsort(self.ends[chosen], kind="stable")]

    def _select(self, which: slice | NDArray[Any]) -> "Matches":
        return Matches(self._search, self.ends[which], self._costs[which], self.strands[which])

    def _columns(self) -> tuple[NDArray[Any], ...]:
        return self.starts, self.ends, self.distances, self.strands


def _is_local_minimum(ends: Ints, costs: NDArray[Any]) -> NDArray[Any]:
    # A neighbour that is no match is over the limit, and so worse than any match.
    apart, steps = np.abs(np.diff(ends)) != 1, np.diff(costs)
    breaks = apart | (steps != 0)
    entered_falling = np.append(True, (apart | (steps < 0))[breaks])
    left_rising = np.append((apart | (steps > 0))[breaks], True)
    lowest: NDArray[Any] = (entered_falling & left_rising)[np.append(0, np.cumsum(breaks))]
    return lowest
