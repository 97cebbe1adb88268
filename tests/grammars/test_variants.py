"""Other gap models, position-specific scores, three sequences and the pair HMM, by brute force."""

import math
import re
from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from tests.grammars.oracles import answer, columns, optimum, pair_score, paths, reference, runs

short = st.text("AC", max_size=4)
tiny = st.text("ACG", max_size=3)
gap_score = st.integers(-4, 0)
few = settings(max_examples=40)


@few
@given(short, short, gap_score, gap_score)
def test_a_mixed_gap_opens_once(x, y, opening, extension):
    def score(path):
        gaps = re.findall("[DI]+", path)
        return pair_score(path, x, y) + sum(opening + (len(gap) - 1) * extension for gap in gaps)

    result = reference("global_mixed_gaps")(x, y, gap_open=opening, gap_extend=extension)
    assert answer(result) == optimum(map(score, paths(len(x), len(y))))


@few
@given(short, short, gap_score, gap_score)
def test_unordered_gaps_leave_one_candidate_for_each_set_of_pairs(x, y, opening, extension):
    def score(path):
        gaps = [length for step, length in runs(path) if step != "M"]
        return pair_score(path, x, y) + sum(opening + (k - 1) * extension for k in gaps)

    result = reference("global_unordered_gaps")(x, y, gap_open=opening, gap_extend=extension)
    assert answer(result) == optimum(score(p) for p in paths(len(x), len(y)) if "ID" not in p)
    assert result.total == math.comb(len(x) + len(y), len(x))


@pytest.mark.parametrize("seed", range(8))
def test_position_specific_scores(seed):
    chance, m, n = np.random.default_rng(seed), 3, 4
    pairs = chance.integers(-3, 4, (m, n))
    gaps = {
        f"{kind}_{part}": chance.integers(-4, 1, size)
        for kind, size in (("deletion", m), ("insertion", n))
        for part in ("open", "extend")
    }

    def column(before, step, i, j):
        part = "extend" if before == step else "open"
        if step == "M":
            return pairs[i, j]
        return gaps[f"deletion_{part}"][i] if step == "D" else gaps[f"insertion_{part}"][j]

    def score(path):
        return sum(column(b, *each) for b, each in zip("M" + path, columns(path), strict=False))

    result = reference("position_specific")("A" * m, "A" * n, pair_scores=pairs, **gaps)
    assert answer(result) == optimum(map(score, paths(m, n)))


def test_insertions_and_deletions_may_score_differently():
    solver = reference("position_specific").bind(deletion_open=[-1])
    assert (solver("AC", "A").score, solver("A", "AC").score) == (1, -3)


def test_position_specific_scores_must_fit_the_inputs():
    with pytest.raises(adp.InputError, match="a column for each letter of y"):
        reference("position_specific")("A", "AC", pair_scores=[[1]])
    with pytest.raises(adp.InputError, match="one for each letter"):
        reference("position_specific")("ACG", "AC", deletion_open=[-1, -1])


@cache
def three_way(*sequences):
    if not any(sequences):
        return [()]
    found = []
    for steps in product(*[(0, 1) if each else (0,) for each in sequences]):
        pairs = list(zip(sequences, steps, strict=True))
        if any(steps):
            column = tuple(each[:step] or "-" for each, step in pairs)
            found += [(column, *rest) for rest in three_way(*(each[k:] for each, k in pairs))]
    return found


@settings(max_examples=15)
@given(tiny, st.text("ACG", max_size=2), st.text("ACG", max_size=2))
def test_sum_of_pairs(x, y, z):
    def total(alignment, value):
        return sum(value(a, b) for each in alignment for a, b in combinations(each, 2))

    def cost(a, b):
        return 0 if a == b else 3 if "-" in a + b else 2

    def score(a, b):
        return 0 if a == b == "-" else -4 if "-" in a + b else blosum[a, b]

    blosum, solver, every = adp.io.load_matrix("BLOSUM62"), reference("sum_of_pairs"), three_way
    by_cost = solver(x, y, z, substitution=2, indel=3)
    assert answer(by_cost) == optimum((total(each, cost) for each in every(x, y, z)), min)
    assert answer(solver(x, y, z, matrix=blosum)) == optimum(
        total(e, score) for e in every(x, y, z)
    )


@few
@given(short, short, short)
def test_a_common_subsequence_of_three(x, y, z):
    def spelt(text, size):
        return ["".join(each) for each in combinations(text, size)]

    sizes = [
        size
        for size in range(5)
        for word in spelt(x, size)
        for _ in range(spelt(y, size).count(word) * spelt(z, size).count(word))
    ]
    result = reference("lcs3")(x, y, z)
    assert (answer(result), result.total) == (optimum(sizes), len(sizes))


def test_the_pair_hmm_sums_and_maximises_over_its_paths():
    x, y, opening, extension, end = "GAT", "GCTA", 0.1, 0.3, 0.05
    moves = {"MM": 1 - 2 * opening - end, "MD": opening, "MI": opening, "DI": 0, "ID": 0}
    moves |= {"DD": extension, "II": extension} | dict.fromkeys(["DM", "IM"], 1 - extension - end)

    def probability(path):
        emitted = [
            1 / 4 if step != "M" else 0.9 / 4 if x[i] == y[j] else 0.1 / 12
            for step, i, j in columns(path)
        ]
        return end * math.prod(emitted + [moves[a + b] for a, b in pairwise("M" + path)])

    every = [probability(path) for path in paths(len(x), len(y))]
    model = reference("pair_hmm").bind(p_open=opening, p_extend=extension, p_end=end)
    assert model(x, y).score == pytest.approx(math.log(max(every)))
    assert model.using(algebra="forward")(x, y).score == pytest.approx(sum(every))
    assert model(x, y).ensemble(1).log_z == pytest.approx(math.log(sum(every)))


def test_the_pair_hmm_needs_probabilities():
    with pytest.raises(adp.InputError, match=r"p_open is 0\.5"):
        reference("pair_hmm")("A", "A", p_open=0.5)
