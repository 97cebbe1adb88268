"""Batches with one member in each lane, for grammars that the strips do not take."""

import random
import signal
from pathlib import Path

import pytest
from hypothesis import given

import adp
from adp import cache, grammars
from adp.codegen.build import kernels, toolchain
from adp.codegen.runtime.tables import VALUED
from adp.codegen.schedules import inter_sequence
from adp.codegen.schedules.inter_sequence import grouping
from adp.engines.compiled import members as one_by_one
from tests.codegen import random_grammars
from tests.codegen.agreement import assert_batches_agree, runner_of
from tests.codegen.test_generated_grammars import DRAWS, LENGTHS, bound, drawn_inputs, draws, seeds

pytestmark = pytest.mark.filterwarnings("ignore::adp.Warning")

# The best stretch, which ends before the last number and cannot hold a 7.
STRETCH = """\
input x: int
grammar:
    Whole -> found(Run, x{0,}) | closed(Run, last=x) if 5 // (last - 9) < 0
    Run   -> begin(x{0,}, a=x) if a != 7 and end(a) < len(x) | more(Run, a=x) if a != 7
algebra gain: max int
    found(r, rest) = r
    closed(r, last) = r + 1
    begin(before, a) = a
    more(r, a) = r + a
"""


@pytest.fixture
def eager(monkeypatch):
    """Any batch is worth its lanes."""
    monkeypatch.setattr(inter_sequence, "_WORTH_A_BUILD", 0)
    monkeypatch.setattr(grouping, "_CALL", 1e12)


@pytest.fixture
def singly(monkeypatch):
    """The codes of the members that ran one at a time."""
    found, run_singly = [], one_by_one.run_singly

    def noting(runner, job, members, ask):
        found.extend(job.tracks[0][k].tolist() for k in one_by_one.unsolved(job, members))
        run_singly(runner, job, members, ask)

    monkeypatch.setattr(one_by_one, "run_singly", noting)
    return found


def rnas(count, shortest, longest):
    chance = random.Random(count)
    lengths = (chance.randint(shortest, longest) for _ in range(count))
    return ["".join(chance.choices("ACGU", k=length)) for length in lengths]


def calls(solver, members):
    return [solver(each).score for each in members]


@pytest.mark.parametrize("options", [{}, {"threads": 3}, {"cpu": "baseline"}])
def test_short_members_of_any_lengths_share_vectors_and_long_ones_do_not(options, singly):
    members = rnas(3200, 0, 60) + rnas(32, 500, 510)
    scores = grammars.nussinov.using(**options).scores(adp.Batch(members))
    assert scores.tolist() == calls(grammars.nussinov, members)
    assert len(singly) == 32 and min(map(len, singly)) >= 500


