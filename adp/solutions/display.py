"""Puts answers of any size into text and HTML that people can read."""

import html
import math
from collections.abc import Mapping

_MOST_DIGITS = 40
_MOST_LINES = 60
_LONGEST_LINE = 2000


def format_count(count: int) -> str:
    """A count in full, or rounded where it is long. `str` refuses ints of thousands of digits."""
    if abs(count) < 10**_MOST_DIGITS:
        return str(count)
    exponent = int(math.log10(abs(count)))
    return f"about {count / 10**exponent:.3f}e{exponent}"


def brief(value: object, width: int = 60) -> str:
    """A value's `repr`, without its middle if it is long."""
    return shortened(format_count(value) if type(value) is int else repr(value), width)


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width // 2]}...{text[-(width // 2) :]}"


def excerpt(text: str) -> str:
    """The start of a long text, for a notebook."""
    lines = text.split("\n")
    more = [f"... ({len(lines) - _MOST_LINES} more lines)"] * (len(lines) > _MOST_LINES)
    return "\n".join(shortened(line, _LONGEST_LINE) for line in lines[:_MOST_LINES] + more)


def to_html(facts: Mapping[str, str], text: str) -> str:
    """A small table of facts above preformatted text."""
    rows = "".join(
        f'<tr><th style="text-align:left">{html.escape(name)}</th>'
        f'<td style="text-align:left">{html.escape(value)}</td></tr>'
        for name, value in facts.items()
    )
    return f"<table>{rows}</table>" + f"<pre>{html.escape(excerpt(text))}</pre>" * bool(text)
