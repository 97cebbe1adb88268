"""Problems from many fields, each with a grammar and a solution that shares nothing with it.

A problem's docstring is its grammar. `draw(rng, n)` gives inputs, and the grammar's defaults are
the oracle's constants.
"""

import math
import re
from collections.abc import Callable
from functools import cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple


class Stranger(NamedTuple):
    source: str
    draw: Callable
    oracle: Callable
    vectorised: bool


STRANGERS = {}


def stranger(*tracks, vectorised=False):
    """Each of `tracks` lists the symbols to draw from."""

    def draw(rng, n):
        drawn = [rng.choices(each, k=n + k) for k, each in enumerate(tracks)]
        return ["".join(d) if type(t) is str else d for d, t in zip(drawn, tracks, strict=True)]

    def register(oracle):
        STRANGERS[oracle.__name__] = Stranger(oracle.__doc__, draw, oracle, vectorised)
        return oracle

    return register


def edit(x, y, replace, gap):
    row = [j * gap for j in range(len(y) + 1)]
    for a in x:
        above, row = row, [row[0] + gap]
        for j, b in enumerate(y):
            row.append(min(above[j] + replace(a, b), above[j + 1] + gap, row[j] + gap))
    return row[-1]


def segmented(x, worth, choose):
    """The best sum over the ways to cut `x`. `worth` gives None for a piece that is not allowed."""
    best = [0]
    for j in range(1, len(x) + 1):
        ways = [(best[i], worth(x[i:j])) for i in range(j)]
        best.append(choose((s + w for s, w in ways if None not in (s, w)), default=None))
    return best[-1]


@stranger("abc", "abc", vectorised=True)
def right_linear_distance(x, y):
    """
    input x, y: text
    param cost: number = 1.5
    grammar:
        D -> swap(x, y, D) | drop(x, D) | add(y, D) | stop()
    algebra distance: min number
        swap(a, b, d) = (a != b) * cost + d
        drop(a, d) = 1 + d
        add(b, d) = d + 1
        stop() = 0
    """
    return edit(x, y, lambda a, b: 1.5 * (a != b), 1)


@stranger("ACGT", "ACGT", vectorised=True)
def transitions(x, y):
    """
    input x: DNA
    input y: DNA
    def purine(a) = a in "AG"
    def cost(a, b) = 0 if a == b else 0.5 if purine(a) == purine(b) else 1.25
    grammar:
        A -> nil() | r(A, x, y) | d(A, x) | i(A, y)
    algebra c: max float
        nil() = 0
        r(s, a, b) = s - cost(a, b)
        d(s, a) = s - 1
        i(s, b) = -1 + s
    """
    return -edit(x, y, lambda a, b: (a != b) * (0.5 if (a in "AG") == (b in "AG") else 1.25), 1)


@stranger(["the", "cat", 7, (1, 2)], ["the", "cat", "sat", 7], vectorised=True)
def common_tokens(x, y):
    """
    input old, new: token
    grammar:
        L -> nil() | keep(L, a=old, b=new) if a == b and a != "the" | cut(L, old) | put(L, new)
    algebra kept: max int
        nil() = 0
        keep(s, a, b) = s + 1
        cut(s, _) = s
        put(s, _) = s
    """
    return (len(x) + len(y) - edit(x, y, lambda a, b: 0 if a == b != "the" else 2, 1)) // 2


@stranger(range(9), range(9), vectorised=True)
def numeric_edits(x, y):
    """
    input x, y: int
    grammar:
        A -> nil() | r(A, x, y) | d(A, x) | i(A, y)
    algebra c: min int
        nil() = 0
        r(s, a, b) = s + min((a - b) ** 2, 5) + abs(a - b) % 2
        d(s, a) = s + 3
        i(s, b) = s + 3
    """
    return edit(x, y, lambda a, b: min((a - b) ** 2, 5) + abs(a - b) % 2, 3)


def warped(x, y, join):
    @cache
    def cell(i, j):
        before = [cell(a, b) for a, b in ((i - 1, j), (i, j - 1), (i - 1, j - 1)) if min(a, b) >= 0]
        return join(min(before, default=0), abs(x[i] - y[j]))

    return cell(len(x) - 1, len(y) - 1) if x and y else None


@stranger([0.5, 1.0, math.pi, -2.0], [0.25, 1.0, math.e], vectorised=True)
def time_warping(x, y):
    """
    input x, y: float
    grammar:
        W -> first(x, y) | both(W, x, y) | left(W, x) | right(W, y)
    algebra cost: min float
        first(a, b) = abs(a - b)
        both(w, a, b) = w + abs(a - b)
        left(w, a) = w + abs(a - y[end(w, y) - 1])
        right(w, b) = w + abs(x[end(w, x) - 1] - b)
    """
    return warped(x, y, lambda s, w: s + w)


