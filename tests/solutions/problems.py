"""Small grammars of every shape, each with a strategy for its inputs and parameters."""

from functools import cache

from hypothesis import strategies as st

import adp

SOURCES = {
    "gotoh": """
input x, y: DNA
param match: int = 2
param mismatch: int = -3
param gap_open: int = -5
param gap_extend: int = -2
grammar:
    Alignment -> Paired | Deleted | Inserted
    Paired    -> empty() | replace(Alignment, x, y)
    Deleted   -> open_x(Paired, x) | open_x(Inserted, x) | extend_x(Deleted, x)
    Inserted  -> open_y(Paired, y) | open_y(Deleted, y) | extend_y(Inserted, y)
algebra score: max int
    empty() = 0
    replace(s, a, b) = s + (match if a == b else mismatch)
    open_x(s, a) = s + gap_open
    open_y(s, b) = s + gap_open
    extend_x(s, a) = s + gap_extend
    extend_y(s, b) = s + gap_extend
algebra rows: (text, text)
    empty() = ("", "")
    replace(r, a, b) = (r[0] + a, r[1] + b)
    open_x(r, a) = (r[0] + a, r[1] + "-")
    open_y(r, b) = (r[0] + "-", r[1] + b)
    extend_x(r, a) = (r[0] + a, r[1] + "-")
    extend_y(r, b) = (r[0] + "-", r[1] + b)
algebra gaps: int
    empty() = 0
    replace(s, a, b) = s
    open_x(s, a) = s + 1
    open_y(s, b) = s + 1
    extend_x(s, a) = s
    extend_y(s, b) = s
algebra few_gaps extends gaps: min int
    empty() = 0
algebra matches extends gaps: max int
    replace(s, a, b) = s + (a == b)
    open_x(s, a) = s
    open_y(s, b) = s
""",
    "fold": """
input rna: RNA
param min_loop: int = 1
param bonus: float = 1.0
def pairs(a, b) = a + b in {"AU", "UA", "CG", "GC", "GU", "UG"}
grammar:
    S -> empty() | unpaired(S, rna)
       | pair(S, a=rna, inner=S, b=rna) if pairs(a, b) and len(inner) >= min_loop
algebra score: max float
    empty() = 0
    unpaired(s, a) = s
    pair(s, a, inner, b) = s + inner + (bonus if a + b in {"CG", "GC"} else 1)
algebra structure: text
    empty() = ""
    unpaired(s, a) = s + "."
    pair(s, a, inner, b) = s + "(" + inner + ")"
algebra depth: max int
    empty() = 0
    unpaired(s, a) = s
    pair(s, a, inner, b) = max(s, inner + 1)
algebra weight: sum int
    empty() = 1
    unpaired(s, a) = s
    pair(s, a, inner, b) = 2 * s * inner
algebra chance extends weight: sum float
    pair(s, a, inner, b) = s * inner * (0.5 if a == "G" else 0.25)
algebra shape extends structure
    unpaired(s, a) = s
    pair(s, a, inner, b) = s + (inner if inner == "[]" else "[" + inner + "]")
algebra stems extends depth: int
    pair(s, a, inner, b) = s + 1
algebra reach extends depth: min int
    pair(s, a, inner, b) = s + inner + len(inner) - 2
algebra strain extends depth: min float
    pair(s, a, inner, b) = s + inner + sqrt(len(inner)) - 1.1
algebra packed: max (int, int, int)
    empty() = (0, 0, 0)
    unpaired(s, a) = (s[0], s[1], s[2] - start(a))
    pair(s, a, t, b) = (s[0] + t[0] + 1, s[1] + t[1] + (1 if a == "G" else -1), s[2] + t[2])
algebra staged: max (float, int)
    empty() = (0.0, 0)
    unpaired(s, a) = (s[0] + (0.1 if a == "A" else 0.0), s[1])
    pair(s, a, t, b) = (s[0] + t[0] + (bonus if a == "G" else 0.2), s[1] + t[1] - len(t))
algebra late_float: min (int, float, int)
    empty() = (0, 0.0, 0)
    unpaired(s, a) = (s[0] + (a == "C"), s[1] + (0.1 if a == "A" else 0.3), s[2])
    pair(s, a, t, b) = (s[0] + t[0], s[1] + t[1] + abs(bonus), s[2] + t[2] + len(t))
""",
    "knapsack": """
input weight: int
param value: float[]
param capacity: int
grammar:
    Start -> Bag[capacity]
    Bag[c: 0..capacity] -> empty() | leave(Bag[c], weight) | take(Bag[c - w], w=weight)
algebra score: max float
    empty() = 0
    leave(s, w) = s
    take(s, w) = s + value[start(w)]
""",
    "segments": """
input x: int
param penalty: float = 1.0
param w: float[] = [0.5, -1.25, 2, 0.75, 1, 3]
grammar:
    S -> last(x{1,}) | piece(x{1,3}, S)
algebra score: min float
    last(r) = sqrt(max(r) + penalty * penalty + 1) + max(w[k] for k in start(r)..end(r) - 1)
    piece(r, s) = s + penalty + sum(w[k] * x[k] for k in start(r)..end(r) - 1) / len(r)
algebra widest: min int
    last(r) = sum(r)
    piece(r, s) = max(s, sum(r))
algebra pair: min (int, int)
    last(r) = (max(r), 1)
    piece(r, s) = (s[0] + max(r), s[1] + 1)
algebra capped: max int
    last(r) = r[0]
    piece(r, s) = min(s + r[0], 4)
""",
    "chain": """
input dims: int
grammar:
    Chain   -> chain(dims, Product)
    Product -> matrix(dims) | multiply(Product, Product)
algebra score: min int
    chain(rows, p) = p
    matrix(columns) = 0
    multiply(l, r) = l + r + dims[start(l) - 1] * dims[end(l) - 1] * dims[end(r) - 1]
algebra height extends score
    multiply(l, r) = max(l, r) + 1
""",
}

