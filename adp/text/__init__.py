"""Suffix trees, suffix arrays, q-grams and approximate matching, for texts of genome size."""

from adp.text.burrows_wheeler import Transform, bwt, inverse_bwt
from adp.text.nodes import Node
from adp.text.qgrams import (
    QGramIndex,
    qgram_distance,
    qgram_profile,
    qgram_rank,
    qgram_ranks,
    qgram_unrank,
    qgram_vector,
)
from adp.text.rows import Rows
from adp.text.shared_substrings import iter_mems, longest_common_substring, mems, mums
from adp.text.suffix_array import SuffixArray
from adp.text.suffix_tree import SuffixTree

__all__ = [
    "Node",
    "QGramIndex",
    "Rows",
    "SuffixArray",
    "SuffixTree",
    "Transform",
    "bwt",
    "inverse_bwt",
    "iter_mems",
    "longest_common_substring",
    "mems",
    "mums",
    "qgram_distance",
    "qgram_profile",
    "qgram_rank",
    "qgram_ranks",
    "qgram_unrank",
    "qgram_vector",
]
