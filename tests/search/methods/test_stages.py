import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adp
from adp.io import Record
from adp.search import Scoring, _kernels, chain
from adp.search.alphabets import DNA, PROTEIN
from adp.search.masking import masked
from adp.search.methods.blast import Blast
from adp.search.methods.method import Task
from adp.search.packing import Packed, decode
from adp.search.paths import GapCloser, cigar_of, point_anchors
from adp.search.statistics.significance import Significance
from benchmarks.simulation import diverged, random_dna
from tests.search.oracles import BLOSUM62, biopython, edited, random_protein, replay


def packed(alphabet, *sequences):
    return Packed.of([Record("", each) for each in sequences], alphabet)


def precedes(a, b):
    return a[0] + a[2] <= b[0] and a[1] + a[2] <= b[1]


@given(st.lists(st.tuples(*[st.integers(0, 30)] * 2, st.integers(1, 8)), max_size=25))
def test_a_chain_is_as_heavy_as_the_quadratic_recurrence_finds(fragments):
    best = {}
    for each in sorted(fragments):
        best[each] = each[2] + max((v for a, v in best.items() if precedes(a, each)), default=0)
    chosen = [fragments[place] for place in chain(fragments)]
    assert all(itertools.starmap(precedes, itertools.pairwise(chosen)))
    assert sum(length for *_, length in chosen) == max(best.values(), default=0)


def test_a_chain_takes_weights_and_refuses_what_is_no_fragment():
    assert chain([(0, 0, 4), (2, 20, 9), (5, 6, 3)], weights=[1, 3, 1]) == [1]
    with pytest.raises(adp.InputError, match="three whole numbers"):
        chain([(0, 0, 4, 1)])


@pytest.mark.parametrize("threshold", [9, 11, 17])
def test_a_neighbourhood_has_each_word_that_scores_enough(threshold):
    query, blast = packed(PROTEIN, "WKXAAACH"), Blast(Significance(Scoring()), threshold=threshold)
    found = sorted(
        ("".join(PROTEIN.letters[word >> shift & 31] for shift in (10, 5, 0)), at - query.starts[0])
        for word, at in blast.neighbourhood(query.codes).tolist()
    )
    assert found == sorted(
        ("".join(word), at)
        for at, own in ((3, "AAA"), (4, "AAC"), (5, "ACH"))
        for word in itertools.product(PROTEIN.letters[:20], repeat=3)
        if "".join(word) == own
        or sum(BLOSUM62[p] for p in zip(word, own, strict=True)) >= threshold
    )


@pytest.mark.parametrize(("apart", "two_hits"), [(None, False), (40, True), (41, False)])
def test_two_hit_seeding_needs_a_second_hit_nearby(apart, two_hits):
    def sequence(filler):
        return "WCH" + (filler * (apart - 3) + "YWC" if apart else filler * 9)

    task = Task(packed(PROTEIN, sequence("X")), packed(PROTEIN, sequence("*")), None, np.ones(1), 9)
    significance = Significance(Scoring())
    assert len(Blast(significance, two_hit=False).segments(task))
    assert bool(len(Blast(significance, two_hit=True).segments(task))) == two_hits


def best_extension(x, y):
    """The best score of any two prefixes, by Gotoh's recurrence."""
    low = -(10**6)
    row = [0] + [-5 - 2 * j for j in range(1, len(y) + 1)]
    down, best = [low] * len(row), 0
    for i, a in enumerate(x, 1):
        above, row, across = row, [-5 - 2 * i], low
        for j, b in enumerate(y, 1):
            down[j], across = max(down[j] - 2, above[j] - 7), max(across - 2, row[-1] - 7)
            row.append(max(above[j - 1] + (2 if a == b else -3), down[j], across))
        best = max(best, *row)
    return best


@pytest.mark.parametrize("step", [1, -1])
def test_an_extension_with_no_limit_on_the_drop_is_optimal(step):
    rng, scoring = random.Random(step), Scoring("DNA")
    for seed in range(60):
        x = random_dna(rng.randint(12, 50), seed)
        y = edited(x, rng.randint(0, 9), rng)
        a, b = packed(DNA, x[::step]), packed(DNA, y[::step])
        start = [int((each.starts if step > 0 else each.ends)[0]) for each in (a, b)]
        promised, (end,) = scoring.extender(a.codes, b.codes).extend_from(*start, step, 10**5)
        i, j = abs(end - start)
        score = biopython("global", False).score(x[:i], y[:j]) if i else 0
        assert promised == score == best_extension(x, y)


@pytest.mark.parametrize(("drop", "reach"), [(29, 20), (30, 70)])
def test_an_extension_stops_where_the_score_drops(drop, reach):
    left, right = random_dna(20, 1), random_dna(40, 2)
    x, y = packed(DNA, left + "N" * 10 + right), packed(DNA, left + "N" * 10 + right)
    start = _kernels.PADDING
    _, waypoints = Scoring("DNA").extender(x.codes, y.codes).extend_from(start, start, 1, drop)
    assert (waypoints - start).tolist() == [[reach, reach]]


@pytest.mark.parametrize("protein", [False, True])
def test_closed_gaps_are_optimal(protein):
    rng, scoring = random.Random(3), Scoring("protein" if protein else "DNA")
    closer, alphabet = GapCloser(scoring), scoring.alphabet
    for seed in range(80):
        middle = (random_protein if protein else random_dna)(rng.randint(6, 40), seed)
        x, y = f"C{middle}C", f"C{edited(middle, rng.randint(0, 5), rng)}C"
        codes = packed(alphabet, x)[0], packed(alphabet, y)[0]
        path = closer.close(*codes, np.array([(0, 0, 1), (len(x) - 1, len(y) - 1, 1)]))
        runs = closer.runs(*codes, path)
        expected = biopython("global", protein).score(x[1:-1], y[1:-1]) + (18 if protein else 4)
        assert runs[:, 2].sum() == replay(x, y, cigar_of(runs), protein) == expected


def test_a_long_extension_goes_in_legs_and_is_still_optimal():
    x, scoring = random_dna(4000, 1), Scoring("DNA")
    y = diverged(x[:-30], 0.08, seed=1) + x[-30:]
    codes, start = (packed(DNA, x).codes, packed(DNA, y).codes), [_kernels.PADDING] * 2
    _, waypoints = scoring.extender(*codes).extend_from(*start, 1, 100)
    assert len(waypoints) >= 4
    closer = GapCloser(scoring)
    runs = closer.runs(*codes, closer.close(*codes, point_anchors(np.vstack([start, waypoints]))))
    assert runs[:, 2].sum() == biopython("global", False).score(x, y)


def test_masking_takes_repeats_and_leaves_the_rest():
    plain, unit = random_dna(3000, 1), random_dna(100, 2)
    sequences = [plain, f"{plain[:50]}{'CA' * 30}{plain[50:99]}", unit * 25, *[unit] * 25]
    both = packed(DNA, *sequences)
    hidden = Packed(masked(both), both.starts, both.ends, DNA)
    texts = [decode(hidden[k], DNA) for k in range(len(both))]
    assert texts[0] == plain
    assert texts[1][:47] == plain[:47] and texts[1][50:110] == "X" * 60
    assert set(texts[2]) == {"X"}
    assert set(texts[3:]) == {unit}
