"""A faulty grammar gets its place, its line, carets and a hint. «» mark what the carets cover."""

import warnings

import pytest

import adp

SOUND = """\
input x: DNA
param gap: int = -2
def twice(v) = 2 * v
grammar:
    S -> nil() | more(S, a=x) if a != "N"
algebra score: max int
    nil() = 0
    more(s, a) = s + gap
"""

# What to replace, by what, then words of the message and of the hint.
FAULTS = [
    # Syntax
    ("S ->", "S «=» ", "syntax error: unexpected '='", "with an arrow"),
    ("S ->", "S «\u2192»", "syntax error", "plain characters"),
    ("more(S, a=x)", "S «x»", "syntax error", "join arguments with a function"),
    ("nil() = 0", "nil() = «(»0", "never closed", "add ')'"),
    ('"N"', '«"»N', "no closing quote", ""),
    ('!= "N"', '«=» "N"', "syntax error", "compare with '=='"),
    ("s + gap", "«s ^ 0.5»", "'^' joins the bits of ints", "a ** b"),
    ("s + gap", "s «?» 1 : 2", "unexpected '?'", "a if c else b"),
    ("s + gap", "math«.»log(s)", "unexpected '.'", "no 'math.'"),
    ("param gap", "«//» note\nparam gap", "syntax error", "'#'"),
    ("a=x", "a=«x{3,1}»", "at least 3 and at most 1", "smaller bound first"),
    ("= 0", "= «9223372036854775808»", "too large", "64 bits"),
    ('"N"', '«"\\xzz"»', "no valid escape", "backslash"),
    # Bits, zip and vectors
    ("s + gap", "«s & 0.5»", "an int is needed", "int(...)"),
    ("s + gap", "«~a»", "an int is needed", "check the argument"),
    ("s + gap", "«zip(a, a)»", "a zip is no value", "after 'in'"),
    ("s + gap", "sum(p for «p», q in range(3))", "need a tuple of 2", "zip(a, b)"),
    ("x: DNA", "x: «DNA»[]", "only a row of numbers", "(n, d) array"),
    ("x: DNA", "x: «float»[,]", "only a row of numbers", "(n, d) array"),
    # Dicts and texts
    ("int = -2", "«dict» = -2", "names the types of its keys", "dict[text, float]"),
    ("int = -2", "dict[«float», int]", "unknown key type 'float'", "text, token, int"),
    ("int = -2", "dict[text, «text»]", "unknown value type 'text'", "int, float"),
    ("int = -2", "dict[text, int] = {«1»: 2}", "the keys must be text", "declared type"),
    ("int = -2", 'dict[text, int] = {"A": «0.5»}', "the default must be int", "declared type"),
    ("int = -2", "«text»[]", "cannot have 1 axes", "only numbers"),
    ("int = -2", "text = «GAT»", "a default is a constant", "in quotes"),
    ("s + gap", '{"A": 1, «"A"»: 2}[a]', "there already", "remove one"),
    ("s + gap", '{"A": 1, «2»: 2}[a]', "mix text and int", "same type"),
    ("s + gap", "{«a»: 1}[a]", "a key is a text or an int", "a + b"),
    ("s + gap", '«{"A": 1}[s]»', "the keys of this dict are text, not int", "a key is"),
    ("s + gap", '«{"A": 1}[a, a]»', "takes one key", "d[a + b]"),
    ("s + gap", '«{"T": 1, "u": 2}[a]»', "'T' and 'u' are equal", "same value"),
    ("s + gap", '«{"A": 1}.get(a)»', "a key and a default", "d.get(key, 0)"),
    ("s + gap", "«gap».get(a, 0)", "is no dict", "dict[text, float]"),
    ("s + gap", 's + «{"A": 1}»', "is a dict, not one value", "d[key]"),
    # Additions to rules
    ("algebra", "    «T» += nil()\nalgebra", "unknown nonterminal 'T'", "'T -> ...'"),
    ("algebra", "    S[«c»] += nil()\nalgebra", "not the indexes", "'S += ...'"),
    # Blocks
    ("s + gap\n", "f(s)\ndef f(v):\n    «w = v»\n", "without returning", "'return'"),
    ("s + gap\n", "f(s)\ndef f(v):\n    return v\n    «w = v»\n", "never reached", "'if'"),
    ("s + gap\n", "f(s)\ndef f(v):\n  if v: w = 1\n  return «w»\n", "do not all give", "before"),
    ("s + gap\n", "f(s)\ndef f(v):\n    return «f(v)»\n", "calls itself", "nonterminal"),
    ("s + gap\n", "f(s)\ndef f(v):\n    «for» k in v:\n", "syntax error", "no loops"),
    ("s + gap\n", "f(s)\ndef f(v):\n    if v «return» 1\n", "syntax error", "'if c:'"),
    # Names
    ("a=x", "a=«xs»", "unknown track 'xs'; did you mean 'x'?", "an argument is"),
    ("more(S,", "more(«T»,", "unknown nonterminal 'T'", "an argument is"),
    ("nil() |", "«nil» |", "unknown nonterminal 'nil'", "nil()"),
    ("s + gap", "s + «gaps»", "unknown name 'gaps'; did you mean 'gap'?", "'param'"),
    ("s + gap", "«twise»(s)", "did you mean 'twice'?", "def twise"),
    ("DNA", "«dna»", "unknown input type 'dna'", "protein"),
    ("gap: int", "gap: «integer»", "unknown parameter type", "matrix"),
    ("max int", "«maximum» int", "unknown choice", "max, min or sum"),
    ("max int", "max «str»", "unknown value type", "max int"),
    ("max int", "«int» max", "type stands before the choice", "max int"),
    (": max int", " extends «other»", "unknown algebra 'other'", "above it"),
    ("param gap", "use «colums»\nparam gap", "did you mean 'columns'?", "beside this file"),
    ("def twice", "param «gap»: int\ndef twice", "already declared on line 2", "rename"),
    ("param gap", "param «x»", "both a track and a parameter", "rename"),
    ("more(s, a)", "more(s, «s»)", "used twice", "rename"),
    ("if a", "if «x»", "whole track", "f(a=x)"),
    ('a != "N"', "«S» > 0", "not known here", "len, start and end"),
    # Arity
    ("more(s, a) =", "«more»(s) =", "takes 1 argument(s) here, but line 5 applies it to 2", "rule"),
    ("s + gap", "«twice(s, s)»", "takes 1 argument(s), not 2", "definition"),
    ("nil() |", "nil() | more(x) | «more(S, x)» |", "other arguments", "another name"),
    ("more(S,", "more(«S[1]»,", "takes 0 index(es), not 1", "line 5"),
    # Types
    ("s + gap", "«s + a»", "'+' cannot join int and text", "str(n)"),
    ("s + gap", "«s / 2»", "gives float, but the algebra 'score' holds int", "'float'"),
    ("s + gap", '«s if gap else "no"»', "mixes int and text", "same type"),
    ('a != "N"', "«a != 1»", "mixes text and int", "same type"),
    ("-2", "«0.5»", "the default must be int", "declared type"),
    ("max int", "sum «text»", "'sum' cannot add", "int or float"),
    ("s + gap", "«gap[0]»", "wrong type", ""),
    # The whole
    ("score: max int\n    nil() = 0", "«score»: max int", "missing the function 'nil'", "nil() ="),
    ("nil() |", "nil() | «S» |", "a cycle consumes nothing: S -> S", "consume a symbol"),
    ("nil() |", "nil() | «two(S, S)» |", "a cycle consumes nothing", "len(r) > 0"),
    ("nil() |", "nil() | «pad(S, x{0,})» |", "a cycle consumes nothing", "x{1,}"),
    ("S -> nil() |", "«S» ->", "'S' derives nothing", "stops"),
    ("S -> nil() |", "R -> S | nil()\n    «S» ->", "'S' derives nothing", "stops"),
    ("S ->", "«S»[k: 0..1] ->", "start nonterminal cannot have indexes", "Start -> S[0]"),
    ("input x", "input x, «y»", "no rule reads the track 'y'", "'param'"),
    ("2 * v\ngrammar:", "«twice(v)»\nrequire twice(1), ''\ngrammar:", "calls itself", "recurses"),
]