@pytest.mark.usefixtures("eager")
def test_each_member_gets_lanes_that_hold_it_and_errors_stay_its_own(singly):
    solver, chance = adp.compile(STRETCH), random.Random(1)
    members = [chance.choices([-3, -1, 2, 7], k=chance.randrange(9)) for _ in range(96)]
    # A fifth of the room below zero is the most that a cell of this grammar may hold.
    for zone in (2**15 // 5, 2**29 // 5):
        members += [
            [s * (zone // 2), s * (zone // 2 + d), 7] for s in (1, -1) for d in range(-4, 4)
        ]
        members += [[zone // 2] * n for n in range(5, 13)]
    expected = calls(solver.using(engine="reference"), members)
    assert solver.scores(adp.Batch(members)).tolist() == expected
    assert None in expected and not singly
    with pytest.raises(adp.EvaluationError) as alone:
        _ = solver([2, 9]).score
    with pytest.raises(adp.EvaluationError) as together:
        solver.scores(adp.Batch([*members, [2, 9]]))
    assert str(together.value) == f"member {len(members)} of the batch: {alone.value}"
    # The one more member leaves the shortest without a vector.
    assert singly == [[], [2, 9]]


@pytest.mark.parametrize("algebra", ["viterbi", "forward"])
@pytest.mark.usefixtures("eager")
def test_probabilities_may_be_zero_or_underflow(algebra, singly):
    model = adp.load(Path(__file__).parents[2] / "examples" / "hidden_markov.adp").bind(
        initial=[0.7, 0.3, 0],
        transition=[[0.9, 0.1, 0], [0, 0.6, 0.4], [0.2, 0, 0.8]],
        emission=[[0.9, 0.1, 0, 0], [0.3, 0.7, 1e-200, 0], [0, 0.5, 0.5, 0]],
    )
    solver, chance = model.using(algebra=algebra), random.Random(2)
    members = [chance.choices([0, 1], k=chance.randint(1, 12)) for _ in range(64)]
    members += [[3] * 13, [2] * 13, [1, 2] * 7, *[[0, 2] * 7] * 5]
    scores = solver.scores(adp.Batch(members)).tolist()
    for found, expected in zip(
        scores, calls(solver.using(engine="reference"), members), strict=True
    ):
        assert found == (expected and pytest.approx(expected, rel=1e-12, abs=0))
    assert len(singly) == (8 if algebra == "forward" else 0)
    assert solver.using(threads=4, memory="32K").scores(adp.Batch(members)).tolist() == scores


@pytest.mark.parametrize(
    "family", ["gaps", "nested", "indexed", "three tracks", "wild"][: DRAWS + 1]
)
@pytest.mark.usefixtures("eager")
@draws(DRAWS)
@given(seed=seeds)
def test_generated_grammars_agree_with_the_reference(family, seed):
    rng, lengths = random.Random(f"{family}{seed}"), LENGTHS[family][0]
    drawn, solver = random_grammars.grammar(rng, family)
    own = bound(rng, drawn, solver, max(lengths))
    members = [drawn_inputs(rng, drawn, lengths) for _ in range(40)]
    assert_batches_agree(own, own.using(engine="reference"), members)


@pytest.mark.parametrize("cause", ["few", "memory", "compiler", "package"])
def test_members_run_singly_where_lanes_are_not_to_be_had(
    cause, singly, monkeypatch, tmp_path, request
):
    solver = adp.load(Path(grammars.__file__).with_name("nussinov.adp"))
    members = rnas(640, 200, 200) if cause == "memory" else rnas(3000, 40, 50)
    expected, kernel = calls(solver, members), kernels.load

    def missing(plan, *rest):
        if plan.schedule.name == "inter-sequence":
            raise toolchain.NoCompiler("no C compiler was found")
        return kernel(plan, *rest)

    if cause == "few":
        members, expected = members[:100], expected[:100]
    elif cause == "memory":
        # One member's tables fit, and those of a vector of members do not.
        solver = solver.using(memory="550K", threads=1)
        request.getfixturevalue("eager")
    elif cause == "compiler":
        monkeypatch.setattr(kernels, "load", missing)
    else:
        for name, data in kernels.source_files(runner_of(solver).candidates_plan).items():
            (tmp_path / name).write_bytes(data)
        monkeypatch.setattr(cache, "SHIPPED", [*cache.SHIPPED, tmp_path])
    assert solver.scores(adp.Batch(members)).tolist() == expected
    assert len(singly) == len(members)


@pytest.mark.usefixtures("eager")
def test_ctrl_c_stops_a_group_that_is_running(monkeypatch):
    run, seen = inter_sequence.batches.run, []

    def interrupted(bound, job, *rest):
        seen.append(job.outcomes)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        run(bound, job, *rest)

    monkeypatch.setattr(inter_sequence.batches, "run", interrupted)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            grammars.nussinov.using(threads=1).scores(adp.Batch(rnas(8, 2000, 2000)))
    finally:
        signal.signal(signal.SIGVTALRM, before)
    assert VALUED not in seen[0]