@stranger([0.5, 1.0, math.pi, -2.0], [0.25, 1.0, math.e])
def frechet(x, y):
    """
    input x, y: float
    grammar:
        W -> first(x, y) | both(W, x, y) | left(W, x) | right(W, y)
    algebra leash: min float
        first(a, b) = abs(a - b)
        both(w, a, b) = max(w, abs(a - b))
        left(w, a) = max(w, abs(a - y[end(w, y) - 1]))
        right(w, b) = max(abs(x[end(w, x) - 1] - b), w)
    """
    return warped(x, y, max)


@stranger("ab", "ab", vectorised=True)
def common_substring(x, y):
    """
    input x, y: text
    grammar:
        Whole -> around(x{0,}, y{0,}, Run, x{0,}, y{0,})
        Run   -> none() | grow(Run, a=x, b=y) if a == b
    algebra longest: max int
        around(p, q, run, r, s) = run
        none() = 0
        grow(run, a, b) = run + 1
    """
    return max(j - i for j in range(len(x) + 1) for i in range(j + 1) if x[i:j] in y)


@stranger("ab", "ab", vectorised=True)
def pair_forward(x, y):
    """
    input x, y: text
    grammar:
        A -> nil() | r(A, x, y) | d(A, x) | i(A, y)
    algebra p: sum float
        nil() = 1
        r(s, a, b) = s * 0.4 if a == b else s * 0.1
        d(s, a) = s / 8
        i(s, b) = 0.125 * s
    """

    @cache
    def p(i, j):
        if min(i, j) <= 0:
            return 8.0 ** -max(i, j)
        paired = p(i - 1, j - 1) * (0.4 if x[i - 1] == y[j - 1] else 0.1)
        return paired + (p(i - 1, j) + p(i, j - 1)) / 8

    return p(len(x), len(y))


@stranger("abc", vectorised=True)
def palindromic_subsequence(x):
    """
    input s: text
    grammar:
        P -> nil() | one(s) | wrap(a=s, P, b=s) if a == b
           | left(s, P) | right(P, s)
    algebra longest: max int
        nil() = 0
        one(a) = 1
        wrap(a, p, b) = p + 2
        left(a, p) = p
        right(p, b) = p
    """
    return len(x) - edit(x, x[::-1], lambda a, b: 2 * (a != b), 1) // 2


@stranger("ab")
def palindrome_cuts(x):
    """
    input s: text
    def palindrome(r) = all(r[k] == r[len(r) - 1 - k] for k in range(len(r) // 2))
    grammar:
        Cuts -> nil() | piece(Cuts, r=s{1,}) if palindrome(r)
    algebra fewest: min int
        nil() = 0
        piece(c, r) = c + 1
    """
    return segmented(x, lambda r: 1 if r == r[::-1] else None, min)


@stranger("()[]", vectorised=True)
def balanced_subsequence(x):
    """
    input s: text
    grammar:
        B -> nil() | skip(s) | wrap(a=s, B, b=s) if (a, b) in {("(", ")"), ("[", "]")}
           | join(l=B, r=B) if len(l) > 0 and len(r) > 0
    algebra kept: max int
        nil() = 0
        skip(a) = 0
        wrap(a, b, c) = b + 2
        join(l, r) = l + r
    """

    @cache
    def best(i, j):
        closers = [k for k in range(i + 1, j) if x[i] + x[k] in ("()", "[]")]
        pairs = [2 + best(i + 1, k) + best(k + 1, j) for k in closers]
        return max([best(i + 1, j), *pairs]) if i < j else 0

    return best(0, len(x))


@stranger(range(1, 20), vectorised=True)
def search_tree(x):
    """
    input frequency: int
    grammar:
        Tree -> leaf() | node(Tree, frequency, Tree)
    algebra cost: min int
        leaf() = 0
        node(l, key, r) = l + r + sum(frequency[start(l):end(r)])
    """

    @cache
    def best(i, j):
        return min((best(i, k) + best(k + 1, j) for k in range(i, j)), default=0) + sum(x[i:j])

    return best(0, len(x))


@stranger(range(1, 9), vectorised=True)
def triangulation(x):
    """
    input v: int
    grammar:
        Polygon -> close(v, Chord)
        Chord -> side(v) | triangle(Chord, Chord)
    algebra weight: min int
        close(first, c) = c
        side(a) = 0
        triangle(l, r) = l + r + v[start(l) - 1] + v[end(l) - 1] * v[end(r) - 1]
    """

    @cache
    def best(i, j):
        splits = range(i + 1, j)
        return min((best(i, k) + best(k, j) + x[i] + x[k] * x[j] for k in splits), default=0)

    return best(0, len(x) - 1) if len(x) > 1 else None


