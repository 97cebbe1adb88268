"""Suffix trees, suffix arrays, q-grams and approximate matching, for texts of genome size."""

from adp.text.alignment_free.de_bruijn import count_words_with_profile, words_with_profile
from adp.text.alignment_free.dictionary import Dictionary
from adp.text.alignment_free.partitions import (
    maximal_matches_distance,
    maximal_matches_metric,
    maximal_matches_partition,
)
from adp.text.alignment_free.qgrams import (
    QGramIndex,
    qgram_distance,
    qgram_profile,
    qgram_rank,
    qgram_ranks,
    qgram_unrank,
    qgram_vector,
)
from adp.text.matching.approximate import find
from adp.text.matching.automaton import ColumnAutomaton
from adp.text.matching.costs import Costs
from adp.text.matching.matches import Match, Matches
from adp.text.rows import Rows
from adp.text.suffixes.burrows_wheeler import Transform, bwt, inverse_bwt
from adp.text.suffixes.nodes import Node
from adp.text.suffixes.shared_substrings import iter_mems, longest_common_substring, mems, mums
from adp.text.suffixes.suffix_array import SuffixArray
from adp.text.suffixes.suffix_tree import SuffixTree

__all__ = [
    "ColumnAutomaton",
    "Costs",
    "Dictionary",
    "Match",
    "Matches",
    "Node",
    "QGramIndex",
    "Rows",
    "SuffixArray",
    "SuffixTree",
    "Transform",
    "bwt",
    "count_words_with_profile",
    "find",
    "inverse_bwt",
    "iter_mems",
    "longest_common_substring",
    "maximal_matches_distance",
    "maximal_matches_metric",
    "maximal_matches_partition",
    "mems",
    "mums",
    "qgram_distance",
    "qgram_profile",
    "qgram_rank",
    "qgram_ranks",
    "qgram_unrank",
    "qgram_vector",
    "words_with_profile",
]
