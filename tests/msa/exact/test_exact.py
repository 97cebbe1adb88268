import itertools
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, pairwise, product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp import msa
from adp.msa import UNIT_COSTS, Scoring
from adp.msa.exact import search
from adp.msa.exact.divide import divide_and_conquer, layout_score, optimal_cut
from adp.msa.family import Family
from adp.msa.pairs import all_pairwise_scores, whole_spans
from adp.msa.task import Budget, Task
from tests.msa import oracles

EXACT = ("astar", "carrillo-lipman", "table")
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def task_of(sequences, scoring=UNIT_COSTS):
    return Task(Family.of(sequences), Budget("", "", None, None), scoring)


def unaligned(rows):
    return [row.replace("-", "") for row in rows]


@settings(max_examples=60)
@given(oracles.families(3, 2) | oracles.families(4, 1), oracles.scorings(), st.data())
def test_every_optimum_is_found(sequences, scoring, data):
    count = len(sequences)
    weights = data.draw(st.lists(st.integers(0, 2), min_size=count, max_size=count))
    scores = {
        rows: oracles.sum_of_pairs(rows, scoring, weights)
        for rows in oracles.all_alignments(sequences)
    }
    best = max(scores.values())
    winners = sorted(rows for rows, score in scores.items() if score == best)
    for method in EXACT:
        found = msa.optimum(sequences, method, scoring=scoring, weights=weights)
        assert (found.score, found.count) == (best, len(winners))
        assert sorted(each.rows for each in found.optimal) == winners
        assert found.best.rows in winners


@settings(max_examples=40)
@given(oracles.families(4, 5, least=3), oracles.scorings())
def test_the_exact_methods_agree(sequences, scoring):
    first, *others = (msa.optimum(sequences, method, scoring=scoring) for method in EXACT)
    for found in (first, *others):
        assert (found.score, found.count) == (first.score, first.count)
        assert found.optimal[-1] == first.optimal[-1]
        assert msa.sum_of_pairs(found.best, scoring) == found.score
        oracles.check_alignment(found.best, sequences)


@pytest.mark.parametrize("method", EXACT)
def test_published_optima(method):
    found = msa.optimum(["CT", "AGT", "G"], method, scoring=UNIT_COSTS)
    assert found.score == -6
    assert ("-CT", "AGT", "-G-") in [each.rows for each in found.optimal]
    assert msa.optimum(["CGCG", "ACGC", "GCGA"], method, scoring=UNIT_COSTS).score == -7
    assert msa.optimum(["BCACD", "DBADAD"], method, scoring=UNIT_COSTS).count == 7
    affine = Scoring(match=5, mismatch=-2, gap_open=-5, gap_extend=-1)
    pair = ["GCAAAAGCTGGTATTAAAGT", "GCATATTACGTGGTGATTCAAGAGGCCTTCG"]
    found = msa.optimum(pair, method, scoring=affine)
    assert (found.score, found.count) == (45, 2)


def test_counts_and_indexes_have_any_size():
    found = msa.optimum(["A" * 27, "C" * 27], scoring=Scoring(match=1, mismatch=0, gap_open=0))
    assert found.count == 51313576749006450879
    assert found.optimal[-1] == found.optimal[found.count - 1] != found.optimal[0]
    assert found.optimal[2:4] == list(islice(found.optimal, 2, 4))
    with pytest.raises(IndexError):
        found.optimal[found.count]


def test_bounds_save_nodes():
    sequences = unaligned(oracles.evolved(3, 50, PROTEIN, 0.3))
    astar, pruned, full = (msa.optimum(sequences, method) for method in EXACT)
    assert astar.score == pruned.score == full.score
    assert astar.visited < pruned.visited < full.visited / 10


@settings(max_examples=40)
@given(oracles.families(5, 4, least=4), oracles.scorings(), st.sampled_from([60, 200, 10**6]))
def test_triples_keep_every_optimum(sequences, scoring, cells):
    weights = [1, 2, 0.5, 1, 3][: len(sequences)]
    plain = msa.optimum(sequences, scoring=scoring, weights=weights)
    with patch.object(search, "_RESTARTS", [(0, cells)]):
        found = msa.optimum(sequences, scoring=scoring, weights=weights)
    assert (found.score, found.count, found.optimal[0]) == (
        plain.score,
        plain.count,
        plain.optimal[0],
    )


@pytest.mark.parametrize("scoring", [Scoring(), Scoring(quasi_natural=True, free_end_gaps=True)])
def test_triples_save_nodes(scoring):
    sequences = unaligned(oracles.evolved(5, 30, PROTEIN, 0.5))
    found = []
    for efforts in ([], [(0, 5000)], [(0, 200_000)]):
        with patch.object(search, "_RESTARTS", efforts):
            found.append(msa.optimum(sequences, scoring=scoring))
    assert found[0].visited > found[1].visited > found[2].visited
    assert len({(each.score, each.count) for each in found}) == 1


def test_astar_takes_many_close_sequences():
    rows = [
        PROTEIN[:k] + "W" + PROTEIN[k + 1 : 17] + "-" * (k % 2) + PROTEIN[17 + k % 2 :]
        for k in range(14)
    ]
    assert msa.optimum(unaligned(rows)).score >= msa.sum_of_pairs(rows)


