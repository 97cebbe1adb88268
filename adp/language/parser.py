"""Parses one source into declarations, and explains its syntax errors."""

import re
from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from lark.exceptions import VisitError

from adp.errors import GrammarError
from adp.language import limits
from adp.language.builder import Builder
from adp.language.diagnostics import Location, Source
from adp.language.layout import Layout, UnclosedBracket
from adp.language.syntax import Declaration

# Each pattern describes a faulty line, and stands with what its author probably meant.
_LIKELY_MISTAKES = (
    (r"^\s*grammar\s*$", "write 'grammar:' with a colon, and the rules below it"),
    (r"^\s*grammar\b", "write 'grammar:', then one rule a line, such as 'S -> empty()'"),
    (r"^\s*input\b", "an input reads 'input x, y: DNA'"),
    (r"^\s*param\b", "a parameter reads 'param gap: int = -2'"),
    (r"^\s*def\b", "a helper reads 'def f(a, b) = expression'"),
    (r"^\s*use\b", "write 'use name' to take in name.adp"),
    (r"^\s*require\b", """a requirement reads 'require gap <= 0, "what to tell the caller"'"""),
    (r"^\s*algebra\b", "an algebra opens with 'algebra name: max int' or 'algebra b extends a'"),
    (r"&&|\|\||!(?!=)", "the logical operators are 'and', 'or' and 'not'"),
    (r"\bif\b[^=<>!]*=(?!=)", "compare with '=='"),
    (r"^\s*\w+\s*(=>?|::?=?|→)", "a rule reads 'Name -> f(A, x) | B', with an arrow"),
    (r"\)\s*=[^=].*\bif\b(?!.*\belse\b)", "a condition in an expression reads 'a if c else b'"),
    (r"->|^\s*\|", "rules stand below 'grammar:' and read 'Name -> f(A, x) | B'"),
    (r"^\s*\w+\s*\(", "functions stand below 'algebra name: ...' and read 'f(s, a) = s + 1'"),
    (r"", "a statement begins with input, param, def, use, require, grammar or algebra"),
)


def parse(source: Source) -> list[Declaration]:
    """The declarations of one file, in reading order."""
    if len(source.text) > limits.SOURCE_CHARACTERS:
        limit = f"{limits.SOURCE_CHARACTERS:,} characters"
        raise Location(source, 0, 1).error(f"the file is longer than the limit of {limit}")
    try:
        tree = _parser().parse(source.text)
    except UnclosedBracket as error:
        where = _location(source, error.bracket)
        raise where.error(f"this '{where.text}' is never closed", f"add '{error.closer}'") from None
    except UnexpectedCharacters as error:
        start = error.pos_in_stream or 0
        unclosed = error.char in "\"'"
        problem = "this text has no closing quote" if unclosed else f"unexpected {error.char!r}"
        raise _syntax_error(Location(source, start, start + 1), problem) from None
    except UnexpectedToken as error:
        found = repr(error.token.value[:40]) if error.token.value else "end of line"
        raise _syntax_error(_location(source, error.token), f"unexpected {found}") from None
    _check_nesting(source, tree)
    try:
        declarations: list[Declaration] = Builder(source).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
    return declarations


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("adp.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", postlex=Layout(), propagate_positions=True)


def _location(source: Source, token: Token) -> Location:
    return Location(source, token.start_pos or 0, token.end_pos or 0)


def _syntax_error(where: Location, problem: str) -> GrammarError:
    line = where.source.text.split("\n")[where.line - 1][:500]
    hint = next(hint for pattern, hint in _LIKELY_MISTAKES if re.search(pattern, line))
    return where.error(f"syntax error: {problem}", hint)


def _check_nesting(source: Source, tree: Tree[Token]) -> None:
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > limits.NESTING and not node.meta.empty:
            where = Location(source, node.meta.start_pos, node.meta.end_pos)
            problem = f"this expression is nested deeper than the limit of {limits.NESTING}"
            raise where.error(problem, "put a long list of cases into an array parameter")
        pending += [(child, depth + 1) for child in node.children if isinstance(child, Tree)]