@stranger([0.1, 0.7, 2.0, math.pi])
def change_points(x):
    """
    input signal: float
    param penalty: float = 3 / 2
    param longest: int = 2 * 3
    def spread(r) = sum(v * v for v in r) - sum(r) ** 2 / len(r)
    grammar:
        S -> nil() | segment(S, signal{1,longest})
    algebra cost: min float
        nil() = 0
        segment(s, r) = s + spread(r) + penalty
    """

    def cost(r):
        return sum((v - sum(r) / len(r)) ** 2 for v in r) + 1.5 if len(r) <= 6 else None

    return segmented(x, cost, min)


@stranger("ACGT")
def islands(x):
    """
    input dna: DNA
    param shortest: int = 3
    grammar:
        S -> nil() | sea(S, dna) | island(S, r=dna{shortest,}) if len(r) > 0 and r[-1] != r[0]
    algebra richness: max int
        nil() = 0
        sea(s, a) = s
        island(s, r) = s + 3 * sum(1 for a in r if a in "cg") - len(r) - 2 * ("TA" in r[1:-1])
    """

    def worth(r):
        if len(r) < 3 or r[0] == r[-1]:
            return 0 if len(r) == 1 else None
        return 3 * len(re.findall("[CG]", r)) - len(r) - 2 * ("TA" in r[1:-1])

    return segmented(x, worth, max)


@stranger("0112")
def decodings(x):
    """
    input digits: text
    grammar:
        M -> nil() | one(a=digits, M) if a != "0" | two(r=digits{2}, M) if "10" <= r <= "21"
    algebra ways: sum int
        nil() = 1
        one(a, m) = m
        two(r, m) = m
    """
    ways = [0, 1]
    for j, digit in enumerate(x):
        ways.append(
            ways[-1] * (digit != "0") + ways[-2] * (j > 0 and 10 <= int(x[j - 1] + digit) <= 21)
        )
    return ways[-1] or None


@stranger(range(1, 7))
def bounded_knapsack(x):
    """
    input weight: int
    param room: int = 23
    grammar:
        Start -> Bag[room]
        Bag[c: 0..room] -> nil() | take(Bag[c - t * w], w=weight, t) for t in 0..min(2, c // w)
    algebra worth: max int
        nil() = 0
        take(s, w, t) = s + t * (w * w % 7 + start(w) % 3)
    """
    best = [0] * 24
    for k, w in enumerate(x):
        for _ in range(2):
            gain = w * w % 7 + k % 3
            best = [max(s, best[c - w] + gain if c >= w else 0) for c, s in enumerate(best)]
    return best[-1]


@stranger(range(-4, 9))
def signed_sums(x):
    """
    input x: int
    grammar:
        Start -> Sum[t] for t in range(2)
        Sum[t: -sum(abs(v) for v in x)..sum(abs(v) for v in x)]
            -> nil() if t == 0
             | plus(Sum[t - v], v=x)
             | minus(Sum[t + v], v=x)
    algebra signs: min int
        nil() = 0
        plus(s, v) = s
        minus(s, v) = s + 1
    """
    fewest = {0: 0}
    for v in x:
        moves = [(t + sign * v, n + (sign < 0)) for t, n in fewest.items() for sign in (1, -1)]
        fewest = dict(sorted(moves, reverse=True))
    return min((fewest[t] for t in (0, 1) if t in fewest), default=None)


@stranger([0, 1, 2], vectorised=True)
def viterbi(x):
    """
    input seen: int
    param move: float[,] = [[0.9, 0.1], [0.3, 0.7]]
    param emit: float[,] = [[0.5, 0.3, 0.2], [0.1, 0.1, 0.8]]
    grammar:
        Path -> In[s] for s in 0..len(move) - 1
        In[s: 0..len(move) - 1] -> begin() if s == 0
                                 | step(In[r], seen, r, s) for r in 0..len(move[s]) - 1
    algebra likeliest: max float
        begin() = 0
        step(p, o, r, s) = p + log(move[r][s]) + log(emit[s, o])
    """
    move, emit, best = [[0.9, 0.1], [0.3, 0.7]], [[0.5, 0.3, 0.2], [0.1, 0.1, 0.8]], [1, 0]
    for o in x:
        best = [max(best[r] * move[r][s] for r in (0, 1)) * emit[s][o] for s in (0, 1)]
    return math.log(max(best))


