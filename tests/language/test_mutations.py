"""Whatever is done to a grammar, the outcome is an answer or an adp.Error."""

import random
import re

import pytest

import adp
from tests.language.strangers import STRANGERS

TOKEN = re.compile(r'\w+|"[^"\n]*"|\.\.|->|[=!<>]=|\s+|.')
ODD_WORDS = r"""
0 -1 0.0 1e308 inf True None 9223372036854775807 () [] {} '' (1,) (1,'a') ** // % not in
len start end min max sum range str ord chr int log final where extends use token bool
{0} {0,} [0] [-1] [:] [1:] \ é # " , : = | ( )
"""
ODD = [*ODD_WORDS.split(), "\x00", "\ufffd", "\u202e", "\n"]
KNOWN = [token for each in STRANGERS.values() for token in TOKEN.findall(each.source)]


def mutated(source, rng):
    tokens = TOKEN.findall(source)
    for _ in range(rng.choice((1, 1, 2))):
        words = [k for k, token in enumerate(tokens) if token[:1].isalnum()]
        place, word, other = rng.randrange(len(tokens)), rng.choice(words), rng.choice(words)
        match rng.randrange(7):
            case 0:
                del tokens[place]
            case 1:
                tokens.insert(place, rng.choice(ODD))
            case 2:
                tokens[place] = rng.choice(KNOWN)
            case 3:
                tokens[word] = rng.choice(ODD)
            case 4:
                tokens[word] = f"{rng.choice(ODD)}({tokens[word]})"
            case _:
                tokens[word] = tokens[other]
    return "".join(tokens)


def is_answered(source, inputs):
    try:
        solver = adp.compile(source)
        result = solver.using(engine="reference", memory="1M")(*inputs)
        _ = result.score, result.count, result.total, str(result.best)
        solver.explain()
    except adp.Error:
        return False
    except Exception as error:
        raise AssertionError(f"{error!r} on {inputs} with\n{source}") from error
    return True


@pytest.mark.filterwarnings("ignore::adp.Warning")
@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_grammar_is_answered_or_refused(seed, monkeypatch):
    monkeypatch.setattr("adp.cache.write", lambda name, data: None)
    rng = random.Random(seed)
    outcomes = [
        is_answered(mutated(each.source, rng), each.draw(rng, 2))
        for each in [*STRANGERS.values()] * 10
    ]
    assert set(outcomes) == {True, False}


@pytest.mark.filterwarnings("ignore::adp.Warning")
def test_random_bytes_are_refused(tmp_path):
    rng = random.Random(0)
    for start in [b"", b"\xff\xfe", b"\x1f\x8b", b"BZh", b"input x: DNA\n"] * 10:
        (path := tmp_path / "g.adp").write_bytes(start + rng.randbytes(rng.randrange(200)))
        with pytest.raises(adp.Error):
            adp.load(path)
