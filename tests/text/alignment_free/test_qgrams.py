import pickle
import random
from collections import defaultdict
from itertools import islice, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adp
from adp import text as t

words = st.text("abя\0", max_size=14)


def test_textbook_ranks():
    assert t.qgram_rank("ATACG") == 198
    assert t.qgram_rank("ATACG", rising=True) == 588
    assert t.qgram_unrank(198, 5) == t.qgram_unrank(588, 5, rising=True) == "ATACG"


def test_ranks_count_the_words_in_order():
    ordered = ["".join(word) for word in product("xяa", repeat=3)]
    assert [t.qgram_rank(word, "xяa") for word in ordered] == list(range(27))
    assert [t.qgram_unrank(rank, 3, "xяa") for rank in range(27)] == ordered
    assert t.qgram_rank("T" * 40) == 4**40 - 1
    assert t.qgram_ranks("ACGNTT", 2).tolist() == [1, 6, -1, -1, 15]


def test_textbook_profiles_and_distances():
    assert t.qgram_vector("abaa", 2, "ab").tolist() == [1, 1, 1, 0]
    assert t.qgram_profile("aaba", 2) == {"aa": 1, "ab": 1, "ba": 1}
    assert t.qgram_distance("abaa", "aaba", 2) == 0
    assert t.qgram_distance("AAAAAAAAAAA", "AABAABAABAA", 3) == 18


@pytest.mark.parametrize("q", [1, 3, 9, 40, 2500, 5000])
def test_the_distance_of_long_texts_is_that_of_their_profiles(q):
    draw = random.Random(q)
    x = "".join(draw.choices("ACя", k=3000))
    y = x[1000:] + "".join(draw.choices("ACя", k=300))
    a, b = t.qgram_profile(x, q), t.qgram_profile(y, q)
    assert t.qgram_distance(x, y, q) == (a - b).total() + (b - a).total()


@given(st.lists(words, min_size=1, max_size=3), words, st.integers(1, 3), st.integers(1, 2))
def test_the_index_finds_every_shared_qgram(texts, query, q, step):
    index = pickle.loads(pickle.dumps(t.QGramIndex(texts, q, step=step, wildcards="b")))
    hits = [
        (i, number, j)
        for i in range(len(query) - q + 1)
        for number, text in enumerate(texts)
        for j in range(0, len(text), step)
        if text[j : j + q] == query[i : i + q] and "b" not in query[i : i + q]
    ]
    assert index.hits(query) == hits
    starts = [hit[0] for hit in hits]
    assert index.hits(query, 2) == [hit for hit in hits if starts.count(hit[0]) <= 2]
    if len(query) >= q:
        assert index.find(query[:q]) == [hit[1:] for hit in hits if hit[0] == 0]


def test_textbook_words_with_one_profile():
    assert list(t.words_with_profile("GATTACA", 4)) == ["GATTACA"]
    assert list(t.words_with_profile("GATTATTACA", 4)) == ["GATTATTACA"]
    assert list(t.words_with_profile("GATTATTAATTACA", 4)) == ["GATTAATTATTACA", "GATTATTAATTACA"]


@pytest.mark.parametrize(("alphabet", "length", "q"), [("abc", 6, 1), ("abc", 7, 2), ("ab", 11, 3)])
def test_words_with_one_profile_against_all_words(alphabet, length, q):
    groups = defaultdict(list)
    for word in map("".join, product(alphabet, repeat=length)):
        groups[frozenset(t.qgram_profile(word, q).items())].append(word)
    for group in groups.values():
        assert list(t.words_with_profile(group[-1], q)) == group
        assert t.count_words_with_profile(group[-1], q) == len(group)


def test_the_words_of_a_long_text_come_lazily():
    text = "".join(random.Random(1).choices("ACGT", k=3000))
    found = list(islice(t.words_with_profile(text, 3), 5))
    assert len(set(found)) == 5 and all(t.qgram_distance(word, text, 3) == 0 for word in found)
    assert t.count_words_with_profile(text, 3) > 10**1000


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: t.qgram_rank("ACNT"), adp.InputError, "'N' at position 2"),
        (lambda: t.qgram_rank("A", "AA"), adp.InputError, "once"),
        (lambda: t.qgram_unrank(16, 2), adp.InputError, "past the last"),
        (lambda: t.qgram_distance("a", "b", 0), adp.InputError, "q must be"),
        (lambda: t.qgram_ranks("ACGT", 32), adp.LimitError, "64 bits"),
        (lambda: t.qgram_vector("ACGT", 30), adp.LimitError, "qgram_profile"),
        (lambda: t.QGramIndex("ACGT", 2).find("ACG"), adp.InputError, "2-grams"),
        (lambda: t.words_with_profile("AC", 3), adp.InputError, "only 2"),
    ],
)
def test_bad_input_is_refused_clearly(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_too_many_hits_are_refused(monkeypatch):
    monkeypatch.setenv("ADP_MEMORY", "1M")
    with pytest.raises(adp.LimitError, match="max_occurrences"):
        t.QGramIndex("A" * 5000, 8).hits("A" * 5000)
