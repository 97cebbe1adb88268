"""The table of methods, with the options of each and what to try if it passes a limit."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from adp.errors import InputError
from adp.msa.family import Family
from adp.msa.task import Task
from adp.suggestions import unknown


@dataclass(frozen=True)
class Method:
    """`home` is the function's path in this package. `smaller` names a method that needs less."""

    home: str
    options: tuple[str, ...]
    smaller: str | None
    is_exact: bool = False
    uses_tree_score: bool = False

    def load(self) -> Callable[[Task], Any]:
        module, name = self.home.rsplit(".", 1)
        function: Callable[[Task], Any] = getattr(import_module(f"adp.msa.{module}"), name)
        return function


_GUIDED, _SUM_OF_PAIRS = ("scoring", "tree"), ("scoring", "weights")

METHODS = {
    "posterior": Method("consistency.posterior.posterior", ("tree",), "fast"),
    "library": Method("consistency.t_coffee.library", _GUIDED, "fast"),
    "progressive": Method("progressive.profile_methods.progressive", _GUIDED, "fast"),
    "iterative": Method("progressive.profile_methods.iterative", _GUIDED, "fast"),
    "fast": Method("progressive.profile_methods.fast", _GUIDED, "draft"),
    "draft": Method("progressive.profile_methods.draft", _GUIDED, None),
    "segments": Method("consistency.segments.segments", (), "fast"),
    "dag": Method("progressive.dags.dag", _GUIDED, "fast"),
    "centre-star": Method("progressive.star.centre_star", ("scoring",), "fast"),
    "dca": Method("exact.divide.divide_and_conquer", _SUM_OF_PAIRS, "iterative"),
    "iterated-dca": Method("exact.anytime.iterated", _SUM_OF_PAIRS, "iterative"),
    "astar": Method("exact.methods.astar", _SUM_OF_PAIRS, "iterated-dca", is_exact=True),
    "carrillo-lipman": Method(
        "exact.methods.carrillo_lipman", _SUM_OF_PAIRS, "astar", is_exact=True
    ),
    "table": Method("exact.methods.full_table", _SUM_OF_PAIRS, "astar", is_exact=True),
    "sankoff": Method(
        "exact.methods.sankoff", _GUIDED, "progressive", is_exact=True, uses_tree_score=True
    ),
    "three-way": Method(
        "tree_alignment.three_way.three_way", ("scoring",), "deferred-path", uses_tree_score=True
    ),
    "deferred-path": Method(
        "tree_alignment.deferred.deferred_path", ("scoring",), "fast", uses_tree_score=True
    ),
}

_MOST_FOR_ASTAR, _MOST_FOR_TWO_PASSES = 7, 500
# These limits allow about half a minute for posteriors, and the same again for consistency.
_MOST_POSTERIOR_CELLS, _MOST_TRIPLES = 1.2e9, 5e8
_BYTES_A_CELL, _BYTES_A_PARTNER = 160, 240


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(unknown("method", name, ["auto", *METHODS]))
    return METHODS[name]


def advice_for(name: str, family: Family) -> str:
    smaller = METHODS[name].smaller
    if smaller == "astar" and len(family) > _MOST_FOR_ASTAR:
        smaller = "iterated-dca"
    return f"use the method {smaller!r}" if smaller else "align shorter stretches"


def chosen_for(family: Family, has_scoring: bool, memory: int) -> str:
    """The most accurate method that the family's size allows."""
    lengths, count = family.lengths.astype(float), len(family)
    cells, letters = (lengths.sum() ** 2 - lengths @ lengths) / 2, lengths.sum()
    size = _BYTES_A_CELL * lengths.max() ** 2 + _BYTES_A_PARTNER * letters * count
    if count > _MOST_FOR_TWO_PASSES:
        return "draft"
    if cells > _MOST_POSTERIOR_CELLS or letters * count**2 > _MOST_TRIPLES:
        return "fast"
    if has_scoring or family.alphabet == "text":
        return "iterative"
    return "posterior" if size <= min(memory, 1 << 31) else "fast"
