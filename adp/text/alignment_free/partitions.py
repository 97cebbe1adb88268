"""The maximal matches distance (Ehrenfeucht and Haussler, 1988), in linear time."""

from math import log2

from adp.text.corpus import Text, same_kind
from adp.text.suffixes.suffix_tree import SuffixTree


def maximal_matches_partition(x: object, y: object, *, from_right: bool = False) -> list[Text]:
    """Cuts `x` into substrings of `y`, with as few single letters between them as possible.

    Substrings and letters alternate, and the list starts and ends with a substring. Each substring
    is as long as it can be, reading from the left or `from_right`.

    >>> maximal_matches_partition("cbaabdcb", "abcba")
    ['cba', 'a', 'b', 'd', 'cb']
    """
    x, y = same_kind([x, y])
    if from_right:
        return [part[::-1] for part in reversed(maximal_matches_partition(x[::-1], y[::-1]))]
    parts, start = [], 0
    for mark in SuffixTree(y)._partition_marks(x).tolist():
        parts += [x[start:mark], x[mark : mark + 1]]
        start = mark + 1
    return [*parts, x[start:]]


def maximal_matches_distance(x: object, y: object) -> int:
    """The number of single letters in that partition. It is at most the edit distance."""
    x, y = same_kind([x, y])
    return len(SuffixTree(y)._partition_marks(x))


def maximal_matches_metric(x: object, y: object) -> float:
    """The metric `log2((d(x, y) + 1) * (d(y, x) + 1))`, where d is the maximal matches distance."""
    return log2((maximal_matches_distance(x, y) + 1) * (maximal_matches_distance(y, x) + 1))
