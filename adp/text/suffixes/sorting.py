"""Sorts suffixes in linear time by SA-IS or DC3, or in O(n log n) by prefix doubling."""

import numpy as np

from adp.text.corpus import Ints
from adp.text.suffixes import _sorting


def induced_sort(codes: Ints) -> Ints:
    """SA-IS (Nong, Zhang and Chan, 2009). Every level of recursion works in the output array."""
    order = np.empty(len(codes), np.int32)
    levels = []
    text, alphabet_size = codes, int(codes.max()) + 1
    while True:
        size, names = _sorting.reduce_text(text, order, alphabet_size)
        levels.append((text, alphabet_size, size))
        text, alphabet_size = order[len(text) - size : len(text)], names
        if names == size:
            break
    order[text] = np.arange(size, dtype=np.int32)
    for text, alphabet_size, size in reversed(levels):
        _sorting.expand_order(text, order, alphabet_size, size)
    return order


def manber_myers(codes: Ints) -> Ints:
    """Prefix doubling (Manber and Myers, 1993). Each round doubles the length that is sorted."""
    n = len(codes)
    order = stable_order(codes)
    ranks, distinct = _dense_ranks(order, codes[order])
    known = 1
    while distinct < n:
        # The last round's order, moved back by `known`, is the order of the second halves.
        short = np.arange(n - known, n, dtype=np.int32)
        order = np.concatenate([short, order[order >= known] - known])
        order = _sorting.counting_sort(order, ranks, distinct)
        second = np.concatenate([ranks[known:], np.full(known, -1, np.int32)])
        ranks, distinct = _dense_ranks(order, ranks[order], second[order])
        known *= 2
    return order


def skew(codes: Ints) -> Ints:
    """DC3 (Kärkkäinen and Sanders, 2003). It sorts two thirds of the suffixes recursively."""
    levels = []
    names, distinct = codes.astype(np.int32), int(codes.max()) + 1
    while True:
        text, alphabet_size = np.concatenate([names + 1, np.zeros(4, np.int32)]), distinct + 1
        sample = _sample(len(names))
        levels.append((text, alphabet_size))
        order = sample
        for offset in (2, 1, 0):
            order = _sorting.counting_sort(order, text[offset:], alphabet_size)
        ranks, distinct = _dense_ranks(order, *_triples(text, order))
        names = ranks[sample]
        if distinct == len(sample):
            break
    order = stable_order(names)
    for text, alphabet_size in reversed(levels):
        order = _merge_thirds(text, alphabet_size, _sample(len(text) - 4)[order])
    return order


def qgram_numbers(letters: Ints, q: int) -> Ints:
    """Numbers the q-gram at each position, so that only equal q-grams get equal numbers."""
    codes = np.append(letters - letters.min() + 1, 0).astype(np.int32)
    order, numbers = induced_sort(codes), np.empty(len(codes), np.int64)
    # The occurrences of one q-gram are neighbours in the suffix array.
    numbers[order] = np.cumsum(_sorting.kasai(codes, order) < q)
    return numbers


def stable_order(keys: Ints) -> Ints:
    """The positions of small non-negative keys, in the order of those keys."""
    positions = np.arange(len(keys), dtype=np.int32)
    return _sorting.counting_sort(positions, keys.astype(np.int32), int(keys.max(initial=0)) + 1)


def _sample(n: int) -> Ints:
    # If n % 3 == 1, position n is added as a sentinel between the two halves of the sample.
    return np.concatenate([np.arange(1, n + 1, 3), np.arange(2, n, 3)], dtype=np.int32)


def _triples(text: Ints, positions: Ints) -> Ints:
    """The three letters from each position, as three rows. They are read with one cache miss."""
    windows: Ints = np.ndarray(len(text) - 2, "V12", text, strides=(4,))
    return windows[positions].view(np.int32).reshape(-1, 3).T


def _merge_thirds(text: Ints, alphabet_size: int, sample: Ints) -> Ints:
    ranks = np.zeros(len(text), np.int32)
    ranks[sample] = np.arange(1, len(sample) + 1, dtype=np.int32)
    rest = _sorting.counting_sort(sample[sample % 3 == 1] - 1, text, alphabet_size)
    return _sorting.merge_skew(text, ranks, sample[sample < len(text) - 4], rest)


def _dense_ranks(order: Ints, *sorted_keys: Ints) -> tuple[Ints, int]:
    """The rank of each position's keys among the distinct ones, and how many those are."""
    differs = np.zeros(len(order), bool)
    for keys in sorted_keys:
        differs[1:] |= keys[1:] != keys[:-1]
    ranks = np.zeros(int(order.max()) + 1, np.int32)
    ranks[order] = np.cumsum(differs, dtype=np.int32)
    return ranks, int(ranks[order[-1]]) + 1
