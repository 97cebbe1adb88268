"""What the compiled engine promises beyond agreeing on small inputs."""

import math
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from Bio.Align import PairwiseAligner

import adp
from adp import grammars
from adp.io import read_sequences
from tests.codegen.agreement import assert_agree, assert_batches_agree, last_kernel
from tests.grammars.test_compiled import related

DNA = {"match": 2, "mismatch": -3, "gap_open": -5, "gap_extend": -2}


def pair(length, seed=0):
    return related(random.Random(seed), length, 2)


def biopython(mode, match, mismatch, gap_open, gap_extend):
    gaps = {"open_gap_score": gap_open, "extend_gap_score": gap_extend}
    return PairwiseAligner(mode=mode, match_score=match, mismatch_score=mismatch, **gaps)


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("limit", [2**7, 2**15, 2**29, 2**31, 2**52])
def test_scores_on_both_sides_of_each_limit_of_the_lanes(mode, limit):
    x = pair(200)[0][:128]
    for unit in (limit // 128 - 1, limit // 128, limit // 128 + 1):
        scores = {"match": unit or 1, "mismatch": -unit, "gap_open": -unit, "gap_extend": -unit}
        solver, theirs = adp.aligner(mode, **scores), biopython(mode, **scores)
        for a, b in ((x, x), (x, x[1:]), ("A" * 128, "C" * 128), ("A" * 128, "C" * 5)):
            assert solver(a, b).score == theirs.score(a, b)


@pytest.mark.parametrize("mode", ["global", "local", "overlap"])
def test_the_last_row_may_fall_anywhere_in_a_lane_of_any_strip(mode):
    solver, whole = adp.aligner(mode, **DNA), "".join(random.Random(1).choices("ACGT", k=4300))
    flank = "" if mode == "global" else "N" * 40
    for length in (*range(20, 300), *range(4100, 4170)):
        x = whole[:length]
        for a, b in ((x, x + flank), (flank + x, x)):
            assert solver(a, b).score == 2 * length
            assert length > 300 or solver(a, b).best.score == 2 * length


def test_lanes_widen_only_when_they_must():
    solver = adp.aligner("local", **DNA | {"match": 20})
    for length, numbers in ((1400, "relative16"), (1700, "int32")):
        assert solver("A" * length, "A" * length).score == 20 * length
        assert last_kernel(solver) == ("strips", numbers)


def test_a_score_is_exact_up_to_64_bits_and_then_an_error():
    assert grammars.global_affine("A" * 100, "A" * 99, match=2**56 + 1).score == 99 * 2**56 + 94
    with pytest.raises(adp.EvaluationError, match="overflow"):
        _ = grammars.global_affine("A" * 100, "A" * 100, match=2**60).score


@pytest.mark.parametrize("mode", ["global", "local"])
def test_answers_depend_on_neither_threads_nor_memory(mode):
    x, y = pair(9000)
    solver = adp.aligner(mode, **DNA)
    expected = solver(x, y)
    assert expected.score == biopython(mode, **DNA).score(x, y)
    for options in ({"threads": 2}, {"threads": 3, "memory": "12M"}):
        found = solver.using(**options)(x, y)
        assert (found.score, found.count) == (expected.score, expected.count)
        assert found.best == expected.best
        assert found.optimal[expected.count // 3] == expected.optimal[expected.count // 3]


def test_the_scalar_kernel_traces_back_from_checkpoints():
    x, y = pair(1200)
    solver = grammars.global_affine.using(schedule="scalar")
    whole, pieces = solver(x, y), solver.using(memory="8M")(x, y)
    assert (pieces.count, pieces.best) == (whole.count, whole.best)


def test_a_solver_may_be_shared_by_threads():
    pairs = [pair(100 + 40 * k, k) for k in range(12)]
    with ThreadPoolExecutor(4) as pool:
        counts = list(pool.map(lambda each: grammars.global_affine(*each).count, pairs))
    assert counts == [grammars.global_affine(*each).count for each in pairs]


@pytest.mark.parametrize("band", [0, 3, 40])
def test_a_band_means_the_same_to_every_kernel(band):
    solver = grammars.global_affine.using(band=band)
    assert_agree(solver, solver.using(engine="reference"), pair(25), cells=False)
    x, y = pair(2500)
    assert_agree(solver, solver.using(schedule="scalar"), (x, y[300:]), cells=False)


def test_a_total_of_many_digits_is_exact():
    delannoy = sum(math.comb(150, k) * math.comb(170, k) * 2**k for k in range(151))
    assert grammars.edit_distance("a" * 150, "b" * 170).total == delannoy


@pytest.mark.parametrize("algebra", ["floored", "bottleneck"])
def test_a_sum_that_is_held_to_a_bound_runs_in_strips(algebra):
    solver = adp.compile("""
input x, y: int
grammar:
    S -> first(x, y) | both(S, x, y) | one(S, a=x) if a != 3 | one(S, y)
algebra floored: max int
    first(a, b) = -9
    both(s, a, b) = max(0, s + (2 if a == b else -3))
    one(s, a) = max(s - 2, -a)
algebra bottleneck: min int
    first(a, b) = abs(a - b)
    both(s, a, b) = max(s, abs(a - b))
    one(s, a) = max(a // 2, s)
""").using(algebra=algebra)
    chance = random.Random(algebra)
    for lengths in ((25, 40), (50, 17), (33, 33)):
        inputs = [chance.choices(range(9), k=length) for length in lengths]
        assert_agree(solver, solver.using(engine="reference"), inputs)
    assert last_kernel(solver)[0] == "strips"


def test_rows_that_read_the_other_track_are_not_shared_across_a_batch():
    solver = adp.compile("""
input x, y: DNA
grammar:
    S -> empty() | both(S, x, y) | left(S, x) | right(S, y)
algebra worth: max int
    empty() = 0
    both(s, a, b) = s + (2 if a == b else -1)
    left(s, a) = s + len(y) % 3 - start(a) % 2
    right(s, b) = s - len(x) % 4 + start(b) % 3
""")
    chance = random.Random(1)
    members = [related(chance, 3 + k % 9, 2) for k in range(12)]
    assert_batches_agree(solver, solver.using(engine="reference"), members)


@pytest.mark.parametrize(
    "work",
    [
        "adp.grammars.nussinov('GACU' * n).score",
        "adp.grammars.global_affine.using(threads=2)('GACT' * 99 * n, 'GAT' * 99 * n).score",
    ],
)
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_a_running_kernel(work):
    script = f"import adp\nfor n in (9, 9000):\n    print(flush=True)\n    {work}"
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as child:
        assert child.stdout.readline() and child.stdout.readline()
        time.sleep(1)
        child.send_signal(signal.SIGINT)
        try:
            assert "KeyboardInterrupt" in child.communicate(timeout=10)[1]
        finally:
            child.kill()


def test_a_23s_rrna_folds_on_the_vector_path(data):
    records = read_sequences(data / "rna" / "archiveII_23s_full.dbn")
    rna = next(each for each in records if each.name == "23s_B.subtilis")
    assert grammars.nussinov(rna).score == 1122
    assert last_kernel(grammars.nussinov) == ("sweeps", "int16")


def test_a_run_of_weights_is_checked_against_its_array():
    x, y = pair(60)
    scores = np.random.default_rng(1).integers(-4, 5, (len(x), len(y)))
    scores[40, 41] = 2**40
    solver = grammars.position_specific
    found = solver(x, y, pair_scores=scores).score
    assert found == solver.using(engine="reference")(x, y, pair_scores=scores).score > 2**39
    with pytest.raises(adp.Error):
        _ = solver(x, y, pair_scores=scores[:, :-1]).score