@settings(max_examples=25)
@given(oracles.families(3, 2, "AC", least=3), oracles.scorings(linear=True))
def test_tree_alignment_finds_every_optimum(sequences, scoring):
    found = msa.optimum(sequences, "sankoff", scoring=scoring, tree="((seq1,seq3),seq2);")
    scores = [
        msa.tree_score(rows, found.best.tree, scoring) for rows in oracles.all_alignments(sequences)
    ]
    assert (found.score, found.count) == (max(scores), scores.count(max(scores)))
    assert oracles.tree_score(found.best.rows, found.best.tree, scoring) == found.score


def test_published_tree_alignment():
    found = msa.optimum(["LCD", "LVCR", "VC", "LC"], "sankoff", tree="((seq1,seq2),(seq3,seq4));")
    assert found.score == msa.fitch(found.best, found.best.tree).score == -4


def test_published_additional_costs_and_cuts():
    task = task_of(["CT", "AGT", "G"])
    terms = all_pairwise_scores(task, whole_spans(task))
    assert [each.additional_costs()[1].tolist() for each in terms.values()] == [
        [[0, 0, 1, 3], [1, 0, 0, 2], [3, 2, 1, 0]],
        [[0, 1], [0, 0], [1, 0]],
        [[0, 2], [0, 1], [1, 0], [2, 0]],
    ]
    assert optimal_cut(task, whole_spans(task), 0) in ([1, 1, 0], [1, 2, 1])


@settings(max_examples=30)
@given(oracles.families(4, 6, least=2), oracles.scorings())
def test_cuts_are_c_optimal(sequences, scoring):
    task = task_of(sequences, scoring)
    spans = whole_spans(task)
    costs = {
        pair: each.additional_costs()[1] for pair, each in all_pairwise_scores(task, spans).items()
    }

    def cost(cut):
        return sum(each[cut[p], cut[q]] for (p, q), each in costs.items())

    found = optimal_cut(task, spans, 0)
    cuts = product(found[:1], *(range(len(each) + 1) for each in sequences[1:]))
    assert cost(found) == min(map(cost, cuts))
    layout, _ = divide_and_conquer(task, longest=2)
    best = msa.optimum(sequences, scoring=scoring).score
    assert task.scheme.unscaled(layout_score(task, layout)) <= best


def test_iterated_dca_rises_to_the_optimum():
    sequences = unaligned(oracles.evolved(4, 60, PROTEIN, 0.45))
    steps = list(msa.improving(sequences))
    assert all(msa.sum_of_pairs(alignment) == score for alignment, score in steps)
    assert len(steps) > 1 and all(a[1] < b[1] for a, b in pairwise(steps))
    assert steps[-1][1] == msa.optimum(sequences).score
    assert msa.align(sequences, "iterated-dca") == steps[-1][0]


def test_iterated_dca_keeps_its_best_when_stopped():
    sequences = unaligned(oracles.evolved(4, 30, PROTEIN, 0.4))

    def interrupt(stage, done, total):
        if stage.startswith("Blocks"):
            raise KeyboardInterrupt

    for options in ({"time_limit": 1e-9}, {"progress": interrupt}):
        with pytest.warns(adp.Warning, match="best alignment so far"):
            oracles.check_alignment(msa.align(sequences, "iterated-dca", **options), sequences)


@pytest.mark.parametrize(
    ("method", "count", "options", "message"),
    [
        ("table", 5, {}, "memory budget.*'astar'"),
        ("table", 200, {}, "memory budget.*'iterated-dca'"),
        ("astar", 40, {}, "at most 32 sequences.*'iterative'"),
        ("astar", 6, {"memory": "3M"}, "memory budget is 3 MB.*'iterated-dca'"),
        ("astar", 8, {"time_limit": 0.3}, "time limit of 0.3 s.*'iterated-dca'"),
        ("sankoff", 4, {"tree": "(seq1,seq2,seq3,seq4);", "memory": "1M"}, "'progressive'"),
    ],
)
def test_a_passed_budget_names_a_method_that_fits(method, count, options, message):
    sequences = unaligned(oracles.evolved(count, 60, PROTEIN, 0.9))
    with pytest.raises(adp.LimitError, match=message):
        msa.optimum(sequences, method, **options)


def test_counting_goes_on_after_a_passed_budget():
    sequences, free = ["A" * 30, "C" * 30, "G" * 30], Scoring(mismatch=0, gap_open=0, match=0)
    found = msa.optimum(sequences, scoring=free, memory="400K")
    with pytest.raises(adp.LimitError):
        _ = found.count
    found._task.budget.memory = 1 << 30
    assert found.count == msa.optimum(sequences, "table", scoring=free).count


@pytest.mark.parametrize("method", ["astar", "carrillo-lipman", "table"])
def test_a_second_thread_may_count_at_any_point_of_the_first(method):
    sequences, free = ["A" * 9, "C" * 9, "G" * 9], Scoring(mismatch=0, gap_open=0, match=0)
    alone = msa.optimum(sequences, method, scoring=free)
    expected = alone.count, alone.optimal[-1]

    def answers(found):
        return found.count, found.optimal[-1]

    for turn in (0, 1, 2, 50):
        found = msa.optimum(sequences, method, scoring=free)
        calls, others = itertools.count(), []

        def check(size=0, found=found, calls=calls, others=others, turn=turn):
            if next(calls) == turn:
                with ThreadPoolExecutor(1) as pool:
                    others.append(pool.submit(answers, found).result())

        found._task.budget.check = check
        assert [answers(found), *others] == [expected] * 2


def test_only_exact_methods_give_an_optimum():
    with pytest.raises(adp.InputError, match="not exact; choose from astar"):
        msa.optimum(["A"], "dca")
    with pytest.raises(adp.InputError, match="needs your tree"):
        msa.optimum(["A"], "sankoff")
