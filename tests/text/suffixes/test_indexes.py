"""The queries that trees and arrays share, against brute force and published examples."""

import pickle
import random
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.text import SuffixArray, SuffixTree

BUILDERS = {
    "array": SuffixArray,
    **{name: partial(SuffixTree, method=name) for name in ("ukkonen", "mccreight", "wotd", "lazy")},
}
every_index = pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)

texts = st.sampled_from(["a", "ab", "ab$\0", "aÿя😀"]).flatmap(lambda a: st.text(a, max_size=20))


def occurrences(pattern, text):
    return [i for i in range(len(text) + 1) if text.startswith(pattern, i)]


def substrings(text):
    return {text[i:j] for i, j in combinations(range(len(text) + 1), 2)}


def common_prefix(x, y):
    return next(
        (i for i, (a, b) in enumerate(zip(x, y, strict=False)) if a != b), min(len(x), len(y))
    )


def statistics(query, text):
    lengths, length = [], 0
    for i in range(len(query)):
        length = max(length - 1, 0)
        while i + length < len(query) and query[i : i + length + 1] in text:
            length += 1
        lengths.append(length)
    return lengths


@given(texts, texts)
def test_searches_agree_with_brute_force(text, query):
    for build in BUILDERS.values():
        index = build(text)
        for pattern in {query, query[:1], query[:2], text[2:5], text[-3:], text, ""}:
            assert index.find(pattern) == occurrences(pattern, text)
            assert index.count(pattern) == len(occurrences(pattern, text))
            assert (pattern in index) == (pattern in text)
        assert index.matching_statistics(query) == statistics(query, text)
        assert index.longest_prefix(query) == query[: [*statistics(query, text), 0][0]]


@given(st.lists(texts, min_size=1, max_size=3), st.integers(1, 3))
@settings(max_examples=60)
def test_repeats_and_unique_substrings_of_many_texts(many, least):
    def find(pattern):
        return [(t, i) for t, text in enumerate(many) for i in occurrences(pattern, text)]

    words = set().union(*map(substrings, many))
    unique = {word for word in words if len(find(word)) == 1}
    long_enough = [word for word in unique if len(word) >= least]
    shortest = [word for word in long_enough if len(word) == min(map(len, long_enough))]
    minimal = [word for word in long_enough if word[:-1] not in unique]
    repeats = [
        (s, i, t, j, length)
        for (s, i), (t, j) in combinations(find(""), 2)
        if (length := common_prefix(many[s][i:], many[t][j:])) >= least
        and not (i and j and many[s][i - 1] == many[t][j - 1])
    ]
    for build in BUILDERS.values():
        index = build(many)
        assert index.find("a") == find("a")
        assert index.distinct_substrings() == len(words)
        for found, expected in (
            (index.shortest_unique_substrings(least), shortest),
            (index.minimal_unique_substrings(least), minimal),
        ):
            assert found == sorted((*find(word)[0], len(word)) for word in expected)
        assert index.maximal_repeats(least) == repeats
        assert sorted(row for rows in index.iter_maximal_repeats(least) for row in rows) == repeats


@every_index
@pytest.mark.parametrize("alphabet", ["ab", "aaaaaaaaab", "".join(map(chr, range(990, 1030)))])
def test_matching_statistics_of_long_texts(build, alphabet):
    draw = random.Random(1)
    text = "".join(draw.choices(alphabet, k=3000))
    query = text[100:400] + "".join(draw.choices(alphabet, k=1000)) + text[-200:]
    assert build(text).matching_statistics(query) == statistics(query, text)


@every_index
def test_the_sentinel_may_occur_in_the_text(build):
    assert build("x$ab\0ab#").find("ab") == [2, 5]
    assert build(b"x$ab\0ab#\xff\xfe").find(b"ab") == [2, 5]
    assert build(bytes(range(256)) * 2).find(b"\xff\0") == [255]
    assert build("день и тень\ud800").find("ень") == [1, 8]


@every_index
def test_textbook_examples(build):
    assert build("abbab").find("b") == [1, 2, 4]
    assert "aba" not in build("abbab")
    assert build("abab").shortest_unique_substrings(2) == [(1, 2)]
    assert build("abab").minimal_unique_substrings(2) == [(0, 3), (1, 2)]
    assert build("gagctcgagc").maximal_repeats(2) == [(0, 6, 4)]
    repeats = set(build("xggcgcygcgccz").maximal_repeats(2))
    assert repeats == {(2, 7, 4), (7, 9, 2), (2, 9, 2), (4, 7, 2), (2, 4, 2)}


@every_index
def test_an_index_survives_pickling(build):
    index = build(["banana", "bandana"])
    index.matching_statistics("and")
    assert pickle.loads(pickle.dumps(index)).find("ana") == [(0, 1), (0, 3), (1, 4)]


def test_answers_read_as_lists_and_as_arrays():
    found = SuffixArray("abababa").find("aba")
    assert found == [0, 2, 4] == list(found) == sorted(found) == found.tolist()
    assert found != [0, 2] and set(found) == {0, 2, 4} and 2 in found and 3 not in found
    assert type(found[-1]) is int and found[1:] == [2, 4] and repr(found) == "[0, 2, 4]"
    assert np.asarray(found).tolist() == found.array.tolist() == [0, 2, 4]
    assert not SuffixArray("abc").find("x")
    assert SuffixArray("abab").maximal_repeats()[0] == (0, 2, 2)
    assert found < [0, 3] and found > [0, 2] and found >= found
    assert [9] + found + found[:1] == [9, 0, 2, 4, 0]  # noqa: RUF005


def test_only_a_very_long_answer_prints_in_part():
    assert repr(SuffixArray("a" * 1000).find("a")) == repr(list(range(1000)))
    assert str(SuffixArray("a" * 1001).find("a")) == "[0, 1, 2, 3, 4, ... 995 more ..., 1000]"


def test_str_and_bytes_meet_through_utf8():
    assert SuffixArray("añb".encode()).find("b") == [3]
    assert SuffixTree("añb").find("ñ".encode()) == [1]


def test_a_run_of_one_letter_has_linearly_many_repeats():
    repeats = SuffixArray("N" * 100_000).maximal_repeats(20)
    assert repeats == [(0, j, 100_000 - j) for j in range(1, 100_000 - 19)]


@pytest.mark.parametrize("build", [SuffixArray, SuffixTree])
def test_bad_input_is_refused_clearly(build, monkeypatch):
    with pytest.raises(adp.InputError, match="not int"):
        build(5)
    with pytest.raises(adp.InputError, match="at least one text"):
        build([])
    with pytest.raises(adp.InputError, match="unknown method"):
        build("abc", method="quick")
    with pytest.raises(adp.InputError, match="min_length must be a whole number"):
        build("abc").maximal_repeats(0)
    monkeypatch.setenv("ADP_MEMORY", "1M")
    with pytest.raises(adp.LimitError, match="iter_maximal_repeats"):
        build("".join(random.Random(1).choices("ab", k=5000))).maximal_repeats()
    with pytest.raises(adp.LimitError, match="memory budget"):
        build("A" * 1_000_000)


@pytest.mark.parametrize("build", [SuffixArray, SuffixTree])
def test_a_text_past_32_bit_positions_is_refused_at_once(build):
    # Untouched zeros take no memory.
    with pytest.raises(adp.LimitError, match="too long"):
        build([bytes(2**26)] * 32)
