"""Ranks, counts, compares and indexes q-grams, the substrings of length q, in O(n q) at most."""

from collections import Counter
from typing import Any

import numpy as np

from adp.errors import InputError, LimitError
from adp.settings import check_memory, memory_budget
from adp.text.alignment_free._qgrams import QGramTable
from adp.text.corpus import (
    MOST_LETTERS,
    Corpus,
    Ints,
    Text,
    code_points,
    from_code_points,
    length_option,
    same_kind,
    to_text,
    whole_number,
)
from adp.text.rows import Rows, rows_of
from adp.text.suffixes.enhanced import BYTES_PER_LETTER, EnhancedSuffixArray

# Below this many letters, counting in a dict is quicker than sorting suffixes.
_SHORT = 2000
# A profile is held against the budget each time that it may have grown by a megabyte.
_BYTES_AN_ENTRY, _BYTES_UNCHECKED = 100, 1 << 20


def qgram_rank(word: object, alphabet: object = "ACGT", *, rising: bool = False) -> int:
    """The word as a number whose digits are its letters' places in `alphabet`.

    The first letter is the most significant digit or, with `rising`, the least significant.

    >>> qgram_rank("ATACG"), qgram_rank("ATACG", rising=True)
    (198, 588)
    """
    word, alphabet = same_kind([word, alphabet])
    digits = _digits(word, alphabet, strict=True).tolist()
    rank = 0
    for digit in reversed(digits) if rising else digits:
        rank = rank * len(alphabet) + digit
    return rank


def qgram_unrank(rank: int, q: int, alphabet: object = "ACGT", *, rising: bool = False) -> Text:
    """The word of length `q` that has this rank."""
    letters = to_text(alphabet)
    points = _checked_alphabet(letters)
    rest, digits = whole_number("rank", rank, 0), []
    for _ in range(whole_number("q", q, 0)):
        rest, digit = divmod(rest, len(points))
        digits.append(digit)
    if rest:
        raise InputError(f"rank {rank} is past the last of the {len(points)}^{q} q-grams")
    return from_code_points(points[digits if rising else digits[::-1]], isinstance(letters, bytes))


def qgram_ranks(text: object, q: int, alphabet: object = "ACGT") -> Ints:
    """The rank of the q-gram at each position, or -1 where it has a letter outside `alphabet`."""
    text, alphabet = same_kind([text, alphabet])
    digits = _digits(text, alphabet, strict=False)
    q = whole_number("q", q, 1)
    if len(alphabet) ** min(q, 64) > 2**63:
        raise LimitError(f"the ranks of {len(alphabet)}^{q} q-grams do not fit in 64 bits")
    count = max(0, len(digits) - q + 1)
    ranks, valid = np.zeros(count, np.int64), np.ones(count, bool)
    for offset in range(q if count else 0):
        ranks *= len(alphabet)
        ranks += digits[offset : offset + count]
        valid &= digits[offset : offset + count] >= 0
    ranks[~valid] = -1
    return ranks


