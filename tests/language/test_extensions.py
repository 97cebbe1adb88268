"""`+=` adds alternatives to a rule that came in by `use`."""

import pytest

import adp

BASE = """
input x: text
grammar:
    S -> whole(Run[0])
    Run[c: 0..1] -> empty() | letter(Run[c], a=x) if a == "a"
"""


@pytest.fixture
def load(tmp_path):
    def load(**files):
        for name, source in {"base": BASE, **files}.items():
            (tmp_path / f"{name}.adp").write_text(source)
        return adp.load(tmp_path / "main.adp").using(engine="reference")

    return load


def trees(solver, text):
    return [str(each.tree) for each in solver(text).optimal]


def test_added_alternatives_come_last_and_the_start_stays(load):
    rules = "grammar:\n    Run[c] += other(Run[c], Any) if c == 0\n    Any -> any(x)\n"
    for main in (f"use base\n{rules}", f"{rules}use base\n"):
        assert trees(load(main=main), "a") == [
            "whole(letter(empty(), 'a'))",
            "whole(other(empty(), any('a')))",
        ]


def test_several_files_add_to_one_rule(load):
    more = "use base\ngrammar:\n    Run += b(Run[c], a=x) if a == 'b'\n"
    main = "use base, more\ngrammar:\n    Run += c(Run[c], a=x) if a == 'c'\n"
    main += "    Run +=\n      d(Run[c], a=x) if a == 'd'\n      | e(Run[c], a=x) if a == 'e'\n"
    assert load(more=more, main=main)("abcde").total == 1


def test_a_rule_that_is_replaced_loses_its_additions(load):
    more = "use base\ngrammar:\n    S += also(x)\n"
    solver = load(more=more, main="use more\ngrammar:\n    S -> only(x)\n")
    assert trees(solver, "a") == ["only('a')"]
