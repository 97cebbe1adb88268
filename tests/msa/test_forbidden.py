"""A score of -inf forbids a step. The answers come from plain enumeration."""

import json
import re
from itertools import combinations, product
from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp import msa
from adp.msa import Scoring
from tests.msa.oracles import all_alignments, check_alignment, evolved, families, unrooted_edges

HEURISTICS = ("draft", "fast", "iterative", "progressive", "library", "dag", "centre-star", "dca")


@st.composite
def scorings(draw, linear=False):
    pairs = ("AA", "AC", "AG", "CC", "CG", "GG")
    values = {pair: [2, 1] if pair[0] == pair[1] else [-inf, -inf, -1, 0.5] for pair in pairs}
    values["GG"] += [-inf] * (not linear)
    gap_open, gap_extend = draw(st.sampled_from([(-inf, -inf), (-2, -2), (-inf, -1), (-4, -1)]))
    return Scoring(
        matrix={pair: draw(st.sampled_from(values[pair])) for pair in pairs},
        gap_open=gap_open,
        gap_extend=gap_open if linear else gap_extend,
        free_end_gaps=not linear and draw(st.booleans()),
    )


def pair_score(x, y, scoring):
    kept = [(a, b) for a, b in zip(x, y, strict=True) if a + b != "--"]
    kinds = "".join("I" if a == "-" else "D" if b == "-" else "M" for a, b in kept)
    if scoring.free_end_gaps:
        kinds = re.sub("^(D+|I+)|(D+|I+)$", "", kinds)
    gaps = [
        score
        for gap in re.findall("D+|I+", kinds)
        for score in [scoring.gap_open] + [scoring.gap_extend] * (len(gap) - 1)
    ]
    return sum(gaps) + sum(scoring.matrix[pair] for pair in kept if "-" not in pair)


def sum_of_pairs(rows, scoring, weights=None):
    factors = weights or [1] * len(rows)
    return sum(
        factors[p] * factors[q] * pair_score(rows[p], rows[q], scoring)
        for p, q in combinations(range(len(rows)), 2)
        if factors[p] * factors[q]
    )


def tree_score(rows, tree, scoring):
    symbols, edges = sorted({*"".join(rows), "-"}), unrooted_edges(tree)
    return sum(
        max(
            sum(pair_score((column + inner)[p], (column + inner)[q], scoring) for p, q in edges)
            for inner in product(symbols, repeat=len(tree.inner_nodes))
        )
        for column in zip(*rows, strict=True)
    )


@given(families(longest=2, least=2), scorings(), st.sampled_from([None, [1, 0, 2], [0.5, 4, 1]]))
@settings(max_examples=150)
def test_exact_methods_agree_with_enumeration(sequences, scoring, weights):
    weights = weights and weights[: len(sequences)]
    scores = {rows: sum_of_pairs(rows, scoring, weights) for rows in all_alignments(sequences)}
    best = max(scores.values())
    optimal = sorted(rows for rows, score in scores.items() if score == best > -inf)
    options = {"scoring": scoring, "weights": weights}
    for method in ("astar", "carrillo-lipman", "table"):
        found = msa.optimum(sequences, method, **options)
        assert (found.score, found.count) == (best, len(optimal))
        assert sorted(each.rows for each in found.optimal) == optimal
        assert found.best.rows in optimal if optimal else found.best is None
    steps = [score for _, score in msa.improving(sequences, **options)]
    assert steps[-1:] == [best] * bool(optimal)
    assert -inf not in steps
    for rows in list(scores)[:20]:
        assert msa.sum_of_pairs(rows, scoring, weights=weights) == scores[rows]


