import json

import pytest

FAMILY = ">c third\nVIEQLA\n>a\nvin-la\n>b\nVINQLA\n"
ALIGNED = ">c third\nVIEQLA\n>a\nVIN-LA\n>b\nVINQLA\n"


@pytest.fixture
def family(tmp_path):
    (tmp_path / "in.fa").write_text(FAMILY)
    return "in.fa"


def test_standard_input_to_standard_output(cli):
    done = cli("msa", "-", stdin=FAMILY)
    assert (done.returncode, done.stdout, done.stderr) == (0, ALIGNED, "")


def test_files_trees_and_comparison(cli, family, tmp_path):
    done = cli("msa", family, "-o", "out.aln", "-m", "fast", "--tree-output", "tree.nwk")
    assert (done.returncode, done.stdout) == (0, "")
    assert (tmp_path / "out.aln").read_text().startswith("CLUSTAL")
    facts = json.loads(cli("msa", family, "--tree", "tree.nwk", "--json").stdout)
    assert (facts["method"], facts["alphabet"]) == ("posterior", "protein")
    assert facts["tree"] == (tmp_path / "tree.nwk").read_text().strip()
    (tmp_path / "other.fa").write_text(ALIGNED.replace("VIN-", "VI-N"))
    done = cli("msa", "other.fa", "--compare", "out.aln")
    assert done.stdout == "sp\t0.875\ntc\t0.8333\npairs\t16\ncolumns\t6\n"


def test_counting_optima(cli):
    done = cli("msa", "-", "--unit-costs", "--count", "--alphabet", "text", stdin="BCACD\nDBADAD\n")
    assert done.stdout == "score\t-4\ncount\t7\n"


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--tree", "(a,b,z);"], 1, "the tree lacks 'c'"),
        (["--gap-open", "10"], 1, "zero or negative"),
        (["--method", "table", "--memory", "1K"], 3, "use the method 'astar'"),
        (["--tree-output", "in.fa"], 1, "also another"),
        (["--tree-output", "missing/tree.nwk"], 1, "folder does not exist"),
        (["--compare", "out.fa"], 1, "also another"),
    ],
)
def test_a_failure_leaves_the_old_output(cli, family, tmp_path, arguments, code, message):
    (tmp_path / "out.fa").write_text(ALIGNED.lower())
    done = cli("msa", family, "-o", "out.fa", *arguments)
    assert done.returncode == code and message in done.stderr
    assert (tmp_path / "out.fa").read_text() == ALIGNED.lower()
    assert (tmp_path / family).read_text() == FAMILY
