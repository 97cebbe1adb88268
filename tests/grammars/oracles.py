"""Alignments and structures by plain enumeration, with no grammar."""

from functools import cache
from itertools import groupby

from adp import grammars


@cache
def reference(name):
    return getattr(grammars, name).using(engine="reference")


@cache
def paths(m, n):
    """Every alignment of these lengths, as a text of M, D and I."""
    if not m or not n:
        return ["D" * m + "I" * n]
    steps = (("M", 1, 1), ("D", 1, 0), ("I", 0, 1))
    return [path + step for step, i, j in steps for path in paths(m - i, n - j)]


def columns(path):
    """Each step with the positions at which it stands."""
    i = j = 0
    for step in path:
        yield step, i, j
        i, j = i + (step != "I"), j + (step != "D")


def runs(path):
    return [(step, len(list(run))) for step, run in groupby(path)]


def pair_score(path, x, y, match=2, mismatch=-3):
    return sum(match if x[i] == y[j] else mismatch for step, i, j in columns(path) if step == "M")


def optimum(values, choice=max):
    """The best of some values, and how often it occurs."""
    values = list(values)
    best = choice(values, default=None)
    return best, values.count(best)


def answer(result):
    return result.score, result.count


def structures(rna, min_loop, pairs):
    if not rna:
        return [""]
    found = ["." + rest for rest in structures(rna[1:], min_loop, pairs)]
    for k in range(min_loop + 1, len(rna)):
        if rna[0] + rna[k] in pairs:
            inside, after = (structures(part, min_loop, pairs) for part in (rna[1:k], rna[k + 1 :]))
            found += [f"({a}){b}" for a in inside for b in after]
    return found