def qgram_profile(text: object, q: int) -> Counter[Any]:
    """How often each q-gram occurs.

    >>> qgram_profile("abaab", 2)
    Counter({'ab': 2, 'ba': 1, 'aa': 1})
    """
    letters, q = to_text(text), whole_number("q", q, 1)
    profile: Counter[Text] = Counter()
    starts, size = range(len(letters) - q + 1), q + _BYTES_AN_ENTRY
    step = max(1, _BYTES_UNCHECKED // size)
    for first in starts[::step]:
        if first:
            check_memory(f"{len(profile):,} or more q-grams", len(profile) * size)
        profile.update(letters[start : start + q] for start in starts[first : first + step])
    return profile


def qgram_vector(text: object, q: int, alphabet: object = "ACGT") -> Ints:
    """The profile as an array with a count for every rank. Other letters' q-grams are left out."""
    ranks, size = qgram_ranks(text, q, alphabet), len(same_kind([text, alphabet])[1]) ** q
    check_memory(
        f"a profile of {size:,} q-grams", 8 * size, "qgram_profile holds only those present"
    )
    return np.bincount(ranks[ranks >= 0], minlength=size)


def qgram_distance(x: object, y: object, q: int = 2) -> int:
    """The sum of the differences between two profiles, in linear time (Ukkonen, 1992).

    It is at most `2 * q` times the edit distance, and can be 0 for different texts.
    """
    texts, q = same_kind([x, y]), length_option("q", q)
    if sum(map(len, texts)) < _SHORT:
        difference = qgram_profile(texts[0], q)
        difference.subtract(qgram_profile(texts[1], q))
        return sum(map(abs, difference.values()))
    corpus = Corpus.of(texts, "the q-gram distance", BYTES_PER_LETTER + 8)
    index = EnhancedSuffixArray.of(corpus)
    signs = np.zeros(len(corpus.codes), np.int8)
    for sign, start, text in zip((1, -1), corpus.starts, texts, strict=True):
        signs[start : start + max(0, len(text) - q + 1)] = sign
    # The occurrences of one q-gram are neighbours in the suffix array.
    sums = np.add.reduceat(signs[index.suffixes], np.flatnonzero(index.lcp < q), dtype=np.int32)
    return int(np.abs(sums).sum(dtype=np.int64))


class QGramIndex:
    """Where each q-gram occurs in a text or a list of texts. Building takes linear time.

    Only positions that are multiples of `step` are indexed. The letters in `wildcards` match
    nothing. For a list, each position is two numbers: which text, and where in it.

    >>> index = QGramIndex("GATTACATT", 3)
    >>> index.find("ATT"), index.hits("CATTA")
    ([1, 6], [(0, 5), (1, 1), (1, 6), (2, 2)])
    """

    def __init__(self, text: object, q: int, *, step: int = 1, wildcards: Text = "") -> None:
        self.q, self.step = length_option("q", q), length_option("step", step)
        self._corpus = Corpus.of(text, "a q-gram index", 9, wildcards)
        self._build()

    def find(self, qgram: object) -> Rows:
        """The sorted positions of one q-gram."""
        codes = self._corpus.encode(qgram)
        if len(codes) - 1 != self.q:
            raise InputError(f"this index holds {self.q}-grams, not {len(codes) - 1}-grams")
        return rows_of(*self._corpus.coordinates(self._hits(codes, MOST_LETTERS)[:, 1]))

    def count(self, qgram: object) -> int:
        return len(self.find(qgram))

    def __contains__(self, qgram: object) -> bool:
        return bool(self.find(qgram))

    def hits(self, query: object, max_occurrences: int | None = None) -> Rows:
        """`(position in query, position in text)` of every shared q-gram, sorted.

        The q-grams that the text has more than `max_occurrences` times are left out.
        """
        most = MOST_LETTERS if max_occurrences is None else max_occurrences
        table = self._hits(self._corpus.encode(query), length_option("max_occurrences", most))
        return rows_of(table[:, 0], *self._corpus.coordinates(table[:, 1]))

    def __repr__(self) -> str:
        return f"<QGramIndex of the {self.q}-grams in {self._corpus.letters:,} letters>"

    def __getstate__(self) -> dict[str, object]:
        return {"q": self.q, "step": self.step, "_corpus": self._corpus}

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self._build()

    def _build(self) -> None:
        self._table = QGramTable(self._corpus.codes, self.q, self._corpus.starts, self.step)

    def _hits(self, query: Ints, most_each: int) -> Ints:
        most = memory_budget() // 64
        table = self._table.hits(query, most_each, most)
        if table is None:
            raise LimitError(
                f"there are over {most:,} hits, more than the memory budget holds; set "
                "max_occurrences or wildcards, search with parts of the query, or raise ADP_MEMORY"
            )
        return table


def _checked_alphabet(alphabet: Text) -> Ints:
    points = code_points(alphabet)
    if not alphabet or len(set(alphabet)) < len(alphabet):
        raise InputError(f"an alphabet lists each of its letters once, unlike {alphabet!r}")
    return points


def _digits(text: Text, alphabet: Text, strict: bool) -> Ints:
    """Each letter's place in the alphabet, or -1."""
    letters, points = _checked_alphabet(alphabet), code_points(text)
    places = np.full(max(int(letters.max()), int(points.max(initial=0))) + 1, -1, np.int32)
    places[letters] = np.arange(len(letters))
    digits: Ints = places[points]
    if strict and (digits < 0).any():
        at = int(digits.argmin())
        raise InputError(
            f"{text[at : at + 1]!r} at position {at} is not in the alphabet {alphabet!r}"
        )
    return digits
