"""Parses one source into declarations, and explains its syntax errors."""

from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken
from lark.exceptions import VisitError

from adp.errors import GrammarError
from adp.language import limits
from adp.language.builder import Builder
from adp.language.diagnostics import Location, Source
from adp.language.layout import Layout, UnclosedBracket
from adp.language.mistakes import likely_mistake
from adp.language.syntax import Declaration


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
        found = "indentation" if error.token.type == "_INDENT" else found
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
    if token.type == "$END":
        return Location(source, end := len(source.text.rstrip()), end)
    return Location(source, token.start_pos or 0, token.end_pos or 0)


def _syntax_error(where: Location, problem: str) -> GrammarError:
    hint = likely_mistake(where.source.text, where.start)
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
