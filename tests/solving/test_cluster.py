"""Batches on executors give the answers of single calls."""

import gzip
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import adp
from adp.solving import cluster
from tests.solving.test_map import CHAIN, assert_same, assert_same_ensembles, sentences, strings

READS = [each + "A" for each in strings(60, longest=30)]


@pytest.fixture(scope="module")
def client():
    from dask.distributed import Client, LocalCluster

    shape = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **shape) as workers, Client(workers) as client:
        yield client


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr(cluster, "_SHORTEST_TASK", 1)
    monkeypatch.setattr(cluster, "_LONGEST_TASK", 1e4)


def fasta(members, end="\n"):
    return "".join(f">r{k} a>b{end}{r[:9]}{end}{r[9:]}{end}" for k, r in enumerate(members))


def test_every_question_runs_on_an_executor(executor):
    solver, reads = adp.aligner(), adp.Batch(READS)
    remote, singles = solver.using(executor=executor), [solver("GATTACA", r) for r in READS]
    assert_same(remote.map("GATTACA", reads), singles)
    assert_same_ensembles(remote.map("GATTACA", reads), singles)
    assert np.array_equal(remote.all_against_all(reads), solver.all_against_all(reads))
    assert remote.all_against_all(adp.Batch([])).shape == (0, 0)
    changed = remote.scores("GATTACA", reads, gap_open=-1)
    assert changed.tolist() == [solver("GATTACA", each, gap_open=-1).score for each in READS]


def test_parameters_travel_with_their_members(executor):
    solver, (words, emits) = adp.compile(CHAIN).bind(move=np.eye(2) / 3), sentences(50)
    remote = solver.using(executor=executor)
    results = remote.map(adp.Batch(words), emit=adp.Batch(emits))
    singles = [solver(w, emit=e) for w, e in zip(words, emits, strict=True)]
    assert_same(results, singles)
    assert_same_ensembles(results, singles, ["emit"])
    masked = remote.scores(adp.Batch([*words, [9]]), emit=adp.Batch([*emits, emits[0]]))
    assert masked.tolist() == [*results.score.tolist(), None]
    empty = remote.map(adp.Batch([]), emit=adp.Batch([]))
    assert (empty.score.dtype, empty.best, empty.ensemble().gradient()["emit"]) == (float, [], [])


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_workers_read_their_own_ranges_of_a_file(executor, end, tmp_path, monkeypatch):
    (tmp_path / "r.fa").write_bytes(fasta(READS, end).encode())
    solver = adp.aligner()
    monkeypatch.delattr(cluster, "parts")
    results = solver.using(executor=executor).map("GATTACA", adp.Batch(tmp_path / "r.fa"))
    assert_same(results, [solver("GATTACA", each) for each in READS])


@pytest.mark.parametrize("cause", ["compressed", "zipped", "unreadable"])
def test_other_files_are_read_here_and_sent(cause, tmp_path, monkeypatch):
    text, read = fasta(READS).encode(), cluster._FileRange.batch
    (tmp_path / "r.fa").write_bytes(gzip.compress(text) if cause == "compressed" else text)
    monkeypatch.setattr(
        cluster._FileRange, "batch", lambda r: read(r._replace(size=0) if r.start > 500 else r)
    )
    solver, reads = adp.aligner(), adp.Batch(tmp_path / "r.fa")
    inputs = reads if cause == "zipped" else "GATTACA", reads
    with ThreadPoolExecutor(2) as pool:
        found = solver.using(executor=pool).scores(*inputs)
    assert found.tolist() == solver.scores(*inputs).tolist() and len(found) == len(READS)


def test_an_error_has_the_number_of_its_member_in_the_whole_batch(executor, tmp_path):
    members = [*READS, "MKO", "A"]
    (tmp_path / "r.fa").write_text(fasta(members))
    solver = adp.aligner().using(executor=executor, alphabet="DNA")
    for reads in (members, tmp_path / "r.fa"):
        with pytest.raises(adp.InputError, match="member 60 of the batch"):
            _ = solver.map("GATTACA", adp.Batch(reads)).best
    with pytest.raises(adp.InputError, match="member 60 of the batch"):
        solver.all_against_all(adp.Batch(members))


def test_dask_is_sent_a_solver_and_a_batch_only_once(client, monkeypatch):
    solver, reads = adp.aligner().using(executor=client), adp.Batch(READS)
    solver.scores("GATTACA", reads)
    monkeypatch.delattr(cluster, "_same")
    assert solver.scores("CATTAGA", reads).tolist() == [solver("CATTAGA", r).score for r in READS]


def test_a_cluster_loses_nothing_when_a_worker_is_killed(client):
    solver, members = adp.aligner(), adp.Batch(READS * 10)
    victim, _ = client.run(os.getpid).values()
    parts = solver.using(executor=client).stream_scores("GATTACA", members)
    found = [next(parts) for _ in range(5)]
    os.kill(victim, signal.SIGKILL)
    found += parts
    assert np.array_equal(np.concatenate(found), solver.scores("GATTACA", members))