@pytest.mark.parametrize(("old", "new", "problem", "hint"), FAULTS, ids=[f[1] for f in FAULTS])
def test_a_fault_is_shown_where_it_stands(old, new, problem, hint):
    marked = SOUND.replace(old, new, 1)
    source = marked.replace("«", "").replace("»", "")
    start, end = marked.index("«"), marked.index("»") - 1
    line, column = source.count("\n", 0, start) + 1, start - source.rfind("\n", 0, start)
    with pytest.raises(adp.GrammarError) as raised:
        adp.compile(source, "faulty.adp")
    first, excerpt, carets, advice = str(raised.value).split("\n")
    assert first.startswith(f"faulty.adp:{line}:{column}: ")
    assert problem in first
    assert excerpt == f"{line:>5} | {source.splitlines()[line - 1]}"
    assert carets == "      |" + " " * column + "^" * (end - start)
    assert advice.startswith("hint: ")
    assert hint in advice


def test_the_grammar_that_the_faults_are_put_into_is_sound():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert adp.compile(SOUND).using(engine="reference")("ACG").score == -6


@pytest.mark.parametrize(
    ("source", "problem"),
    [
        ("", "has no grammar"),
        ("input x: DNA", "has no grammar"),
        (">seq1\nACGT\n", "looks like a sequence file"),
    ],
)
def test_a_file_that_is_no_grammar_says_what_it_lacks(source, problem):
    with pytest.raises(adp.GrammarError, match=f"(?s)^<grammar>:1:1: .*{problem}"):
        adp.compile(source)


def test_a_nonterminal_out_of_reach_gets_a_warning():
    with pytest.warns(adp.Warning, match="6:5: no rule leads from the start 'S' to 'Lost'"):
        adp.compile(SOUND.replace("algebra", "    Lost -> nil()\nalgebra"))


def test_a_fault_in_a_used_file_names_that_file(tmp_path):
    (tmp_path / "part.adp").write_text("\nparam gap int\n")
    (tmp_path / "main.adp").write_text("use part\n" + SOUND)
    with pytest.raises(adp.GrammarError, match=r"part\.adp:2:11: syntax error"):
        adp.load(tmp_path / "main.adp")


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("len(x[start(a) - 1])", "index -1 is out of range"),
        ("len(x[end(a)])", "index 1 is out of range"),
        ("1 // start(a)", "division by zero"),
    ],
)
def test_an_expression_that_fails_on_an_input_is_named(expression, cause):
    solver = adp.compile(SOUND.replace("s + gap", expression)).using(engine="reference")
    with pytest.raises(adp.EvaluationError, match=f"^<grammar>:8:\\d+: {cause}"):
        _ = solver("A").score


def test_the_command_line_prints_the_fault_and_no_traceback(cli, tmp_path):
    (tmp_path / "g.adp").write_text(SOUND.replace("gap\n", "gaps\n"))
    done = cli("run", "g.adp", "ACGT")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("adp: error: g.adp:8:22: unknown name 'gaps'")


def test_a_track_that_is_never_declared_gets_a_hint():
    with pytest.raises(adp.GrammarError, match=r"(?s)unknown track 'x'.*no input is declared"):
        adp.compile("grammar:\n    S -> one(x)\n")
