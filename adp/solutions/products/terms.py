"""Parses a product of algebras, such as `"(score ^ gaps) * count"`, with Python's precedence."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from adp.errors import InputError, warn

_LONGEST = 200


class Product(NamedTuple):
    """A run of one operator. Its answers are tuples with a member for each factor."""

    operator: str
    factors: tuple[Term, ...]


Term = str | Product


def term_of(algebra: Any, objects: Mapping[str, Any]) -> tuple[Term, Mapping[str, Any]]:
    """What `evaluate` was given, as a term and the Python objects that it names."""
    if isinstance(algebra, str):
        return parse(algebra), objects
    return type(algebra).__name__, {type(algebra).__name__: algebra}


def parse(text: str) -> Term:
    tokens: list[str] = re.findall(r"\w+|\S", text)[::-1]
    if len(tokens) > _LONGEST:
        raise InputError(f"a product may have at most {_LONGEST} names and operators")

    def refuse(wanted: str) -> InputError:
        found = repr(tokens[-1]) if tokens else "the end"
        return InputError(
            f"in the product {text!r}, {wanted} should stand at {found}; "
            "join names of algebras with *, %, ^ or /"
        )

    def run(operators: str) -> Term:
        term = run("*%/") if operators == "^" else atom()
        previous = None
        while tokens and tokens[-1] in operators:
            operator = tokens.pop()
            factor = run("*%/") if operators == "^" else atom()
            same = isinstance(term, Product) and operator == previous
            earlier = term.factors if same and isinstance(term, Product) else (term,)
            term, previous = Product(operator, (*earlier, factor)), operator
        return term

    def atom() -> Term:
        if tokens and tokens[-1].isidentifier():
            return tokens.pop()
        if tokens[-1:] != ["("]:
            raise refuse("a name")
        tokens.pop()
        inner = run("^")
        if tokens[-1:] != [")"]:
            raise refuse("')'")
        tokens.pop()
        return inner

    whole = run("^")
    if tokens:
        raise refuse("an operator")
    return whole


def spelled(term: Term) -> str:
    if isinstance(term, str):
        return term
    factors = [each if isinstance(each, str) else f"({spelled(each)})" for each in term.factors]
    return f" {term.operator} ".join(factors)


def names_in(term: Term) -> Iterator[str]:
    if isinstance(term, str):
        yield term
    else:
        yield from (name for each in term.factors for name in names_in(each))


def choosers(term: Term) -> Iterator[str]:
    """The names whose choice is used: all but the classes on the left of a `/`."""
    if isinstance(term, str):
        yield term
    else:
        factors = term.factors[-1:] if term.operator == "/" else term.factors
        yield from (name for each in factors for name in choosers(each))


def surely_kept(term: Term) -> list[Term]:
    """The factors that see every derivation."""
    if isinstance(term, Product) and term.operator == "*":
        return surely_kept(term.factors[0])
    return [term]


def warn_of_unused(term: Term, keywords: Collection[str]) -> None:
    if keywords:
        names = ", ".join(map(repr, sorted(keywords)))
        warn(f"evaluate ignores the keyword(s) {names}, which {spelled(term)!r} does not name")
