"""Finds where a pattern ends in a text, within a number of errors or a cost.

For a pattern of m letters and a text of n, unit costs take O(n m / 64) time, and others O(n m).
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError, LimitError
from adp.settings import check_memory, format_size, memory_budget
from adp.suggestions import unknown
from adp.text.corpus import Ints, Text, to_kind, to_text
from adp.text.matching import _scan, automaton
from adp.text.matching.costs import Costs, Query, checked_cost, prepare
from adp.text.matching.matches import Matches, Search
from adp.text.matching.prefilter import candidate_blocks
from adp.text.strands import complements, other_strand, signs_of

METHODS = ("auto", "sellers", "cutoff", "automaton", "agrep", "myers", "mismatches")

# An end, a cost, a strand and a start, with the copies that are made while they are gathered.
_BYTES_A_MATCH = 48


def find(
    pattern: object,
    text: object,
    max_errors: float = 0,
    *,
    method: str = "auto",
    costs: Costs | None = None,
    indels: bool = True,
    local_minima: bool = False,
    strand: str = "forward",
    ignore_case: bool = False,
    max_states: int = automaton.MAX_STATES,
) -> Matches:
    """Finds every position of `text` at which `pattern` ends with at most `max_errors`.

    An error is a substitution, an insertion or a deletion; without `indels`, only the first. With
    `costs`, `max_errors` limits their sum. `local_minima` keeps only the ends, and runs of equally
    good ends, that beat both neighbours. `strand` is `"forward"`, `"reverse"` or `"both"`.

    Every `method` gives the same answer, and `"auto"` picks the fastest. `"sellers"` and `"cutoff"`
    take any costs. `"myers"`, `"agrep"` and `"automaton"` (of at most `max_states`) take unit
    costs. `"mismatches"` is the search without indels.

    >>> [(m.end, m.distance) for m in find("adbbc", "abbdadcbc", max_errors=2)]
    [(3, 2), (4, 2), (7, 2), (8, 2), (9, 1)]
    """
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if not isinstance(costs, Costs | None):
        raise InputError(f"costs must be an adp.text.Costs, not {type(costs).__name__}")
    costs = costs or Costs()
    if not indels or method == "mismatches":
        costs = replace(costs, insert=math.inf, delete=math.inf)
    limit, letters = checked_cost("max_errors", max_errors), to_text(text)
    word = to_kind(pattern, isinstance(letters, bytes))
    queries = {}
    if "+" in signs_of(strand):
        queries[1] = prepare(word, letters, costs, limit, ignore_case)
    if "-" in signs_of(strand):
        other = other_strand(word, letters)
        queries[-1] = prepare(other, letters, costs, limit, ignore_case, complements(word, other))
    found, budget = [], memory_budget()
    room = most = min(budget // _BYTES_A_MATCH, 2 * len(letters) + 2)
    try:
        for query in queries.values():
            found.append(_ends(query, letters, method, max_states, room))
            room -= len(found[-1][0])
    except _scan.TooManyMatches:
        raise LimitError(
            f"there are over {most:,} matches, more than the memory budget of "
            f"{format_size(budget)} holds; allow fewer errors, search parts of the text, or raise "
            "ADP_MEMORY"
        ) from None
    ends, totals = map(np.concatenate, zip(*found, strict=True))
    strands = np.repeat(np.array(list(queries), np.int8), [len(each) for each, _ in found])
    order = np.argsort(ends, kind="stable") if len(found) > 1 else slice(None)
    matches = Matches(Search(letters, queries), ends[order], totals[order], strands[order])
    return matches.local_minima() if local_minima else matches


def _ends(
    query: Query, text: Text, method: str, max_states: int, most: int
) -> tuple[Ints, NDArray[Any]]:
    if method != "auto":
        return _scanner(query, method, max_states).run(text, most)
    for gap, fastest in ((1, "myers"), (math.inf, "mismatches")):
        if query.unit_gap == gap:
            return _scanner(query, fastest, max_states).run(
                text, most, candidate_blocks(query, text)
            )
    return _scanner(query, "cutoff", max_states).run(text, most)


def _scanner(query: Query, method: str, max_states: int) -> _scan.Scanner:
    kernel, limit = query.kernel, query.limit
    if method in ("sellers", "cutoff") or not query.pattern:
        return _scan.Sellers(kernel, limit, cutoff=method == "cutoff")
    if query.unit_gap != (math.inf if method == "mismatches" else 1):
        raise InputError(
            f"the method {method!r} needs every edit to cost 1; for other costs, or without "
            "indels, use 'auto', 'sellers' or 'cutoff'"
        )
    if method == "mismatches":
        return _scan.Mismatches(kernel, limit)
    classes = np.arange(len(query.insertion))
    if method == "automaton":
        columns, transitions = automaton.build(query.letters, classes, query.errors, max_states)
        return _scan.Automaton(kernel, limit, transitions, columns[:, -1].copy())
    vectors = len(classes) + (query.errors if method == "agrep" else 0)
    check_memory("the pattern's bit vectors", vectors * len(query.pattern) / 8)
    return _scan.Agrep(kernel, limit) if method == "agrep" else _scan.Myers(kernel, limit)
