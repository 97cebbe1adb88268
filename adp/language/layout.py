"""Finds where statements end, and which plain names act as keywords.

A statement goes on while a bracket is open, on lines indented deeper than its first, on lines
that begin with `|`, and after a backslash. `input`, `use`, `where` and their like are keywords only
where no name could stand, so they remain free as names. In a rule, a `|` outside all brackets
separates alternatives, and any other `|` is the bit operator.

In the block of a helper, lines and indentation count as they do in Python.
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
        # The column of the latest statement outside blocks, and then of each open block.
        columns = [0]
        for statement, in_block in _statements(stream):
            column = statement[0].column or 0
            while len(columns) > 1 and not (in_block and column >= columns[-1]):
                columns.pop()
                yield _mark("_DEDENT", statement[0].start_pos)
            if not in_block:
                columns = [column]
            elif column > columns[-1]:
                columns.append(column)
                yield _mark("_INDENT", statement[0].start_pos)
            words = _with_block_keywords(statement) if in_block else _with_keywords(statement)
            yield from _with_bit_or(list(words), not in_block and _is_rule(statement))
            yield _mark("_END", statement[-1].end_pos)
        for _ in columns[1:]:
            yield _mark("_DEDENT", statement[-1].end_pos)


def _mark(kind: str, position: int | None) -> Token:
    return Token(kind, "", position, 0, 0, 0, 0, position)


def _statements(stream: Iterator[Token]) -> Iterator[tuple[list[Token], bool]]:
    """Each statement, and whether it stands in the block of a helper."""
    statement: list[Token] = []
    brackets: list[Token] = []
    joined = in_block = False
    margin = 0
    for token in stream:
        goes_on, joined = joined or brackets, token.type == "JOIN"
        if joined:
            continue
        if statement and not goes_on:
            if not in_block and token.line != statement[-1].line and _opens_block(statement):
                yield statement, False
                margin = statement[0].column or 0
                statement, in_block = [], (token.column or 0) > margin
            elif token.line != statement[-1].line if in_block else _starts_anew(statement, token):
                yield statement, in_block
                statement, in_block = [], in_block and (token.column or 0) > margin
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
        yield statement, in_block


def _opens_block(statement: list[Token]) -> bool:
    return _keyword(statement) == "def" and statement[-1].value == ":"


def _is_rule(statement: list[Token]) -> bool:
    return any(token.value in ("->", "+=") for token in statement)


def _starts_anew(statement: list[Token], token: Token) -> bool:
    first, last = statement[0], statement[-1]
    if _keyword(statement) == "grammar" and len(statement) == 2:
        return True
    if token.line == last.line or token.value == "|":
        return False
    if last.value in ("|", "->", "+="):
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
    if word == "require" and not any(token.value in ("=", "->", "+=") for token in statement):
        return word
    return word if word in _OPENERS and follower in ("NAME", None) else None


def _with_block_keywords(statement: list[Token]) -> Iterator[Token]:
    for position, token in enumerate(statement):
        begins = position == 0 or statement[position - 1].value == ":"
        is_assigned = any(each.value == "=" for each in statement[position + 1 : position + 2])
        is_keyword = begins and token.value in ("return", "elif") and not is_assigned
        yield token.update(type=f"_{token.value.upper()}") if is_keyword else token


def _with_keywords(statement: list[Token]) -> Iterator[Token]:
    for position, token in enumerate(statement):
        if position == 0:
            is_keyword = _keyword(statement) is not None
        else:
            follows_operand = statement[position - 1].type in _OPERAND_ENDS
            is_keyword = token.value in ("where", "extends") and follows_operand
            is_keyword &= not (position == 1 and _keyword(statement))
            if token.value == "return" and _keyword(statement) == "def":
                is_keyword = all(each.value != "=" for each in statement)
                is_keyword &= statement[position - 1].value == ":"
        yield token.update(type=f"_{token.value.upper()}") if is_keyword else token


def _with_bit_or(statement: list[Token], is_rule: bool) -> Iterator[Token]:
    depth = 0 if is_rule else 1
    for token in statement:
        depth += (token.value in _CLOSERS) - (token.value in _CLOSERS.values())
        yield token.update(type="BIT_OR") if token.value == "|" and depth else token
