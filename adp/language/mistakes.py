"""Guesses what the author of a line that does not parse has meant."""

import re

# Each pattern is tried on the line without its strings and comment, and with @ at the error.
_LIKELY_MISTAKES = (
    (
        r"@[\u2010-\u201f\u2190-\u22ff\u00d7]",
        'retype this in plain characters, such as " - -> * <=',
    ),
    (r"^\s*@(//|/\*|--|%|\"\")|^\s*\"\"@", "a comment begins with '#'"),
    (r"^@?>", "this looks like a sequence file; the grammar comes first, then its inputs"),
    (r"^\s*@?(import|from|include)\b", "write 'use name' to take in name.adp"),
    (r"(?i)^\s*@?grammar\b", "write 'grammar:', then one rule a line, such as 'S -> empty()'"),
    (r"^\s*@?inputs?\b", "an input reads 'input x, y: DNA', with one type a line"),
    (r"^\s*param\b[^=]*\bdict\b[^=]*@", "a dict is declared as 'param score: dict[text, float]'"),
    (
        r"^\s*param\b[^=]*\[[^=]*@",
        "an array reads 'param w: int[]' or 'param p: float[,]', with no sizes",
    ),
    (r"^\s*@?param(eter)?s?\b", "a parameter reads 'param gap: int = -2', one a line"),
    (r"^\s*@?use\b", "write 'use name' to take in name.adp"),
    (r"^\s*@?algebra\b", "an algebra opens with 'algebra a: max int' or 'algebra b extends a'"),
    (r"&@?&|\|@?\||@!(?!=)", "the logical operators are 'and', 'or' and 'not'"),
    (r"@\?", "a condition in an expression reads 'a if c else b'"),
    (r"@;", "end a statement with a line break"),
    (r"@is\b|\bif\b[^=<>!]*@=", "compare with '=='"),
    (r"\w\{[^}]*@\.\.|\w[+*]@[,)]", "a region reads x{3}, x{1,} or x{0,30}"),
    (r"\{[^}]*@:|\{[^}]*:[^}]*@", """a dict reads '{"AU": 2, "CG": 3}'"""),
    (r":@:|:[^][]*@:", "a slice has no step; compare letters in all(... for k in range(n))"),
    (r"\bmath@\.", "write log, exp and sqrt with no 'math.'"),
    (r"[\w\")\]}]@\.[^\W\d]", 'the only method is d.get; count with sum(a == "G" for a in r)'),
    (r"^\s*@?(for|while)\b.*:\s*$", "a block has no loops; write sum(w[k] for k in range(n))"),
    (r"\bfor\b.*@(,|for\b)", "write one 'for' a variable; in an expression, nest sum in sum"),
    (r"^\s*@?def\b", "a helper reads 'def f(a, b) = expression', or has ':' and an indented block"),
    (r"^\s*@?return\b", "'return' and a value stand in the indented block below 'def f(a):'"),
    (r"^\s*@?(if|elif|else)\b", "in a helper's block, write 'if c:' and indent the lines below it"),
    (r"^\s*@?\w+\s*\[[^]]*:[^]]*\]\s*@\+=", "leave out the ranges, as in 'B[c] += f(B[c], x)'"),
    (r"^\s*@?\w+\s*@?\+=", "'S += f(S, x)' stands below 'grammar:'"),
    (r"^\s*@?require\b", """a requirement reads 'require gap <= 0, "what to tell the caller"'"""),
    (r"(->|\|).*@where\b", "a guard on a rule begins with 'if'"),
    (r"^\s*\w+\[[^]]*@", "an index is declared with its range, as in 'B[c: 0..n] -> ...'"),
    (r"->.*\]@\[", "separate indexes with commas, as in B[c, k]"),
    (r"^\s*\w+@'", "a name holds only letters, digits and '_'"),
    (r"^\s*@?\w+\s*@?=\s*[-\d\"]", "write 'param k: int = 3', or for a function 'empty() = 0'"),
    (r"^\s*@?\w+\s*@?(=>?|::?=?)", "a rule reads 'Name -> f(A, x) | B', with an arrow"),
    (r"\)\s*=[^=].*\bif\b(?!.*\belse\b)", "a condition in an expression reads 'a if c else b'"),
    (r"\|\s*@?$", "an alternative must follow the last '|'"),
    (
        r"(->|\|).*[\w)] +@\w",
        "join arguments with a function, as in f(A, x), and alternatives with '|'",
    ),
    (r"->|^\s*@?\|", "rules stand below 'grammar:' and read 'Name -> f(A, x) | B'"),
    (r"^\s*\w+@\([^=]*$", "begin each further alternative with '|'"),
    (r"^\s*\w+\s*\(.*\)\s*=.*@", "an operator or an operand is missing here, or one is left over"),
    (r"^\s*@?\w+\s*@?\(", "functions stand below 'algebra name: ...' and read 'f(s, a) = s + 1'"),
    (r"", "a statement begins with input, param, def, use, require, grammar or algebra"),
)
_TEXT_OR_COMMENT = re.compile(r""""[^"@]*"|'[^'@]*'|#.*""")
_REACH = 200


def likely_mistake(text: str, fault: int) -> str:
    """A hint for a syntax error at this position of a file's text."""
    before = text[max(0, fault - _REACH) : fault].rpartition("\n")[2]
    after = text[fault : fault + _REACH].partition("\n")[0]
    marked = f"{before.replace('@', ' ')}@{after.replace('@', ' ')}"
    line = _TEXT_OR_COMMENT.sub(lambda found: '""' * (found[0][0] != "#"), marked)
    return next(hint for pattern, hint in _LIKELY_MISTAKES if re.search(pattern, line))
