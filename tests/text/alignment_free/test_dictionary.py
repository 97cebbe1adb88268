"""The maximal matches distance, and both distances as filters."""

from math import log2

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

import adp
from adp import text as t

words = st.text("abя", max_size=8)


def fewest_marks(x, y):
    if x in y:
        return 0
    return 1 + min(fewest_marks(x[i + 1 :], y) for i in range(len(x)) if x[:i] in y)


def test_textbook_partitions():
    x, y = "cbaabdcb", "abcba"
    assert t.maximal_matches_partition(x, y) == ["cba", "a", "b", "d", "cb"]
    assert t.maximal_matches_partition(x, y, from_right=True) == ["cb", "a", "ab", "d", "cb"]
    assert (t.maximal_matches_distance(x, y), t.maximal_matches_distance(y, x)) == (2, 1)
    assert t.maximal_matches_metric(x, y) == log2(6)


@given(words, words)
def test_both_greedy_partitions_are_smallest(x, y):
    assert t.maximal_matches_distance(x, y) == fewest_marks(x, y) <= Levenshtein.distance(x, y)
    for from_right in (False, True):
        parts = t.maximal_matches_partition(x, y, from_right=from_right)
        assert "".join(parts) == x and all(part in y for part in parts[::2])
        assert [len(mark) for mark in parts[1::2]] == [1] * fewest_marks(x, y)


@given(words, words, words)
def test_the_metric_is_one(x, y, z):
    d = t.maximal_matches_metric
    assert d(x, y) == d(y, x) <= d(x, z) + d(z, y) + 1e-12
    assert (d(x, y) == 0) == (x == y)


@given(st.lists(words, max_size=15), words, st.integers(0, 3), st.integers(1, 3))
def test_the_filters_lose_nothing(entries, query, errors, q):
    dictionary = t.Dictionary(entries, q)
    distances = [(word, Levenshtein.distance(word, query)) for word in entries]
    near = sorted((pair for pair in distances if pair[1] <= errors), key=lambda pair: pair[1])
    for filters in ((), ["qgram"], ["maximal_matches"], ["qgram", "maximal_matches"]):
        assert dictionary.search(query, errors, filters=filters) == near
    fitting = dictionary.candidates(query, errors, filters=())
    assert dictionary.candidates(query, errors, filters=["qgram"]) == [
        word for word in fitting if t.qgram_distance(word, query, q) <= 2 * q * errors
    ]
    assert dictionary.candidates(query, errors, filters=["maximal_matches"]) == [
        word for word in fitting if fewest_marks(word, query) <= errors
    ]


def test_bad_input_is_refused_clearly():
    with pytest.raises(adp.InputError, match="list of words"):
        t.Dictionary("word")
    with pytest.raises(adp.InputError, match="did you mean 'qgram'"):
        t.Dictionary(["word"]).search("ward", 1, filters=["qgrams"])
