"""`adp run` and `adp list`, in this process so that the tests stay quick."""

import json
import shlex
import sys
import warnings

import numpy as np
import pytest

from adp.cli import main
from adp.errors import LimitError
from adp.solutions.ensembles.ensemble import Ensemble
from tests.language.test_expressions import GAMMA
from tests.model.test_dicts import LETTERS
from tests.model.test_vectors import WARPING
from tests.solutions.problems import SOURCES

WORDS = """
input words: token
param bonus: float[,] = [[0]]
param strict: bool = False
grammar:
    S -> end() | word(S, w=words) if not strict or w == "the"
algebra score: max float
    end() = bonus[len(bonus) - 1, 0]
    word(s, w) = s + (w == "the")
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the output of a command line, or its message if it must end with another `code`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    for name, source in {**SOURCES, "words": WORDS}.items():
        (tmp_path / f"{name}.adp").write_text(source)
    (tmp_path / "two.fa").write_text(">a\nGATTACA\n>b\ngatca\n")
    (tmp_path / "three.fa").write_text(">p\nGAT\n>q\nGATCA\n>r\nA\n")

    def run(line, code=0):
        words = shlex.split(line)
        engine = ["--engine", "reference"] * (words[0] == "run")
        monkeypatch.setattr(sys, "argv", ["adp", *words, *engine])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert stop.value.code == code, err
        return err if code else json.loads(out) if "--json" in words else out

    digits = sys.get_int_max_str_digits()
    yield run
    sys.set_int_max_str_digits(digits)


def test_the_score_the_count_and_one_solution(run):
    assert run("run gotoh.adp GATTACA GATCA --count").splitlines() == [
        *("score: 3", "count: 1", "x 0 GATTACA 7", "    |||  ||", "y 0 GAT--CA 5")
    ]
    best = {
        "score": 3,
        "rows": ["GATTACA", "GAT--CA"],
        "spans": [[0, 7], [0, 5]],
        "cigar": "3=2D2=",
    }
    assert run("run gotoh.adp GATTACA GATCA --json") == {"score": 3, "best": best}
    assert run("run edit_distance kitten sitting --score-only") == "score: 3\n"
    assert "derives nothing" in run("run chain.adp 4")


@pytest.mark.parametrize(
    ("flags", "scores"),
    [
        ("--all", [4, 4, 4]),
        ("--index -1", [4]),
        ("--index 1:10**20", [4, 4]),
        ("--top 4", [4, 4, 4, 3]),
        ("--within 1", [4] * 3 + [3] * 35),
        ("--within 0 --top 5", [4, 4, 4]),
        ("--sample 2 --seed 1", [4, 4]),
        ("--sample 2 --seed 1 --temperature 0.01", [4, 4]),
    ],
)
def test_lists_of_solutions(run, flags, scores):
    found = run(f"run fold.adp GACUCGAGUU {flags} --json")["solutions"]
    assert [each["score"] for each in found] == scores
    text = run(f"run fold.adp GACUCGAGUU {flags}")
    assert text.count("# score") == len(scores)
    assert all(each["structure"] in text for each in found)


def test_the_other_answers(run):
    line = "run fold.adp GAC --total --evaluate 'depth * count' --marginals pair --gradient"
    line += " --table S --through S --additional-cost S"
    found, paired = run(f"{line} --json"), np.e / (1 + np.e)
    assert (found["total"], found["evaluate"]) == (2, {"depth * count": [[1, 1]]})
    assert found["log_z"] == pytest.approx(np.log(1 + np.e))
    assert found["marginals"]["pair"][0][2] == found["gradient"]["bonus"] == pytest.approx(paired)
    assert found["table"]["S"][1] == [None, 0, 0, 0]
    assert found["additional_cost"]["S"][0] == [0, 1, 1, 0]
    assert found["through"]["S"][0] == [1, 0, 0, 1]
    assert f"marginals pair:\n0\t2\t{paired:.12g}\n" in run(line)


@pytest.mark.parametrize("cutoff", [0, 0.001, 0.1, 2])
def test_marginals_that_reach_the_cutoff_are_listed_by_place(run, cutoff):
    line = f"run fold.adp GACUCGAGUU --marginals pair --cutoff {cutoff}"
    dense = np.array(run(f"{line} --json")["marginals"]["pair"])
    rows = [each.split("\t") for each in run(line).splitlines()[3:]]
    assert [[int(i), int(j)] for i, j, _ in rows] == np.argwhere(dense >= cutoff).tolist()
    assert [float(each[2]) for each in rows] == pytest.approx(dense[dense >= cutoff])


def test_listed_marginals_need_no_dense_array(run, monkeypatch):
    def refuse(*_):
        raise LimitError("no room for the array")

    monkeypatch.setattr(Ensemble, "_check_room", refuse)
    assert "marginals pair:\n0\t2\t" in run("run fold.adp GAC --marginals pair")
    assert "no room" in run("run fold.adp GAC --marginals pair --json", code=3)


@pytest.mark.parametrize("values", ["4,5,6,3,7", "'[4, 5, 6, 3, 7]'", "values.txt", "values.npy"])
def test_arrays_come_as_lists_or_files(run, tmp_path, values):
    (tmp_path / "values.txt").write_text("# values\n4 5\n6\t3,7\n")
    np.save(tmp_path / "values.npy", [4, 5, 6, 3, 7])
    assert run(f"run knapsack.adp 3,4,5,2,6 -p value={values} -p capacity=10 --json")["score"] == 13
    assert run(f"run chain.adp {values} --json")["score"] == 234


def test_tokens_truths_and_matrices(run, tmp_path):
    (tmp_path / "text.txt").write_text("the cat\nthe end\n")
    assert run("run words.adp text.txt -p 'bonus=1,2;0.5,4' --json")["score"] == 2.5
    assert run("run words.adp 'the cat' -p strict=true --json")["score"] is None
    assert run("""run words.adp '["the cat", "the"]' --json""")["score"] == 1
    found = run("run local_affine NVLEQ QVLEN -p matrix=BLOSUM62 -p gap_open=-11 --json")
    assert (found["score"], found["best"]["spans"]) == (13, [[1, 4], [1, 4]])


def test_many_records_make_a_batch(run):
    assert run("run gotoh.adp two.fa GATCA") == "x\ty\tscore\na\tsequence\t3\nb\tsequence\t10\n"
    assert [each["score"] for each in run("run gotoh.adp two.fa two.fa --json")] == [14, 10]
    assert run("run gotoh.adp two.fa --all-against-all") == "\ta\tb\na\t14\t3\nb\t3\t10\n"
    counted = run("run gotoh.adp two.fa GATCA --count --json")
    assert [(each["names"][0], each["count"]) for each in counted] == [("a", 1), ("b", 1)]
    assert run("run gotoh.adp two.fa GATCA --best").count("> ") == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gotoh.adp ACGT", "takes 2 input(s)"),
        ("gotho.adp A A", "did you mean 'gotoh.adp'"),
        ("gotoh.adp A A -p mtch=1", "did you mean 'match'"),
        ("gotoh.adp A A -p match", "NAME=VALUE"),
        ("gotoh.adp A A -p match=two", "takes a number, not 'two'"),
        ("gotoh.adp A A --all --top 2", "give one"),
        ("gotoh.adp A A --index 1e3", "there is no solution 1000 among 1"),
        ("gotoh.adp A A --index first", "--index takes"),
        ("gotoh.adp A missing.fa", "no such file"),
        ("gotoh.adp two.fa three.fa", "two.fa ends after 2 records"),
        ("gotoh.adp two.fa AC1 --count", "a, sequence: the input 'y' has '1'"),
        ("chain.adp dims.txt", "takes numbers or the name of a file"),
        ("fold.adp two.fa --all-against-all", "two tracks"),
    ],
)
def test_mistakes_are_explained(run, line, message):
    assert message in run(f"run {line}", code=1)


def test_list(run):
    entries = {each["name"]: each for each in run("list --json")}
    assert entries["nussinov"]["summary"] in run("list")
    assert "grammar:" in run("list nussinov")
    assert "did you mean 'nussinov'" in run("list nusinov", code=1)


def test_dicts_texts_and_vectors_are_read(run, tmp_path):
    (tmp_path / "letters.adp").write_text(LETTERS)
    (tmp_path / "warping.adp").write_text(WARPING)
    (tmp_path / "pairs.tsv").write_text("AU\t4\nCG 1\n")
    for pairs in ("AU:4,CG:1", """'{"AU": 4, "CG": 1}'""", "pairs.tsv"):
        line = f"run letters.adp AU -p pairs={pairs} -p motif=C"
        assert run(f"{line} --json")["score"] == 11
    assert "gradient pairs:\nAU\t0.99" in run(f"{line} --gradient")
    assert "not 'AU'" in run("run letters.adp AU -p pairs=AU", 1)
    assert "'AU' twice" in run("run letters.adp AU -p pairs=AU:1,AU:2", 1)
    found = run("run warping.adp '0,0;3,4' 3,4 --gradient --json")
    assert (found["score"], np.round(found["gradient"]["y"], 6).tolist()) == (5, [[-0.6, -0.8]])


def test_a_grammar_with_no_input_takes_only_parameters(run, tmp_path):
    (tmp_path / "gamma.adp").write_text(GAMMA)
    assert run("run gamma.adp -p a=2 --json")["score"] == pytest.approx(np.pi)
    assert "takes 0 input(s)" in run("run gamma.adp 3 -p a=2", 1)
    assert "takes 2 input(s)" in run("run gotoh.adp", 1)
