import os
import signal
import subprocess
import sys
from fnmatch import fnmatch
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# These build many kernels, for paths that a quicker test also takes. `make test-all` runs them.
THOROUGH = [
    "test_processors.py::*avx2*",
    "test_large_grammars.py::*agrees_with_the_reference*nested*",
    "test_large_grammars.py::test_any_code_can_be_rolled*indexed*",
    "test_limits.py::test_a_large_grammar_is_answered*past*",
    "test_natural_forms.py::*changes_no_answer*lists*",
    "test_natural_forms.py::*changes_no_answer*by state*",
    "test_rewrites.py::test_shared_splits_in_an_ensemble",
    "test_rewrites.py::test_skipped_splits*mirrored*",
    "test_rewrites.py::test_skipped_splits*zuker*",
    "test_truth_values.py::test_two_tracks*min*",
    "test_data_order.py::test_every_question*turning*",
    "test_data_order.py::test_every_question*profile*",
    "test_map.py::test_alignments*scoring2*",
    "test_map.py::test_alignments*scoring3*",
    "test_narrow_lanes.py::test_scores_far_past*overlap*",
    "test_cluster.py::test_a_cluster_loses_nothing*",
    "test_generated_grammars.py::test_the_reference_agrees_with_brute_force?80?",
    "test_generated_grammars.py::test_the_reference_agrees_with_brute_force?120?",
]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(fnmatch(item.nodeid, f"*/{pattern}") for pattern in THOROUGH):
            item.add_marker("thorough")


@pytest.fixture(scope="session")
def data():
    """The folder of real data beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the real data in ../shared/data is absent")
    return SHARED / "data"


@pytest.fixture
def ctrl_c():
    """A shell starts its background jobs with Ctrl-C ignored, and Python leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def memory_caps():
    if sys.platform != "linux" or "libasan" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("only Linux enforces a cap on memory, and a sanitizer cannot start under one")


@pytest.fixture
def cli(tmp_path):
    """Runs `adp ARGUMENTS...` in an empty folder and returns the finished process."""

    def run(*arguments, stdin="", env=None):
        return subprocess.run(
            [sys.executable, "-m", "adp", *map(str, arguments)],
            input=stdin,
            capture_output=True,
            text=True,
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            check=False,
        )

    return run
