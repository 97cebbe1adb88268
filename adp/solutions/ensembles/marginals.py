"""Lays out the array that holds the posterior probabilities of one function."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.engines.interface import Places
from adp.errors import InputError
from adp.ir.recurrence import Rule
from adp.model import axes
from adp.model.problem import Problem
from adp.suggestions import unknown


class SparseMarginals(NamedTuple):
    """The entries of a dense array of this `shape` that reach a cutoff, the likeliest first.

    Each has a row in `places`, with its index on every axis.
    """

    places: NDArray[np.int64]
    probabilities: NDArray[np.float64]
    shape: tuple[int, ...]


class _Axis(NamedTuple):
    """`label` is that of the argument or index whose `variable` runs over the `values`."""

    variable: str
    values: range
    label: str | None = None


def layout(
    problem: Problem, function: str, full: bool, keep: Iterable[int | str] | None
) -> tuple[Places, tuple[int, ...]]:
    """Where each step belongs, and the shape of the array."""
    rules = {k: r for k, r in enumerate(problem.recurrence.rules) if r.function == function}
    if not rules:
        known = dict.fromkeys(rule.function for rule in problem.recurrence.rules if rule.function)
        raise InputError(unknown("function", function, known))
    found = {k: (_full if full else _terminals)(problem, rule) for k, rule in rules.items()}
    if keep is not None:
        asked = [keep] if isinstance(keep, int | str) else list(keep)
        found = {k: _kept(each, asked, function) for k, each in found.items()}
    if len(set(map(len, found.values()))) > 1:
        raise InputError(
            f"the rules that apply {function!r} have different numbers of positions, so they share "
            "no array; give their functions different names"
        )
    shape = tuple(
        max(0, *(each.values.stop - each.values.start for each in column))
        for column in zip(*found.values(), strict=True)
    )
    strides = {}
    for k, listed in found.items():
        starts = [each.values.start for each in listed]
        ranges = [range(start, start + size) for start, size in zip(starts, shape, strict=True)]
        strides[k] = axes.strides(rules[k], [each.variable for each in listed], ranges)
    return Places(strides, math.prod(shape)), shape


def sparse(sums: dict[int, float], cutoff: float, shape: tuple[int, ...]) -> SparseMarginals:
    kept = sorted((-chance, place) for place, chance in sums.items() if chance >= cutoff)
    flat = np.array([place for _, place in kept], np.uint64)
    places = np.empty((len(kept), len(shape)), np.int64)
    for axis in reversed(range(len(shape) if kept else 0)):
        flat, places[:, axis] = np.divmod(flat, np.uint64(shape[axis]))
    return SparseMarginals(places, np.array([-chance for chance, _ in kept]), shape)


def _kept(listed: Sequence[_Axis], keep: Sequence[int | str], function: str) -> list[_Axis]:
    found = []
    for wanted in keep:
        named = [each for k, each in enumerate(listed) if wanted in (k, each.label)]
        if not named:
            labels = dict.fromkeys(repr(each.label) for each in listed if each.label)
            choices = ", ".join([*map(str, range(len(listed))), *labels]) or "none"
            raise InputError(f"{function!r} has no axis {wanted!r} to keep; its axes are {choices}")
        if any(each in found for each in named):
            raise InputError(f"keep names the axis {wanted!r} of {function!r} twice")
        found += named
    return found


def _terminals(problem: Problem, rule: Rule) -> list[_Axis]:
    """The position of each symbol, and the start and the end of each region."""
    return [
        _Axis(cut, range(problem.lengths[track] + (each.kind == "region")), each.label)
        for each in rule.arguments
        if each.kind in ("symbol", "region")
        for track in each.sizes
        for cut in each.cuts[track][: 1 + (each.kind == "region")]
    ]


def _full(problem: Problem, rule: Rule) -> list[_Axis]:
    """An axis for each cut that the others do not settle, and then for each index."""
    nonterminal, found = problem.recurrence.nonterminals[rule.nonterminal], []
    for span in nonterminal.spans:
        cuts = rule.cuts[span.track]
        sizes = [each.sizes[span.track] for each in rule.arguments if span.track in each.sizes]
        # Cuts at a fixed distance move as one, and the first stands for them.
        free = [
            cuts[0],
            *(cut for cut, size in zip(cuts[1:], sizes, strict=True) if not size.fixed),
        ]
        free = free[span.before.fixed : len(free) - span.after.fixed]
        found += [_Axis(cut, range(problem.lengths[span.track] + 1)) for cut in free]
    ranges = problem.candidates.ranges[rule.nonterminal]
    return found + list(
        map(_Axis, rule.indexes, ranges, (each.name for each in nonterminal.indexes))
    )
