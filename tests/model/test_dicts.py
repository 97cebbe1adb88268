"""Dicts and text parameters, against Python's own dicts and texts."""

import pickle
import random
from functools import cache

import pytest

import adp
from tests.codegen.agreement import last_kernel

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("engine", ["reference", "compiled"]),
]

WORDS = """
input s: text
param score: dict[text, float]
grammar:
    Words -> empty() | word(Words, w=s{1,5}) if w in score
algebra total: max float
    empty() = 0
    word(p, w) = p + score[w]
"""
LETTERS = """
input x: RNA
param pairs: dict[text, int] = {"AU": 2, "cg": 3, "": 100}
param motif: text = "gu"
require len(motif) < 9 and "NN" not in pairs, "the parameters do not fit"
def partner() = {"A": "U", "C": "G"}
grammar:
    S -> empty() | one(S, x) | two(S, a=x, b=x) if a + b in pairs | site(S, r=x{1,}) if r == motif
algebra total: max int
    empty() = 0
    one(s, a) = s + {"U": 1, "G": -1}.get(a, 0) + (partner().get(a, "N") == "G")
    two(s, a, b) = s + pairs[a + b] + {"AU": 5, "UA": 7, "G": 9}.get(b + a, 0)
    site(s, r) = s + 4 * len(motif) + pairs.get(r, 0) + (motif[0] == r[0])
"""
TOKENS = """
input words: token
input sizes: int
param value: dict[token, float]
param fee: dict[int, int]
param stop: text = "the"
grammar:
    S -> empty() | both(S, w=words, sizes) if w != stop | skip(S, w=words, sizes) if w == stop
algebra total: max float
    empty() = 0
    both(s, w, n) = s + value.get(w, -1) + fee[n] + {"cat": 100, "a": 200}.get(w, 0)
    skip(s, w, n) = s + {3: 1000, -7: 2000}.get(n, 0)
"""


def segmented(text, score):
    @cache
    def best(end):
        words = (text[k:end] for k in range(max(0, end - 5), end))
        totals = [best(end - len(w)) + score[w] for w in words if w in score]
        return max(totals, default=-1e9) if end else 0

    return best(len(text))


def test_regions_are_looked_up_by_their_letters(engine):
    rng, solver = random.Random(1), adp.compile(WORDS).using(engine=engine)
    for draw in (rng.random, lambda: rng.randint(-9, 9) / 10):
        keys = ["".join(rng.choices("abé𝄞", k=rng.randint(0, 6))) for _ in range(400)]
        score = {key: draw() for key in [*keys, *"abé𝄞"]}
        texts = ["".join(rng.choices("abé𝄞", k=n)) for n in (0, 1, 9, 30, 30, 30, 30, 200)]
        expected = pytest.approx([segmented(each, score) for each in texts])
        bound = pickle.loads(pickle.dumps(solver.bind(score=score)))
        assert [bound(each).best.score for each in texts] == expected
        assert bound.scores(adp.Batch(texts)).tolist() == expected
    assert solver("ab", score={}).score is None
    assert solver.scores("a", score=adp.Batch([{"a": 1}, {"b": 1, "a": 2}])).tolist() == [1, 2]


def test_the_gradient_by_a_dict_is_a_dict(engine):
    solver = adp.compile(WORDS).using(engine=engine).bind(score={"a": 0, "aa": 0, "b": 1})
    assert solver("aa").ensemble().gradient() == {
        "score": pytest.approx({"a": 1, "aa": 0.5, "b": 0})
    }
    summed = solver.map(adp.Batch(["aa", "b"])).ensemble().gradient()
    assert summed == {"score": pytest.approx({"a": 1, "aa": 0.5, "b": 1})}


def test_keys_and_texts_are_compared_as_the_track_compares(engine):
    solver = adp.compile(LETTERS).using(engine=engine)
    texts = ["", "U", "t", "G", "C", "AU", "at", "CG", "GT", "N"]
    expected = [0, 1, 1, -1, 1, 9, 9, 3, 9, 0]
    assert [solver(each).score for each in texts] == expected
    assert solver.scores(adp.Batch(texts * 9)).tolist() == expected * 9
    assert solver("AU", motif="AT", pairs={"au": 1}).score == 10
    assert solver("AU", motif="", pairs={}).score == 1
    assert solver.scores("CG", motif=adp.Batch(["cg", "c"])).tolist() == [12, 4]
    with pytest.raises(adp.InputError, match="'AU' and 'at', which are equal on a RNA track"):
        _ = solver("A", pairs={"AU": 1, "at": 2}).score
    for wrong in ({"pairs": {"NN": 1}}, {"motif": "A" * 9}):
        with pytest.raises(adp.InputError, match="do not fit"):
            _ = solver("A", **wrong).score


def test_tokens_and_ints_are_keys(engine):
    solver = adp.compile(TOKENS).using(engine=engine)
    solver = solver.bind(value={"dog": 0.5, (1, 2): 3, 7: 4, "a": 1}, fee={3: 10, -(2**62): 20})
    words, sizes = ["new", (1, 2), "the", "cat", 7, "a", "dog"], [3, 3, -7, 3, -(2**62), 3, 3]
    assert solver(words, sizes).score == 6.5 + 70 + 300 + 2000
    assert solver(["the", "dog"], [3, 3], stop="dog").score == 9 + 1000
    batch = adp.Batch([["new"], ["dog"], ["cat"]] * 9)
    assert solver.scores(batch, [3]).tolist() == [9, 10.5, 109] * 9
    with pytest.raises(adp.EvaluationError, match=r"(?s)does not have in 'fee\[n\]'.*d\.get"):
        _ = solver(["dog"], [4]).score


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fee": [1]}, "'fee' must be a dict, not list"),
        ({"fee": {"a": 1}}, "keys of the parameter 'fee' must be int, and 'a' is not"),
        ({"fee": {1: 0.5}}, "values of the parameter 'fee' must be whole"),
        ({"value": {"a": float("nan")}}, "NaN"),
        ({"stop": 3}, "'stop' is text"),
    ],
)
def test_wrong_values_are_refused(engine, given, message):
    with pytest.raises(adp.InputError, match=message):
        adp.compile(TOKENS).using(engine=engine).bind(**given)


def test_the_members_of_a_batch_look_up_letters_together(engine):
    source = """
input x: RNA
param pairs: dict[text, int] = {"AU": 2, "GC": 3}
grammar:
    S -> empty() | skip(S, x) | pair(S, a=x, S, b=x) if a + b in pairs
algebra total: max int
    empty() = 0
    skip(s, a) = s
    pair(s, a, t, b) = s + t + pairs[a + b] + {"A": 10, "G": 20}.get(a, 0)
"""
    solver = adp.compile(source).using(engine=engine, schedule="inter-sequence")
    batch = adp.Batch(["GAUC", "CUAG", "AGUC", "AAUU"] * 8)
    assert solver.scores(batch).tolist() == [35, 0, 23, 24] * 8
    assert engine == "reference" or last_kernel(solver.bind())[0] == "inter-sequence"


def test_a_constant_key_in_an_alignment_is_left_to_the_kernels(engine):
    solver = adp.compile("""
input x, y: text
param cost: dict[text, int]
grammar:
    S -> empty() | pair(S, x, y) | gap(S, x) | gap(S, y)
algebra distance: min int
    empty() = 0
    pair(s, a, b) = s + (a != b)
    gap(s, a) = s + cost["gap"]
""")
    assert solver.using(engine=engine)("kitten", "sitting", cost={"gap": 1}).score == 3
