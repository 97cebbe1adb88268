"""The wording of errors about a name that is not known."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 16


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """`unknown track 'rnas'; did you mean 'rna'?`, or the choices where none is close."""
    names = list(known)
    by_lower_case = {each.lower(): each for each in names}
    problem = f"unknown {kind} {name!r}"
    if close := get_close_matches(str(name).lower(), by_lower_case, n=1):
        return f"{problem}; did you mean {by_lower_case[close[0]]!r}?"
    if not names:
        return f"{problem}; there is none"
    more = ", ..." if len(names) > _MOST_LISTED else ""
    return f"{problem}; choose from {', '.join(names[:_MOST_LISTED])}{more}"
