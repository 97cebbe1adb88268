import os
import resource
import subprocess
import sys

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import adp
from adp import blas, machine, settings
from adp.solving.batches import _gathered, joined

MB = 1 << 20
V2 = "30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
V1 = "31 20 0:27 {} {} rw - cgroup cgroup rw,cpu,memory\n"
CGROUPS = {
    "version 2, at the top": ("0::/", V2, {"sys/fs/cgroup/memory.max": 64 * MB}),
    "version 2, above the process": (
        "0::/slurm/job:1/step",
        V2,
        {
            "sys/fs/cgroup/slurm/memory.max": 99 * MB,
            "sys/fs/cgroup/slurm/job:1/memory.max": 64 * MB,
            "sys/fs/cgroup/slurm/job:1/step/memory.max": "max",
            "sys/fs/cgroup/slurm/other/memory.max": MB,
        },
    ),
    "version 2, throttled": ("0::/job", V2, {"sys/fs/cgroup/job/memory.high": 64 * MB}),
    "version 1, with no list of mounts": (
        "5:pids:/other\n4:memory:/job/step\n0::/",
        "",
        {
            "sys/fs/cgroup/memory/job/step/memory.limit_in_bytes": 2**63 - 4096,
            "sys/fs/cgroup/memory/job/memory.limit_in_bytes": 64 * MB,
            "sys/fs/cgroup/memory/other/memory.limit_in_bytes": MB,
        },
    ),
    "version 1, with a subtree mounted elsewhere": (
        "4:cpu,memory:/docker/abc/job",
        V2 + V1.format("/docker/abc", r"/my\040groups"),
        {"my groups/job/memory.limit_in_bytes": 64 * MB},
    ),
    "version 1, with the limit out of sight": (
        "4:memory:/",
        V1.format("/", "/groups"),
        {"groups/memory.stat": f"cache 0\nhierarchical_memory_limit {64 * MB}\nrss 7"},
    ),
}


@pytest.fixture
def fake_files(tmp_path, monkeypatch):
    monkeypatch.delenv("ADP_MEMORY", raising=False)
    monkeypatch.setattr(machine, "_ROOT", tmp_path)
    monkeypatch.setattr(resource, "getrlimit", lambda _: (resource.RLIM_INFINITY,) * 2)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


@pytest.mark.parametrize(("own", "mounts", "limits"), CGROUPS.values(), ids=CGROUPS)
def test_the_budget_is_half_of_the_lowest_cgroup_limit(fake_files, own, mounts, limits):
    fake_files({"proc/self/cgroup": own, "proc/self/mountinfo": mounts, **limits})
    assert settings.memory_budget() == 32 * MB


@pytest.mark.parametrize(("kind", "half"), [(resource.RLIMIT_AS, 300), (resource.RLIMIT_DATA, 350)])
def test_the_budget_is_half_of_what_a_resource_limit_leaves(fake_files, monkeypatch, kind, half):
    fake_files({"proc/self/status": "VmSize:\t  204800 kB\nVmData:\t  102400 kB"})
    monkeypatch.setattr(
        resource, "getrlimit", lambda asked: (800 * MB if asked == kind else -1, -1)
    )
    assert settings.memory_budget() == half * MB


def test_a_system_that_tells_nothing_still_has_a_budget(fake_files, monkeypatch):
    monkeypatch.delattr(os, "sysconf")
    assert settings.memory_budget() == 2048 * MB
    assert adp.find("TTA", "GATTACA") == [(2, 5, 0)]


def test_a_long_alignment_keeps_within_ulimit(memory_caps):
    script = """
import os, resource
resource.setrlimit(resource.RLIMIT_AS, (800 << 20, 800 << 20))
del os.sysconf
import adp.blas
adp.blas.start_no_threads()
x = "GATTACAGGC" * 1000
print(adp.aligner().using(schedule="scalar")(x, x[10:]).best.score)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "19957\n", done.stderr


LARGE_ANSWERS = {
    "find": lambda: adp.find("A", "A" * 10_000_000),
    "find, by cost": lambda: adp.find("A", "A" * 100_000, method="sellers"),
    "find, on two strands": lambda: adp.find("AT", "AT" * 15_000, strand="both"),
    "all_against_all": lambda: adp.aligner().all_against_all(adp.Batch(["ACGT"] * 4000)),
    "kmer_distances": lambda: adp.msa.kmer_distances(["ACGT"] * 400),
    "kimura_distances": lambda: adp.msa.kimura_distances(["ACGT"] * 400),
    "positions": lambda: adp.text.SuffixArray("A" * 70_000).find("A"),
    "q-grams": lambda: adp.text.qgram_profile("".join(map(str, range(10_000))), 20),
}


@pytest.mark.parametrize("job", LARGE_ANSWERS.values(), ids=LARGE_ANSWERS)
def test_an_answer_past_the_budget_is_refused(monkeypatch, job):
    monkeypatch.setenv("ADP_MEMORY", "1M")
    with pytest.raises(
        adp.LimitError, match=r"(matches|scores|distances|positions|q-grams).*budget"
    ):
        job()


def test_an_answer_within_the_budget_is_whole(monkeypatch):
    monkeypatch.setenv("ADP_MEMORY", "1M")
    assert len(adp.find("AT", "AT" * 15_000)) == 15_000
    assert adp.text.qgram_profile("AT" * 15_000, 2) == {"AT": 15_000, "TA": 14_999}


def test_a_matrix_obeys_the_budget_of_its_solver():
    with pytest.raises(adp.LimitError, match="4,000 by 4,000"):
        adp.aligner().using(memory="10M").all_against_all(adp.Batch(["ACGT"] * 4000))


def test_rows_are_gathered_with_their_masks_and_their_large_numbers():
    rows = [np.array([1, 2]), np.ma.array([3, 4], mask=[1, 0]), np.array([2**70]), np.array([5])]
    assert _gathered(rows, 6).tolist() == joined(rows).tolist() == [1, 2, None, 4, 2**70, 5]


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_blas_has_one_thread_until_the_last_job_ends():
    # Other tests may have loaded more libraries, such as SciPy's own.
    blas._libraries.cache_clear()

    def interrupt(*_):
        raise InterruptedError(blas_threads())

    if not blas_threads():
        pytest.skip("this NumPy has no BLAS whose threads can be set")
    with threadpool_limits(2):
        with pytest.raises(InterruptedError) as stop:
            adp.msa.align(["VIEQLA", "VINLA", "VINQLA"], progress=interrupt)
        assert (stop.value.args[0], blas_threads()) == ({1}, {2})
        first, second = blas.one_thread(), blas.one_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert blas_threads() == {1}
        assert blas_threads() == {2}


def test_a_job_runs_where_the_libraries_cannot_be_listed(monkeypatch, tmp_path):
    monkeypatch.setattr(blas, "_libraries", (tmp_path / "no such file").read_text)
    assert blas.one_thread()(sum)([1, 2]) == 3
