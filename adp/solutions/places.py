"""Where in the input a derivation applies a function or uses a nonterminal."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from adp.codegen.runtime.tables import Derivation
from adp.errors import InputError
from adp.ir.recurrence import Recurrence
from adp.suggestions import unknown


def positions(recurrence: Recurrence, derivation: Derivation, function: str) -> NDArray[np.int64]:
    return derivation.columns(*_position_entries(recurrence, function))


def indexes(recurrence: Recurrence, derivation: Derivation, nonterminal: str) -> NDArray[np.int64]:
    return derivation.columns(*_index_entries(recurrence, nonterminal))


@lru_cache(maxsize=256)
def _position_entries(recurrence: Recurrence, function: str) -> tuple[NDArray[np.int64], int]:
    rules = recurrence.rules
    cuts = {k: rule.terminal_cuts for k, rule in enumerate(rules) if rule.function == function}
    if not cuts:
        known = dict.fromkeys(rule.function for rule in rules if rule.function)
        raise InputError(unknown("function", function, known))
    (width, *others) = set(map(len, cuts.values()))
    if others:
        raise InputError(
            f"{function!r} takes a symbol in one rule and a region in another, so its "
            "positions make no table; give the two functions different names"
        )
    return _entries(recurrence, {k: each * 2 for k, each in cuts.items()}), width


@lru_cache(maxsize=256)
def _index_entries(recurrence: Recurrence, name: str) -> tuple[NDArray[np.int64], int]:
    nonterminal, variables = recurrence.nonterminals[recurrence.nonterminal(name)], {}
    for k in nonterminal.rules:
        rule = recurrence.rules[k]
        variables[k] = [*(c[end] for c in rule.cuts.values() for end in (0, -1)), *rule.indexes]
    return _entries(recurrence, variables), 2 * len(nonterminal.spans)


def _entries(recurrence: Recurrence, variables: Mapping[int, Sequence[str]]) -> NDArray[np.int64]:
    """For each rule: whether it is wanted, and where its steps hold these variables."""
    table = np.zeros((len(recurrence.rules), 1 + max(map(len, variables.values()))), np.int64)
    for k, names in variables.items():
        table[k] = [1, *(1 + recurrence.rules[k].variables.index(name) for name in names)]
    return table
