import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Prefix

import adp
from adp.text import SuffixArray, SuffixTree, bwt, inverse_bwt

METHODS = ("sais", "manber_myers", "skew", "tree")

texts = st.sampled_from(["a", "ab", "ab$\0", "aÿя😀"]).flatmap(lambda a: st.text(a, max_size=40))


def fibonacci_word(length):
    shorter, word = "A", "AC"
    while len(word) < length:
        shorter, word = word, word + shorter
    return word[:length]


@given(texts | st.binary(max_size=30))
def test_every_construction_sorts_the_suffixes(text):
    order = sorted(range(len(text)), key=lambda i: text[i:])
    for method in METHODS:
        assert SuffixArray(text, method).suffixes.tolist() == order
    index = SuffixArray(text)
    assert index.inverse[order].tolist() == list(range(len(text)))
    before = [len(text), *order]
    lcp = [Prefix.similarity(text[i:], text[j:]) for i, j in zip(before, order, strict=False)]
    assert index.lcp.tolist() == lcp


@pytest.mark.parametrize(
    "text",
    [
        "A" * 30_000,
        fibonacci_word(30_000),
        "".join(random.Random(1).choices("ACGT", k=30_000)),
        ["ACGTN" * 500, "", "ACGTN" * 500, "TTN"],
    ],
    ids=["run", "fibonacci", "random", "many"],
)
def test_the_constructions_agree_on_long_texts(text):
    first, *others = (SuffixArray(text, method, wildcards="N").suffixes for method in METHODS)
    assert all(np.array_equal(first, other) for other in others)


@given(texts)
def test_lcp_intervals_are_the_branching_nodes(text):
    index = SuffixArray(text)
    intervals = [(n, sorted(index.suffixes[a:b])) for n, a, b in index.lcp_intervals(1)]
    nodes = [node for node in SuffixTree(text).walk() if node.depth and not node.is_leaf]
    assert sorted(intervals) == sorted((node.depth, list(node.positions)) for node in nodes)


def test_textbook_examples():
    index = SuffixArray("abbab")
    assert index.suffixes.tolist() == [3, 0, 4, 2, 1]
    assert index.inverse.tolist() == [1, 4, 3, 0, 2]
    assert index.lcp.tolist() == [0, 2, 0, 1, 1]
    assert index.lcp_intervals() == [(2, 0, 2), (1, 2, 5), (0, 0, 5)]
    order = SuffixArray("STETSTESTE", "manber_myers").suffixes
    assert order.tolist() == [9, 6, 2, 7, 4, 0, 8, 5, 1, 3]


def test_wildcards_match_nothing():
    index = SuffixArray("ACNNACNNA", wildcards="N")
    assert index.find("AC") == [0, 4] and index.find("CN") == index.find("N") == []
    assert index.maximal_repeats(2) == [(0, 4, 2)]
    assert index.distinct_substrings() == 3
    assert index.shortest_unique_substrings() == []
    assert index.matching_statistics("ACNAC") == [2, 1, 0, 2, 1]


def test_the_arrays_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        SuffixArray("abc").suffixes[0] = 99


@given(texts | st.binary(max_size=30))
def test_the_transform_is_the_letters_before_the_suffixes_and_inverts(text):
    order = sorted(range(len(text) + 1), key=lambda i: text[i:])
    last = text[:0].join(text[i - 1 : i] for i in order if i)
    assert bwt(text) == (last, order.index(0))
    assert inverse_bwt(bwt(text)) == inverse_bwt(*bwt(text)) == text


def test_the_transform_with_a_written_sentinel():
    assert str(bwt("mississippi")) == "ipssm$pissii"
    assert inverse_bwt("ipssm$pissii") == "mississippi"


@pytest.mark.parametrize(
    ("arguments", "cause"), [(("ba", 2), "no text"), (("ab", 3), "last row"), (("a$$",), "has 2")]
)
def test_what_is_no_transform_is_refused(arguments, cause):
    with pytest.raises(adp.InputError, match=cause):
        inverse_bwt(*arguments)
