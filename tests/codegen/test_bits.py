import random
import signal
import threading
import time
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Indel, Levenshtein

import adp
from adp.codegen.runtime import bits
from adp.codegen.schedules.bits.proof import unit_cost
from adp.errors import NotApplicable
from adp.io import read_sequences

# Ways to write the pairs: their alternatives, in which {A} is the child, and their functions.
PAIRS = [
    ("pair({A}, x, y)", "pair(s, a, b) = s + (same if a == b else other)"),
    ("pair({A}, y, x)", "pair(s, b, a) = s + other if b != a else same + s"),
    ("pair({A}, x{1}, y{1})", "pair(s, a, b) = s + same + (a != b) * (other - same) * len(a)"),
    (
        "pair({A}, a=x, b=y) if a == b | swap({A}, a=x, b=y) if not a == b",
        "pair(s, a, b) = s + same\n    swap(s, a, b) = s + other",
    ),
    (
        "pair({A}, a=x, b=y) if a == b | swap({A}, x, y)",
        "pair(s, a, b) = s + same\n    swap(s, a, b) = s + other",
    ),
    (
        "pair({A}, a=x, b=y) if a == b or other > 0",
        "pair(s, a, b) = s + (same if a == b else other)",
    ),
]
# Ways to arrange the nonterminals. `wrap` adds `extra`.
LAYOUTS = [
    "A -> nil() | {pairs} | {delete} | {insert}",
    "Start -> A\n    A -> {delete} | nil() | {insert} | {pairs}",
    "S -> wrap(A)\n    A -> End | Gap | {pairs}\n    End -> nil()\n    Gap -> {delete} | {insert}",
    "A -> wrap(B)\n    B -> nil() | {pairs} | wrap(D) | {insert}\n    D -> {delete}",
]


@cache
def scheme(layout, pairs, from_front, choice, kind):
    def placed(rules):
        if not from_front:
            return rules.replace("{A}", "A")
        return rules.replace("{A}, ", "").replace(")", ", A)")

    functions = f"{pairs[1]}\n    delete(s, a) = s + first\n    insert(s, b) = s + second"
    if from_front:
        functions = functions.replace("(s, a, b)", "(a, b, s)").replace("(s, b, a)", "(b, a, s)")
        functions = functions.replace("(s, a)", "(a, s)").replace("(s, b)", "(b, s)")
    parts = {"pairs": pairs[0], "delete": "delete({A}, x)", "insert": "insert({A}, y)"}
    names = ("same", "other", "first", "second", "extra")
    return adp.compile(
        f"input x, y: {kind}\n"
        + "".join(f"param {name}: int\n" for name in names)
        + f"grammar:\n    {layout.format(**{k: placed(v) for k, v in parts.items()})}\n"
        + f"algebra score: {choice} int\n    nil() = extra\n    {functions}\n"
        + "    wrap(s) = s + extra\n" * ("wrap" in layout)
    )


def proved(solver):
    program = solver._program
    with suppress(NotApplicable):
        return unit_cost(program.recurrence, program.main.algebra, program.main.values)
    return None


def fast_score(solver, x, y):
    return solver.using(schedule="bits")(x, y).score


def reference_score(solver, x, y):
    return solver.using(engine="reference")(x, y).score


small = st.integers(-4, 4)
words = st.sampled_from(["ab", "abcd", "aя😀"]).flatmap(lambda a: st.text(a, max_size=6))


@settings(max_examples=500)
@given(
    form=st.tuples(
        st.sampled_from(LAYOUTS),
        st.sampled_from(PAIRS),
        st.booleans(),
        st.sampled_from(["max", "min"]),
        st.sampled_from(["text", "token", "int"]),
    ),
    gains=st.tuples(small, small) | small.map(lambda gain: (2 * gain, gain)),
    rest=st.tuples(small, small, small),
    x=words,
    y=words,
)
def test_what_is_proved_agrees_with_the_reference_engine(form, gains, rest, x, y):
    layout, _, _, choice, kind = form
    first, second, extra = rest
    # In the last layout, a pair saves the wraps of a deletion.
    gaps = first + second + 2 * extra * (layout == LAYOUTS[-1])
    same, other = (gaps + (gain if choice == "max" else -gain) for gain in gains)
    solver = scheme(*form).bind(same=same, other=other, first=first, second=second, extra=extra)
    if kind == "int":
        x, y = ([ord(letter) << 32 for letter in word] for word in (x, y))
    if proved(solver):
        assert fast_score(solver, x, y) == reference_score(solver, x, y)
    else:
        assert gains[1] > 0 and gains[0] != 2 * gains[1]


@pytest.mark.parametrize(
    ("name", "parameters", "measure"),
    [
        ("edit_distance", {}, "unit edit distance"),
        ("edit_distance", {"substitution": 0.3, "insertion": 0.1, "deletion": 0.5}, "unit edit"),
        ("edit_distance", {"substitution": 2}, "longest common subsequence"),
        ("indel_distance", {}, "longest common subsequence"),
        ("lcs", {}, "longest common subsequence"),
        ("global_linear", {"match": 0, "mismatch": -1, "gap": -1}, "unit edit distance"),
        ("global_linear", {"match": 2, "mismatch": -1, "gap": -2}, "unit edit distance"),
        ("global_linear", {"match": 2, "mismatch": 0, "gap": -1}, "unit edit distance"),
        ("global_linear", {"match": 1, "mismatch": 0, "gap": 0}, "longest common subsequence"),
    ],
)
def test_built_in_grammars_are_proved(name, parameters, measure):
    solver = getattr(adp.grammars, name).bind(**parameters)
    assert measure in proved(solver).reason
    for x, y in [("tervetuloa", "teretulemast"), ("", "ab"), ("ACGU", "acgtt"), ("день", "ten")]:
        assert fast_score(solver, x, y) == reference_score(solver, x, y)