DNA = st.text("ACG", max_size=3)
RNA = st.text("ACGU", max_size=8)
NUMBERS = st.lists(st.integers(1, 3), max_size=6)
AMOUNTS = st.sampled_from([-1.0, 0.1, 0.2, 0.3, 1.0, 2**0.5])
_SCORES = st.integers(-2, 1)

_ARGUMENTS = {
    "gotoh": ([DNA, DNA], dict.fromkeys(("match", "mismatch", "gap_open", "gap_extend"), _SCORES)),
    "fold": ([RNA], {"min_loop": st.integers(0, 2), "bonus": AMOUNTS}),
    "knapsack": (
        [NUMBERS],
        {"value": st.lists(AMOUNTS, min_size=6, max_size=6), "capacity": st.integers(0, 6)},
    ),
    "segments": ([NUMBERS], {"penalty": AMOUNTS}),
    "chain": ([NUMBERS], {}),
}

ENGINES = ["reference", "compiled"]
ADDITIVE = [(name, "score") for name in SOURCES]
ORDERED = [
    *ADDITIVE,
    ("fold", "depth"),
    ("segments", "widest"),
    ("segments", "pair"),
    ("segments", "capped"),
    ("chain", "height"),
]


@cache
def solver(name, engine="reference"):
    return adp.compile(SOURCES[name], name).using(engine=engine)


def cases(name, algebra="score", engine="reference"):
    """Pairs of a Solver with its parameters set, and inputs."""
    inputs, parameters = _ARGUMENTS[name]
    unbound = solver(name, engine).using(algebra=algebra)
    bound = st.fixed_dictionaries(parameters).map(lambda values: unbound.bind(**values))
    return st.tuples(bound, st.tuples(*inputs))


def rounded(value):
    """Floats that are the same but for rounding become equal."""
    if isinstance(value, tuple | list):
        return type(value)(map(rounded, value))
    return round(value, 9) + 0.0 if isinstance(value, float) else value
