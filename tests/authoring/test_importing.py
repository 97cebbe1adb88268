import importlib
import pickle
import sys

import pytest

import adp
from tests.solutions.problems import SOURCES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.syspath_prepend(tmp_path)
    adp.install_import_hook()
    yield tmp_path
    for name in [name for name in sys.modules if name.startswith("my_")]:
        del sys.modules[name]


def test_a_grammar_is_a_module_that_stands_for_its_solver(folder):
    (folder / "my_problem.adp").write_text(SOURCES["fold"])
    module = importlib.import_module("my_problem")
    assert module.my_problem is module.solver
    assert module("GACUCGAGUU", min_loop=1).count == 3
    assert pickle.loads(pickle.dumps(module.using(engine="reference")))("GAC").score == 1
    (folder / "my_problem.adp").write_text(SOURCES["chain"])
    assert importlib.reload(module).using(engine="reference")([2, 3, 4]).score == 24


def test_packages_hold_grammars_and_python_comes_first(folder):
    (folder / "my_package").mkdir()
    for name, text in {
        "__init__.py": "",
        "a.adp": SOURCES["fold"],
        "b.adp": "",
        "b.py": "",
    }.items():
        (folder / "my_package" / name).write_text(text)
    assert isinstance(importlib.import_module("my_package.a").solver, adp.Solver)
    assert importlib.import_module("my_package.b").__file__.endswith("b.py")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("my_package.c")


def test_a_faulty_grammar_fails_with_its_own_message(folder):
    (folder / "my_fault.adp").write_text("input x: text\ngrammar:\n    S -> f(y)\n")
    with pytest.raises(adp.GrammarError, match=r"my_fault\.adp:3:"):
        importlib.import_module("my_fault")
    assert "my_fault" not in sys.modules


def test_installing_twice_adds_one_finder(folder):
    before = list(sys.meta_path)
    adp.install_import_hook()
    assert sys.meta_path == before