@pytest.mark.parametrize(
    "name", ["global_linear", "global_affine", "local_linear", "hamming", "osa", "nussinov"]
)
def test_other_built_in_grammars_are_not(name):
    assert proved(getattr(adp.grammars, name)) is None


UNIT = """
input x, y: text
param costs: int[] = [1]
grammar:
    A -> nil() | pair(A, a=x, b=y) | delete(A, x) | insert(A, y)
algebra distance: min int
    nil() = 0
    pair(s, a, b) = s + (a != b)
    delete(s, a) = s + costs[0]
    insert(s, b) = s + 1
"""


@pytest.mark.parametrize(
    "changes",
    [
        {"(a != b)": "(a < b)"},
        {"(a != b)": '(a != b and a != "N")'},
        {"(a != b)": "(a != y[0])"},
        {"(a != b)": "(a == b)"},
        {"(a != b)": "1"},
        {"s + 1": "s + start(b)"},
        {"s + 1": "s + len(x)"},
        {"s + 1": "s + len(s, x)"},
        {"s + 1": "2 * s + 1"},
        {"s + 1": 's + (b != "-")'},
        {"s + 1": "s + 4000000000000000000"},
        {"costs[0]": "costs[1]"},
        {"min int": "sum int"},
        {"min int": "min float", "s + 1": "s + sqrt(2)"},
        {"text": "float"},
        {"insert(A, y)": "insert(y, A)", "insert(s, b)": "insert(b, s)"},
        {"pair(A, a=x, b=y)": "pair(a=x, A, b=y)", "pair(s, a, b)": "pair(a, s, b)"},
        {"insert(A, y)": "insert(A, y{2})"},
        {"insert(A, y)": "insert(A, y{1,})"},
        {"insert(A, y)": "insert(A, y) if costs[0] > 1"},
        {"insert(A, y)": "insert(A, b=y) if start(b) > 0"},
        {"insert(A, y)": "insert(B, y)\n    B -> nil() | pair(A, x, y)"},
        {"nil() |": "nil(y{0,}) |", "nil() =": "nil(r) ="},
        {"nil() |": "nil(x) |", "nil() =": "nil(a) ="},
        {"grammar:": "grammar:\n    S -> insert(A, y)"},
        {"grammar:": "grammar:\n    S -> A if len(x) > 2"},
        {"grammar:": "grammar:\n    S -> A if costs[0] > 2"},
    ],
    ids=str,
)
def test_a_near_miss_is_not_proved(changes):
    source = UNIT
    for old, new in changes.items():
        source = source.replace(old, new)
    assert proved(adp.compile(source)) is None


def test_a_band_or_a_matrix_stops_the_proof():
    solver = adp.compile(UNIT)
    assert fast_score(solver, "kitten", "sitting") == 3
    assert proved(solver.using(band=2)) is None
    assert proved(adp.grammars.global_linear.bind(matrix="BLOSUM62")) is None


def edited(draw, word, edits, alphabet):
    """A copy with scattered edits, a few of them long."""
    copy = list(word)
    for _ in range(edits):
        at, most = draw.randint(0, len(copy)), 2 if draw.random() < 0.97 else 700
        copy[at : at + draw.randrange(most)] = draw.choices(alphabet, k=draw.randrange(most))
    return copy


@settings(max_examples=600)
@given(
    st.sampled_from([0, 1, 63, 64, 65, 128, 129, 200, 512, 513, 1025, 1536, 2100, 5000]),
    st.sampled_from([0, 1, 3, 20, 100, 1000]),
    st.sampled_from([1, 2, 4, 256, 3000]),
    st.integers(0, 2**32),
)
def test_the_kernels_agree_with_rapidfuzz(length, edits, letters, seed):
    draw = random.Random(seed)
    x = draw.choices(range(letters), k=length)
    y = edited(draw, x, edits, range(letters))
    forms = [(np.array(x, np.int32), np.array(y, np.int64))]
    if letters <= 256:
        forms += [(bytes(x), bytes(y)), (np.array(y, np.int32), bytes(x))]
    for substitutions, peer in ((True, Levenshtein), (False, Indel)):
        found = {bits.distance(*pair, substitutions, v) for pair in forms for v in (True, False)}
        assert found == {peer.distance(x, y)}


def test_a_row_longer_than_one_stretch_of_columns():
    x, y = b"GATTACA" * 30, b"C" * 4_194_300 + b"GATTTACA" * 30 + b"C"
    assert bits.distance(x, y, True) == bits.distance(x, y, False) == len(y) - len(x)


def test_the_distance_of_the_mitochondria(data):
    x, y = (next(read_sequences(path)).sequence.upper() for path in data.glob("genomes/MT-*"))
    assert fast_score(adp.grammars.edit_distance, x, y) == 3315
    assert fast_score(adp.grammars.indel_distance, x, y) == Indel.distance(x, y)


@pytest.mark.parametrize("substitutions", [True, False])
@pytest.mark.usefixtures("ctrl_c")
def test_a_long_job_lets_threads_run_and_stops_at_ctrl_c(substitutions):
    x, y = (random.Random(seed).randbytes(5_000_000) for seed in (1, 2))
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    start = time.process_time()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        bits.distance(x, y, substitutions)
    assert time.process_time() - start < 10  # The whole job takes minutes.
