"""How a file is stored or laid out makes no difference."""

import warnings

import pytest

import adp

SOURCE = """\
# Déjà vu
input x: text
grammar:
    S -> nil()
       | more(S, x)
algebra accents: max int
    nil() = 0
    more(s, a) = s + (2 if a == "é"
                      else 1)
"""


def score_of(path):
    return adp.load(path).using(engine="reference")("été").score


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    (path := tmp_path / "g.adp").write_bytes(SOURCE.replace("\n", line_end).encode(encoding))
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        assert score_of(path) == 5
    assert len(said) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("    ", "\t"),
        ("    nil", "\tnil"),
        ("    more", "\tmore"),
        ("    ", ""),
        (" ", "\u00a0"),
        ("\n", "  \n\n"),
        ("\n", " # note\n"),
        ("\n", "\n        "),
        ("\n       | ", " |\n       "),
        ("-> ", "->\n       | "),
        ("s + ", "s +\n        "),
        ("s + ", "s \\\n        + "),
        ("s + ", "s \\\n    + "),
        ("grammar:\n    S", "grammar: S"),
        ("max int", "max int:"),
        ('"', "'"),
        ('"é"', '"\\u00e9"'),
        ("1)\n", "1)"),
    ],
)
def test_any_layout(tmp_path, old, new):
    (path := tmp_path / "g.adp").write_text(SOURCE.replace(old, new), encoding="utf-8")
    assert score_of(path) == 5


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_text_with_a_mark_and_foreign_line_ends_keeps_its_line_numbers(line_end):
    with pytest.raises(adp.GrammarError, match=r"^<grammar>:5:15: unknown nonterminal"):
        adp.compile("\ufeff" + SOURCE.replace("more(S", "more(T").replace("\n", line_end))


def test_files_that_use_each_other_are_each_read_once(tmp_path):
    (tmp_path / "a.adp").write_text(
        "use b\nparam k: int = 1\n" + SOURCE.replace("else 1", "else k + j")
    )
    (tmp_path / "b.adp").write_text("use a\nparam k: int = 100\nparam j: int = 10\n")
    assert score_of(tmp_path / "a.adp") == 15


def test_a_file_may_use_the_built_in_of_its_own_name(tmp_path):
    (path := tmp_path / "nussinov.adp").write_text("use nussinov\nparam min_loop: int = 0\n")
    assert adp.load(path).using(engine="reference")("GC").score == 1