@given(families(most=5, longest=6, least=2), scorings())
@settings(max_examples=60)
def test_heuristics_take_no_forbidden_step_if_they_can_avoid_it(sequences, scoring):
    stacked = [each.ljust(max(map(len, sequences)), "-") for each in sequences]
    has_gaps = scoring.gap_open > -inf or scoring.free_end_gaps
    for method in HEURISTICS:
        found = msa.align(sequences, method, scoring=scoring)
        assert (found is not None) == (has_gaps or sum_of_pairs(stacked, scoring) > -inf)
        if found is not None:
            check_alignment(found, sequences)
            assert sum_of_pairs(found.rows, scoring) > -inf


@given(*[st.lists(st.text("ACG-", min_size=4, max_size=4), min_size=1, max_size=2)] * 2, scorings())
def test_merging_takes_no_forbidden_step_between_the_two(first, second, scoring):
    found = msa.merge(first, second, scoring=scoring)
    if found is None:
        assert scoring.gap_open == -inf and not scoring.free_end_gaps
        return
    above, below = found.rows[: len(first)], found.rows[len(first) :]
    assert all(pair_score(x, y, scoring) > -inf for x, y in product(above, below))
    for rows, given_rows in ((above, first), (below, second)):
        kept, columns = (
            [c for c in zip(*r, strict=True) if set(c) != {"-"}] for r in (rows, given_rows)
        )
        assert kept == columns


@given(families(longest=2, least=3), scorings(linear=True))
@settings(max_examples=30)
def test_tree_scores(sequences, scoring):
    tree = msa.upgma([[0, 1, 2], [1, 0, 2], [2, 2, 0]], ["seq1", "seq2", "seq3"])
    scores = {rows: tree_score(rows, tree, scoring) for rows in all_alignments(sequences)}
    found = msa.optimum(sequences, "sankoff", scoring=scoring, tree=tree)
    assert found.score == max(scores.values())
    assert (found.best is None) == (found.score == -inf)
    for rows in list(scores)[:10]:
        assert msa.tree_score(rows, tree, scoring) == scores[rows]


@given(families(most=4, longest=4, least=2), scorings(linear=True))
@settings(max_examples=40)
def test_methods_that_find_a_tree_need_finite_distances(sequences, scoring):
    stacked = [each.ljust(max(map(len, sequences)), "-") for each in sequences]
    for method in ("three-way", "deferred-path"):
        if scoring.gap_open == -inf and sum_of_pairs(stacked, scoring) == -inf:
            with pytest.raises(adp.InputError, match="distance of two of the sequences"):
                msa.align(sequences, method, scoring=scoring)
        else:
            found = msa.align(sequences, method, scoring=scoring)
            assert tree_score(found.rows, found.tree, scoring) > -inf
            assert max(found.tree.lengths) < 100


@pytest.mark.parametrize("method", HEURISTICS)
def test_reads_without_gaps_are_set_at_their_offsets(method):
    genome = evolved(1, 70, "ACGT")[0]
    starts = (10, 0, 25, 18)
    scoring = Scoring(gap_open=-inf, mismatch=-inf, free_end_gaps=True)
    found = msa.align([genome[start : start + 45] for start in starts], method, scoring=scoring)
    assert found.rows == tuple(("-" * k + genome[k : k + 45]).ljust(70, "-") for k in starts)


@pytest.mark.parametrize("value", [inf, nan])
def test_an_infinite_reward_or_nan_is_no_score(value):
    for name in ("match", "mismatch", "gap_open", "gap_extend"):
        with pytest.raises(adp.InputError, match=f"{name}.*{value}"):
            Scoring(**{name: value})
    with pytest.raises(adp.InputError, match=f"matrix.*{value}"):
        Scoring(matrix={"AA": value})


def test_the_verb_says_when_every_alignment_is_forbidden(cli):
    def printed(*options):
        return cli("msa", "-", "--gap-open", "-inf", *options, stdin=">a\nACGT\n>b\nACG\n")

    assert printed("--count").stdout == "score\t-inf\ncount\t0\n"
    assert json.loads(printed("--json").stdout) == {"rows": None}
    assert printed().returncode == 1