@stranger(range(20))
def increasing_subsequence(x):
    """
    input x: int
    grammar:
        Start -> Below[20]
        Below[top: 0..20] -> nil() | skip(Below[top], x) | take(Below[v], v=x) if v < top
    algebra longest: max int
        nil() = 0
        skip(s, v) = s
        take(s, v) = s + 1
    """
    ending = []
    for v in x:
        ending.append(1 + max((n for u, n in zip(x, ending, strict=False) if u < v), default=0))
    return max(ending, default=0)


@stranger(range(-9, 9))
def best_run(x):
    """
    input x: int
    grammar:
        Whole -> ends(Run, x{0,})
        Run -> nil() | grow(Run, x)
    algebra gain: max int
        ends(run, rest) = run
        nil() = 0
        grow(run, v) = max(0, run + v)
    """
    sums = [0, *accumulate(x)]
    return max(s - min(sums[: k + 1]) for k, s in enumerate(sums))


@stranger(range(1, 30))
def fairest_shares(x):
    """
    input pages: int
    param readers: int = 3
    grammar:
        Start -> Shared[readers]
        Shared[k: 0..readers] -> nil() if k == 0 | share(Shared[k - 1], pages{0,})
    algebra heaviest: min int
        nil() = 0
        share(s, r) = max(s, sum(r))
    """
    cuts = [(i, j) for j in range(len(x) + 1) for i in range(j + 1)]
    return min(max(sum(x[:i]), sum(x[i:j]), sum(x[j:])) for i, j in cuts)


@stranger(range(1, 30))
def trades(x):
    """
    input price: int
    param fee: bool = True
    grammar:
        Free -> nil() | idle(Free, price) | sell(Holding, price)
        Holding -> buy(Free, price) | idle(Holding, price)
    algebra profit_then_fewest: max (int, int)
        nil() = 0, 0
        idle(s, p) = s
        buy(s, p) = s[0] - p, s[-1] - fee
        sell(s, p) = (s[0] + p, s[1])
    """
    rises = [b > a for a, b in pairwise(x) if a != b]
    return sum(max(0, b - a) for a, b in pairwise(x)), -sum(up for up, _ in groupby(rises))


@stranger("ab", "ab", "ab", vectorised=True)
def common_to_three(x, y, z):
    """
    input x, y, z: text
    grammar:
        L -> nil() | all(L, a=x, b=y, c=z) if a == b == c | skip(L, x) | skip(L, y) | skip(L, z)
    algebra longest: max int
        nil() = 0
        all(s, a, b, c) = s + 1
        skip(s, a) = s
    """

    @cache
    def best(i, j, k):
        if not min(i, j, k):
            return 0
        if x[i - 1] == y[j - 1] == z[k - 1]:
            return best(i - 1, j - 1, k - 1) + 1
        return max(best(i - 1, j, k), best(i, j - 1, k), best(i, j, k - 1))

    return best(len(x), len(y), len(z))


@stranger("ACGT", "ACGT", vectorised=True)
def logarithmic_gaps(x, y):
    """
    input x, y: DNA
    def gap(k) = -2 - log(k, 2)
    grammar:
        A -> nil() | r(A, x, y) | skip(A, x{1,}) | skip(A, y{1,})
    algebra score: max float
        nil() = 0
        r(s, a, b) = s + (1 if a == b else -1)
        skip(s, g) = s + gap(len(g))
    """

    @cache
    def best(i, j):
        ways = [best(k, j) - 2 - math.log2(i - k) for k in range(i)]
        ways += [best(i, k) - 2 - math.log2(j - k) for k in range(j)]
        if i and j:
            ways.append(best(i - 1, j - 1) + (1 if x[i - 1] == y[j - 1] else -1))
        return max(ways, default=0)

    return best(len(x), len(y))


@stranger("ARNW", "ARNW", vectorised=True)
def halved_blosum(x, y):
    """
    input x, y: protein
    param m: matrix = "BLOSUM62"
    grammar:
        A -> nil() | r(A, x, y) | d(A, x) | d(A, y)
    algebra score: max int
        nil() = 0
        r(s, a, b) = s + floor(m[a, b] * 0.5)
        d(s, a) = s - 2
    """
    from Bio.Align import substitution_matrices

    blosum = substitution_matrices.load("BLOSUM62")
    return -edit(x, y, lambda a, b: -(blosum[a][b] // 2), 2)


@stranger("aab*?", "ab")
def wildcards(pattern, text):
    """
    input pattern, text: text
    grammar:
        M -> nil() | letter(M, pattern, text) | star(M, pattern, text{0,})
    algebra matches: max bool
        nil() = True
        letter(m, p, a) = m and p in (a, "?")
        star(m, p, r) = m and p == "*"
    """
    return (
        bool(re.fullmatch(re.sub(r"\*+", ".*", pattern).replace("?", "."), text))
        if pattern
        else None
    )
