"""Slow and plain definitions of what `adp.msa` computes, and strategies for small families."""

import random
import re
from fractions import Fraction
from itertools import combinations, product

from hypothesis import strategies as st

from adp.msa import Scoring


def families(most=3, longest=3, letters="ACG", least=1):
    return st.lists(st.text(letters, max_size=longest), min_size=least, max_size=most)


@st.composite
def scorings(draw, linear=False):
    extend = draw(st.sampled_from([0, -0.1, -1, -2]))
    return Scoring(
        match=draw(st.sampled_from([0, 0.3, 2])),
        mismatch=draw(st.sampled_from([0, -0.2, -1, -3])),
        gap_open=extend if linear else extend - draw(st.sampled_from([0, 1, 3])),
        gap_extend=extend,
        free_end_gaps=not linear and draw(st.booleans()),
        quasi_natural=draw(st.booleans()),
    )


def all_alignments(sequences):
    if not any(sequences):
        yield ("",) * len(sequences)
    for moves in product(*((0, 1) if each else (0,) for each in sequences)):
        if any(moves):
            column = [each[:move] or "-" for each, move in zip(sequences, moves, strict=True)]
            rest = [each[move:] for each, move in zip(sequences, moves, strict=True)]
            for rows in all_alignments(rest):
                yield tuple(map(str.__add__, column, rows))


def hundredths(value):
    return round(100 * value)


def pair_score(x, y, scoring):
    """In hundredths."""
    kinds = "".join("=XDI."[_kind(a, b)] for a, b in zip(x, y, strict=True))
    if scoring.free_end_gaps:
        kinds = _inner(x, y, kinds)
    if not scoring.quasi_natural:
        kinds = kinds.replace(".", "")
    opened = len(re.findall("D+|I+", kinds))
    extended = kinds.count("D") + kinds.count("I") - opened
    counts = kinds.count("="), kinds.count("X"), opened, extended
    scores = scoring.match, scoring.mismatch, scoring.gap_open, scoring.gap_extend
    return sum(count * hundredths(score) for count, score in zip(counts, scores, strict=True))


def _kind(a, b):
    return int(a != b) if "-" not in (a, b) else 1 + (b == "-") + 2 * (a == "-")


def _inner(x, y, kinds):
    spans = [re.search(r"\w(.*\w)?", row) for row in (x, y)]
    if None in spans:
        return ""
    return kinds[max(each.start() for each in spans) : min(each.end() for each in spans)]


def sum_of_pairs(rows, scoring, weights=None):
    weights = weights or [1] * len(rows)
    pairs = combinations(range(len(rows)), 2)
    total = sum(weights[p] * weights[q] * pair_score(rows[p], rows[q], scoring) for p, q in pairs)
    return float(Fraction(total, 100))


def edge_score(rows, edges, scoring):
    return float(Fraction(sum(pair_score(rows[p], rows[q], scoring) for p, q in edges), 100))


def unrooted_edges(tree):
    edges = [(node, child) for node, below in enumerate(tree.children) for child in below]
    return [*edges[:-2], tree.children[-1]] if len(tree.children[-1]) == 2 else edges


def tree_score(rows, tree, scoring):
    """Tries every symbol at every inner node."""
    symbols, edges = sorted({*"".join(rows), "-"}), unrooted_edges(tree)
    total = sum(
        max(
            hundredths(edge_score(column + inner, edges, scoring))
            for inner in product(symbols, repeat=len(tree.inner_nodes))
        )
        for column in zip(*rows, strict=True)
    )
    return float(Fraction(total, 100))


def check_alignment(alignment, sequences):
    assert alignment.sequences == tuple(sequences)
    assert all(column.strip("-") for column in alignment.columns)


def evolved(count, length, letters, change=0.1, seed=1):
    """The true alignment of sequences that arose by substitutions and deletions along a tree."""
    rng = random.Random(seed)
    rows = [rng.choices(letters, k=length)]
    while len(rows) < count:
        parent = rows.pop(0)
        for _ in range(2):
            row = [rng.choice(letters) if a != "-" and rng.random() < change else a for a in parent]
            for start in rng.sample(range(length - 5), max(1, int(length * change / 20))):
                size = rng.randint(1, 4)
                row[start : start + size] = "-" * size
            rows.append(row)
    return ["".join(row) for row in rows]
