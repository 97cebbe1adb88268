"""A Result is safe under threads, Ctrl-C and fork."""

import os
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import adp


def random_pair(length):
    rng = random.Random(length)
    return ["".join(rng.choices("ACGT", k=length)) for _ in range(2)]


QUESTIONS = {
    "within": lambda result: result.within(4).size,
    "top": lambda result: [each.rows for each in result.top(20)],
    "count": lambda result: (result.count, result.total, result.best.cigar),
    "draws": lambda result: [each.rows for each in result.ensemble().sample(3, seed=1)],
}


@pytest.fixture
def eager_switching():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(before)


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
@pytest.mark.parametrize("match", [2, 7 / 3])
def test_threads_that_share_a_result_get_what_one_thread_gets(eager_switching, question, match):
    solver, pair = adp.aligner(match=match), random_pair(60)
    expected = question(solver(*pair))
    with ThreadPoolExecutor(4) as pool:
        for _ in range(3):
            assert list(pool.map(question, [solver(*pair)] * 4)) == [expected] * 4


def test_threads_can_share_a_lazy_sequence_over_recomputed_tiles(eager_switching):
    solver, pair = adp.aligner(), random_pair(600)
    expected, shared = solver(*pair).top(30)[29], solver(*pair).top(30)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(shared.__getitem__, [29] * 4)) == [expected] * 4


def interrupted(work, after):
    """Raises KeyboardInterrupt at that line of the work. Tells whether it got so far."""
    lines = count()

    def trace(frame, event, _):
        if event == "line" and next(lines) == after:
            raise KeyboardInterrupt
        return trace if "adp" in frame.f_globals.get("__name__", "") else None

    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


@pytest.mark.parametrize("question", QUESTIONS.values(), ids=QUESTIONS)
@pytest.mark.parametrize("match", [2, 7 / 3])
def test_an_interrupted_question_can_be_asked_again(question, match):
    solver, pair = adp.aligner(match=match), random_pair(8)
    expected, after = question(solver(*pair)), 0
    while interrupted(lambda: question(result), after) if (result := solver(*pair)) else None:
        assert question(result) == expected, after
        after += 1 + after // 12
    assert after > 50


def test_an_interrupted_iteration_goes_on_where_it_stopped():
    solutions = adp.align(*random_pair(12)).within(4)
    iterator, found = iter(solutions), []
    for after in range(0, 400, 7):
        if not interrupted(lambda: found.append(next(iterator, None)), after) and not found[-1]:
            break
    assert [*filter(None, found), *iterator] == list(solutions)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_of_fork_answers_while_a_thread_of_its_parent_was_answering():
    pair, busy = random_pair(30), adp.align(*random_pair(20_000))
    expected = [question(adp.align(*pair)) for question in QUESTIONS.values()]
    score = adp.align(*random_pair(20_000)).score
    thread = threading.Thread(target=lambda: (busy.score, busy.count))
    thread.start()
    if not (child := os.fork()):
        signal.alarm(60)
        found = [question(adp.align(*pair)) for question in QUESTIONS.values()]
        os._exit(found != expected or busy.best.score != score)
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
