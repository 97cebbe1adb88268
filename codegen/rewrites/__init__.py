"""Rewrites a recurrence into one that fills the same tables with less work.

The user's nonterminals and rules keep their numbers, and helpers follow them. Only the kernels that
fill tables see the result. Candidates are listed from the rules as they were written, so counts,
order and trees do not change.
"""

from functools import lru_cache

from adp.codegen.rewrites.regions import with_stepped_regions
from adp.codegen.rewrites.splits import with_split_tables
from adp.codegen.rewrites.weighted import as_spec, weighted
from adp.codegen.spec import KernelSpec, Question
from adp.errors import GrammarError


@lru_cache(maxsize=256)
def rewritten(spec: KernelSpec) -> KernelSpec:
    """The spec itself where no rewrite applies. An outside pass reports the user's own steps."""
    if spec.question is Question.OUTSIDE or (written := weighted(spec)) is None:
        return spec
    grammar = with_split_tables(with_stepped_regions(written))
    try:
        return as_spec(grammar, spec) if grammar.notes else spec
    except GrammarError:  # The guard that rules out a cycle has been parted from the cycle.
        return spec
