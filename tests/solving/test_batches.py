import json
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import adp
from adp import grammars
from adp.solving import batch
from tests.codegen.agreement import assert_batches_agree

LOCAL = {"mode": "local", "matrix": "BLOSUM62", "gap_open": -11, "gap_extend": -1}


def proteins(count, longest=120):
    chance = random.Random(count)
    letters = "ACDEFGHIKLMNPQRSTVWY"
    return ["".join(chance.choices(letters, k=chance.randrange(longest))) for _ in range(count)]


def test_members_that_overflow_narrow_lanes_are_done_again():
    solver, members = adp.aligner(**LOCAL), [*proteins(150), *["W" * 3500] * 7, "W" * 20]
    for query in (members[3], "W" * 3100):
        scores = solver.scores(query, adp.Batch(members))
        assert scores.tolist() == [solver(query, each).score for each in members]
    assert scores.max() == 11 * 3100


@pytest.mark.parametrize("mode", ["local", "global", "overlap"])
def test_zipped_and_fixed_inputs_give_the_scores_of_single_calls(mode):
    solver, members = adp.aligner(**LOCAL | {"mode": mode}), [p + "ELK" for p in proteins(140)]
    assert_batches_agree(solver, solver, list(zip(members[::2], members[1::2], strict=True)))


def test_any_grammar_takes_a_batch():
    rnas = ["GGGAAAUCC", "", "GACUCGAGUU" * 4]
    expected = [grammars.nussinov(each).score for each in rnas]
    assert grammars.nussinov.using(threads=2).scores(adp.Batch(rnas)).tolist() == expected


def test_a_member_that_derives_nothing_is_masked():
    solver = adp.compile(
        "input x: text\ngrammar:\n    S -> two(x{2})\nalgebra one: max int\n    two(r) = 1"
    ).using(engine="reference")
    assert solver.scores(adp.Batch(["ab", "abc"])).tolist() == [1, None]


def test_all_against_all_has_the_first_track_in_its_rows():
    solver, members = adp.aligner(**LOCAL), proteins(20)
    expected = [[solver(x, y).score for y in members] for x in members]
    assert solver.all_against_all(adp.Batch(members)).tolist() == expected
    assert solver.all_against_all(adp.Batch([])).shape == (0, 0)


def test_threads_and_executors_change_nothing():
    solver, members = adp.aligner(**LOCAL), adp.Batch(proteins(1300))
    expected = solver.scores("MKVLAWHEAGKW", members)
    with ThreadPoolExecutor(2) as pool:
        for options in ({"threads": 3}, {"executor": pool}):
            assert np.array_equal(solver.using(**options).scores("MKVLAWHEAGKW", members), expected)


def test_a_file_is_read_a_part_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "_RECORDS_A_PART", 40)
    solver, members = adp.aligner(**LOCAL), [each + "L" for each in proteins(100)]
    (tmp_path / "p.fa").write_text("".join(f">p{k}\n{each}\n" for k, each in enumerate(members)))
    parts = list(solver.stream_scores("MKVLAW", adp.Batch(tmp_path / "p.fa")))
    assert list(map(len, parts)) == [40, 40, 20]
    assert np.array_equal(np.concatenate(parts), solver.scores("MKVLAW", adp.Batch(members)))


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: grammars.nussinov.scores(adp.Batch(["GC", "GXC"])), "member 1 .*'X'"),
        (lambda: grammars.nussinov.scores("GC"), "needs an adp.Batch"),
        (lambda: grammars.lcs.scores(adp.Batch(["a"]), adp.Batch([])), "equally long"),
        (lambda: grammars.hamming.scores("ab", adp.Batch(["ab", "abc"])), "y has length 3"),
        (lambda: adp.Batch("ACGT"), "no file 'ACGT'"),
        (lambda: adp.Batch({"a", "b"}), "not set"),
    ],
)
def test_a_faulty_batch_is_named(ask, cause):
    with pytest.raises(adp.InputError, match=cause):
        ask()


def test_the_command_line_streams_a_file_of_records(cli, tmp_path):
    (tmp_path / "words.fa").write_text(">a\nkitten\n>b\nsitting\n")
    done = cli("run", "edit_distance", "sitting", "words.fa", "--json")
    assert [(each["names"][1], each["score"]) for each in json.loads(done.stdout)] == [
        ("a", 3),
        ("b", 0),
    ]
