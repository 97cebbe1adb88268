"""Finds where statements end, and which plain names act as keywords.

A statement goes on while a bracket is open, on lines indented deeper than its first, on lines
that begin with `|`, and after a backslash. `input`, `use`, `where` and their like are keywords only
where no name could stand, so they remain free as names. In a rule, a `|` outside all brackets
separates alternatives, and any other `|` is the bit operator.
"""

from collections.abc import Iterator

from lark import Token
from lark.lark import PostLex

_OPENERS = {"input", "param", "def", "use", "algebra"}
_OPERAND_ENDS = {"NAME", "NUMBER", "STRING", "RPAR", "RSQB", "RBRACE"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class UnclosedBracket(Exception):
    def __init__(self, bracket: Token) -> None:
        self.bracket = bracket
        self.closer = _CLOSERS[bracket.value]


class Layout(PostLex):
    always_accept = ("JOIN",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        for statement in _statements(stream):
            yield from _with_bit_or(list(_with_keywords(statement)))
            last = statement[-1]
            yield Token("_END", "", last.end_pos, last.line, last.end_column, end_pos=last.end_pos)


def _statements(stream: Iterator[Token]) -> Iterator[list[Token]]:
    statement: list[Token] = []
    brackets: list[Token] = []
    joined = False
    for token in stream:
        goes_on, joined = joined or brackets, token.type == "JOIN"
        if joined:
            continue
        if statement and not goes_on and _starts_anew(statement, token):
            yield statement
            statement = []
        statement.append(token)
        if token.value in _CLOSERS:
            brackets.append(token)
        elif brackets and token.value in _CLOSERS.values():
            brackets.pop()
        elif brackets and token.value == "->":
            break
    if brackets:
        raise UnclosedBracket(brackets[-1])
    if statement:
        yield statement


def _is_rule(statement: list[Token]) -> bool:
    return any(token.value == "->" for token in statement)


def _starts_anew(statement: list[Token], token: Token) -> bool:
    first, last = statement[0], statement[-1]
    if _keyword(statement) == "grammar" and len(statement) == 2:
        return True
    if token.line == last.line or token.value == "|":
        return False
    if last.value in ("|", "->"):
        return token.value in _OPENERS and token.column == 1
    if _keyword(statement) == "algebra" or (token.column or 0) <= (first.column or 0):
        return True
    # An indented line that cannot continue the line before is taken for a new statement.
    return last.type in _OPERAND_ENDS and token.type == "NAME" and token.value != "where"


def _keyword(statement: list[Token]) -> str | None:
    word = str(statement[0].value)
    follower = statement[1].type if len(statement) > 1 else None
    if word == "grammar" and follower in ("COLON", None):
        return word
    if word == "require" and not any(token.value in ("=", "->") for token in statement):
        return word
    return word if word in _OPENERS and follower in ("NAME", None) else None


def _with_keywords(statement: list[Token]) -> Iterator[Token]:
    for position, token in enumerate(statement):
        if position == 0:
            is_keyword = _keyword(statement) is not None
        else:
            follows_operand = statement[position - 1].type in _OPERAND_ENDS
            is_keyword = token.value in ("where", "extends") and follows_operand
            is_keyword &= not (position == 1 and _keyword(statement))
        yield token.update(type=f"_{token.value.upper()}") if is_keyword else token


def _with_bit_or(statement: list[Token]) -> Iterator[Token]:
    depth = 0 if _is_rule(statement) else 1
    for token in statement:
        depth += (token.value in _CLOSERS) - (token.value in _CLOSERS.values())
        yield token.update(type="BIT_OR") if token.value == "|" and depth else token
