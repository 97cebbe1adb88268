"""`adp run` and `adp align` print the same whether they solve records in batches or singly."""

import shlex
import sys
import warnings

import pytest

from adp.cli import main, mapping
from adp.solving.solver import Solver
from tests.solving.test_map import strings


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives a command's exit code and output, and the size of each batch that it solved."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    monkeypatch.setattr(mapping, "_LETTERS_FOR_LANES", 0)
    files = {"x": strings(3, longest=20), "y": strings(20), "bad": [*strings(9), "A%", "A"]}
    for name, members in files.items():
        records = (f">{name}{k}\nG{each}\n" for k, each in enumerate(members))
        (tmp_path / f"{name}.fa").write_text("".join(records))
    sizes, plain_map = [], Solver.map

    def noting(*arguments):
        sizes.append(len(results := plain_map(*arguments)))
        return results

    def run(line, letters):
        monkeypatch.setattr(mapping, "_LETTERS_PER_CHUNK", letters)
        monkeypatch.setattr(sys, "argv", ["adp", *shlex.split(line)])
        sizes.clear()
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr()), list(sizes)

    monkeypatch.setattr(Solver, "map", noting)
    digits = sys.get_int_max_str_digits()
    yield run
    sys.set_int_max_str_digits(digits)


@pytest.mark.parametrize(
    "line",
    [
        "align x.fa y.fa",
        "align y.fa --score-only",
        "align y.fa y.fa --paired --count --json",
        "align x.fa y.fa --score-only --count --strand both",
        "align x.fa y.fa --format sam --mode local --strand both --min-score 6",
        "align x.fa y.fa --best --limit 2 --format tsv",
        "run global_affine GATTACA y.fa --count",
        "run global_affine y.fa y.fa --best --json",
        "run nussinov y.fa --score-only --count --total",
    ],
)
def test_batches_of_bounded_size_print_what_single_calls_do(run, line):
    (singly, none), (together, sizes) = run(line, 0), run(line, 80)
    assert together == singly and singly[0] == 0
    assert not none and 1 < max(sizes) < 20


@pytest.mark.parametrize(
    ("line", "last", "cause"),
    [
        ("run nussinov bad.fa --count", "> bad8", "bad9: "),
        ("run global_affine bad.fa y.fa --best", "> bad10 y10", "ends after 11 records"),
        ("align x.fa bad.fa --strand both --format tsv", "x2\tbad8", "bad9"),
        ("align x.fa y.fa --paired --format tsv", "x2\ty2", "--paired needs as many"),
    ],
)
def test_the_records_before_an_error_are_printed(run, line, last, cause):
    (code, out, err), _ = run(line, 1000)
    assert (code, out, err) == run(line, 0)[0]
    assert code == 1 and last in out and cause in err
