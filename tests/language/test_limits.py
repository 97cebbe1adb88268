"""Past a limit the refusal names it, within a cap on memory and processor time."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import adp
from adp.language import limits

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
import adp
for source in json.load(sys.stdin):
    try:
        print(adp.compile(source).using(engine="reference", memory="100M")("abc").score)
    except adp.Error as error:
        print(str(error).splitlines()[0], flush=True)
"""


def grammar(value="s + 1", rules="S -> nil() | more(S, x)", head=""):
    return (
        f"input x: text\n{head}\ngrammar:\n{rules}\n"
        f"algebra a: max int\nnil() = 0\nmore(s, a) = {value}\n"
    )


def chain(length):
    links = [f"N{k} -> N{k + 1}" for k in range(length - 1)]
    return grammar(rules="\n".join([*links, f"N{length - 1} -> nil() | more(N0, x)"]))


def helpers(count, body):
    lines = [f"def f{k + 1}(v) = {body.replace('f', f'f{k}')}" for k in range(count)]
    return grammar(f"f{count}(s)", head="\n".join(["def f0(v) = v + 1", *lines]))


def indexed(ranges, indexes):
    return grammar(rules=f"S -> T[{indexes}]\nT[{ranges}] -> nil() | more(T[{indexes}], x)")


PAST = {
    "file": (grammar() + "#" * 1_000_000, "limit of 1,000,000 characters"),
    "brackets": (grammar("(" * 10_000 + "s" + ")" * 10_000), "deeper than the limit of 100"),
    "signs": (grammar("-" * 10_000 + "s"), "deeper than the limit of 100"),
    "sum": (grammar("s" + " + 1" * 10_000), "deeper than the limit of 100"),
    "junction": (grammar("s" + " or 1" * 5_000), "deeper than the limit of 100"),
    "type": (grammar().replace("int", "(" * 5_000 + "int" + ")" * 5_000), "limit of 100"),
    "deep helpers": (helpers(500, "f(v)"), "deeper than the limit of 100"),
    "doubling helpers": (helpers(40, "f(v) + f(v)"), "limit of 200,000 operations"),
    "squaring helpers": (helpers(40, "f(f(v))"), "limit"),
    "tracks": (grammar(head="input a, b, c, d, e, f, g, h: int"), "limit of 8"),
    "nonterminals": (chain(501), "501 nonterminals, and the limit is 500"),
    "alternatives": (grammar(rules="S -> nil()" + " | nil()" * 2_000), "limit is 2000"),
    "arguments": (grammar(rules="S -> f(x" + ", x" * 32 + ")"), "limit is 32"),
    "indexes": (indexed(", ".join(f"{k}: 0..1" for k in "abcde"), "0, 0, 0, 0, 0"), "limit is 4"),
    "axes": (grammar(head="param p: int[,,,,,,,,]"), "cannot have 9 axes"),
    "region": (grammar(rules="S -> f(x{1000000001})"), "limit of 1,000,000,000"),
    "digits": (grammar("9" * 10_000), "too large"),
    "default": (grammar(head="param p: int = 9 ** 9 ** 9"), "cannot be computed"),
    "power": (grammar("9 ** 9 ** 9"), "overflow"),
    "text": (grammar("len(a * 10 ** 12)"), "too long"),
    "table": (indexed("k: 0..10 ** 12", "0"), "past the memory budget"),
}
WITHIN = {
    "nesting": (grammar("s" + " + 1" * 90), "270"),
    "nonterminals": (chain(500), "3"),
    "alternatives": (grammar(rules="S -> nil()" + " | more(S, x)" * 1_999), "3"),
    "set": (grammar(f"s + (ord(a) in {set(range(98, 2_000))})"), "2"),
}


@pytest.mark.usefixtures("memory_caps")
@pytest.mark.parametrize("cases", [PAST, WITHIN], ids=["past", "within"])
def test_a_large_grammar_is_answered_or_refused_under_a_cap(cases, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", CAPPED],
        input=json.dumps([source for source, _ in cases.values()]),
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env={**os.environ, "ADP_CACHE": str(tmp_path), "OPENBLAS_NUM_THREADS": "1"},
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr[-2000:]
    for (name, (_, expected)), line in zip(cases.items(), done.stdout.splitlines(), strict=True):
        assert expected == line if cases is WITHIN else expected in line, name


def test_a_long_chain_of_used_files_is_refused(tmp_path):
    for k in range(110):
        (tmp_path / f"f{k}.adp").write_text(f"use f{k + 1}")
    with pytest.raises(adp.GrammarError, match="more files are used than the limit of 100"):
        adp.load(tmp_path / "f0.adp")


def test_the_manual_states_each_limit():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = [int(each.replace(",", "")) for each in re.findall(r"\| ([\d,]+) \|", page)]
    assert sorted(stated) == sorted(v for name, v in vars(limits).items() if name.isupper())
