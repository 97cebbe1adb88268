"""Runs the examples of each page, in order, in one empty folder.

A `pycon` block is a doctest. A `console` block holds commands and their output, where `...` stands
for any text. A block with `title="name"` is first written to that file.
"""

import ast
import doctest
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^( *)```(\w*)(?: title="([^"]+)")?\n(.*?)^\1```$', re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run_session(text, place, line, namespace):
    test = doctest.DocTestParser().get_doctest(text, namespace, place, place, line)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    outcome = runner.run(test, out=report.append, clear_globs=False)
    namespace.update(test.globs)
    assert outcome.attempted, f"{place}:{line}: this block has no '>>>' prompt"
    if outcome.failed:
        pytest.fail("".join(report), pytrace=False)


def without_trailing_space(text):
    return "\n".join(line.rstrip() for line in text.rstrip().splitlines())


def run_commands(text, place, line):
    assert text.startswith("$ "), f"{place}:{line}: this block has no '$' prompt"
    for command, shown in COMMAND.findall(text):
        done = subprocess.run(
            ["sh", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=False,
        )
        wanted, got = map(without_trailing_space, (shown, done.stdout))
        # A wildcard must not hide a failure.
        hidden = any(sign in got and sign not in wanted for sign in ("Traceback", "adp: error"))
        if hidden or not doctest.OutputChecker().check_output(wanted, got, doctest.ELLIPSIS):
            pytest.fail(f"{place}:{line}: $ {command}\nShown:\n{wanted}\nGot:\n{got}", False)


@each_page
def test_examples_give_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        language, title, body = block[2], block[3], textwrap.dedent(block[4])
        line = text.count("\n", 0, block.start()) + 1
        if title:
            Path(title).write_text(block[4] if not block[1] else body, encoding="utf-8")
        elif language == "pycon":
            run_session(body, page.name, line, namespace)
        elif language == "console":
            run_commands(body, page.name, line)
        elif language == "python":
            ast.parse(body, page.name)


@each_page
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), f"{page.name} links to {name}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in anchors, f"{page.name} links to {name}#{anchor}"
