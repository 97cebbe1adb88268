"""Rewrites a recurrence into one that fills the same tables with less work.

The user's nonterminals and rules keep their numbers, and helpers follow them. Only the kernels that
fill tables see the result. Candidates are listed from the rules as they were written, so counts,
order and trees do not change.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from adp.codegen.cells import Semiring
from adp.codegen.rewrites.regions import with_stepped_regions
from adp.codegen.rewrites.splits import with_split_tables
from adp.codegen.rewrites.weighted import as_spec, weighted
from adp.codegen.spec import KernelSpec, Question
from adp.errors import GrammarError


@lru_cache(maxsize=256)
def rewritten(spec: KernelSpec) -> KernelSpec:
    """The spec itself where no rewrite applies."""
    if spec.as_written or (written := weighted(spec)) is None:
        return spec
    is_outside = spec.question is Question.OUTSIDE
    grammar = with_split_tables(
        with_stepped_regions(written),
        prunes=spec.semiring is Semiring.INT_SUMS and not is_outside,
        # Without tallies, an outside pass may be asked how often each of the user's cells is used.
        distributes=bool(spec.tallies) or not is_outside,
    )
    try:
        return as_spec(grammar, spec) if grammar.notes else spec
    except GrammarError:  # The guard that rules out a cycle has been parted from the cycle.
        return spec


def reporting(spec: KernelSpec, rules: Iterable[int]) -> KernelSpec:
    """The spec of an outside pass that can report the uses of these rules."""
    kept = rewritten(spec).recurrence.rules
    is_intact = all(kept[k] is spec.recurrence.rules[k] for k in rules)
    return spec if is_intact else replace(spec, as_written=True)
