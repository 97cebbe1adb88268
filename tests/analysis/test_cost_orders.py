import numpy as np
import pytest

from tests.analysis.internals import Grammar

# The tracks, the rules, the order of time and the order of memory.
CASES = {
    "one word": ("x", "S -> word(x{1,})", "O(1)", "O(1)"),
    "prefixes": ("x", "S -> e() | more(S, x)", "O(|x|)", "O(|x|)"),
    "bounded steps": ("x", "S -> e() | more(x{1,3}, S)", "O(|x|)", "O(|x|)"),
    "segments": ("x", "S -> e() | more(S, x{1,})", "O(|x|^2)", "O(|x|)"),
    "nesting": ("x", "S -> e() | l(x, S) | r(S, x)", "O(|x|^2)", "O(|x|^2)"),
    "splits": ("x", "S -> one(x) | join(S, S)", "O(|x|^3)", "O(|x|^2)"),
    "three parts": ("x", "S -> one(x{1,2}) | join(S, S, S)", "O(|x|^4)", "O(|x|^2)"),
    "a short motif": ("x", "S -> f(x{0,}, M, x{0,}); M -> m(x{2,3})", "O(|x|)", "O(|x|)"),
    "edits": ("xy", "S -> e() | r(S, x, y) | d(S, x) | i(S, y)", "O(|x| |y|)", "O(|x| |y|)"),
    "general gaps": (
        "xy",
        "S -> e() | r(S, x, y) | d(S, x{1,}) | i(S, y{1,})",
        "O(|x|^2 |y| + |x| |y|^2)",
        "O(|x| |y|)",
    ),
    "separate tracks": (
        "xy",
        "S -> f(X, Y); X -> e() | a(X, x); Y -> e() | b(Y, y)",
        "O(|x| + |y|)",
        "O(|x| + |y|)",
    ),
    "an index": ("x", "S -> T[n]; T[k: 0..n] -> e() | f(T[k - 1], x)", "O(|x| n)", "O(|x| n)"),
    "a fixed index": ("x", "S -> T[1]; T[k: 0..2] -> e() | f(T[2 - k], x)", "O(|x|)", "O(|x|)"),
    "a loop up to an index": (
        "x",
        "S -> T[n]; T[k: 0..n] -> e() | f(T[t], x) for t in 0..k",
        "O(|x| n^2)",
        "O(|x| n)",
    ),
    "two equal parts": (
        "x",
        "S -> e() | f(S, a=x{1,}, b=x{1,}) if len(a) == len(b) + 1",
        "O(|x|^2)",
        "O(|x|)",
    ),
    "a sum of indexes": (
        "x",
        "S -> T[n]; T[k: 0..n] -> e() | f(T[p], x) for p in 0..n for q in 0..n if k == p + q",
        "O(|x| n^2)",
        "O(|x| n)",
    ),
    "an index up to the length": (
        "x",
        "S -> T[0]; T[k: 0..len(x)] -> e() | f(T[k], x)",
        "O(|x|^2)",
        "O(|x|^2)",
    ),
}


def grammar_of(tracks, rules):
    lines = "".join(f"    {each}\n" for each in rules.split("; "))
    return Grammar(f"input {', '.join(tracks)}: text\nparam n: int\ngrammar:\n{lines}")


def degree(values):
    """Of the polynomial that takes these values at equal steps."""
    return next(k for k in range(len(values) - 1) if not np.diff(values, k + 1).any())


@pytest.mark.parametrize("case", CASES)
def test_known_orders(case):
    tracks, rules, time, memory = CASES[case]
    grammar = grammar_of(tracks, rules)
    assert (grammar.time.text, grammar.memory.text) == (time, memory)


@pytest.mark.parametrize("case", CASES)
def test_each_exponent_is_the_degree_of_the_counted_work(case):
    tracks, rules, *_ = CASES[case]
    grammar = grammar_of(tracks, rules)
    names = [*(f"|{track}|" for track in tracks), "n"]
    for growing in [*([name] for name in names), names]:
        counts = []
        for size in range(4, 18, 2):
            *lengths, n = (size if name in growing else 4 for name in names)
            counts.append(grammar.work(*("a" * each for each in lengths), n=n))
        cells, steps = zip(*counts, strict=True)
        for order, counted in ((grammar.memory, cells), (grammar.time, steps)):
            exponents = [sum(term[name] for name in growing) for term in order.powers]
            assert max(exponents) == degree(counted), (growing, order.text)


def test_a_range_that_grows_with_two_sizes_gives_their_sum():
    grammar = grammar_of("x", "S -> T[0]; T[k: -n..len(x)] -> word(x{0,})")
    assert "n+|x|" in grammar.memory.text
