"""Lets programs and pickles from earlier releases import modules by the names that they had."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the one that now has its names.
MOVED = {
    "adp.io.alphabets": "adp.sequences.alphabets",
    "adp.io.records": "adp.sequences.records",
    "adp.msa.clustering": "adp.msa.guide_trees.clustering",
    "adp.msa.distances": "adp.msa.guide_trees.distances",
    "adp.msa.optima": "adp.msa.exact.optima",
    "adp.pairwise.alignment": "adp.sequences.alignment",
    "adp.pairwise.banded": "adp.pairwise.distances.banded",
    "adp.pairwise.conversion": "adp.pairwise.matrices.conversion",
    "adp.pairwise.costs": "adp.pairwise.matrices.costs",
    "adp.pairwise.dag": "adp.pairwise.alignments.dag",
    "adp.pairwise.damerau": "adp.pairwise.distances.damerau",
    "adp.pairwise.graphs": "adp.pairwise.alignments.graphs",
    "adp.pairwise.greedy": "adp.pairwise.distances.greedy",
    "adp.pairwise.log_odds": "adp.pairwise.matrices.log_odds",
    "adp.pairwise.running_maxima": "adp.pairwise.alignments.running_maxima",
    "adp.pairwise.sparse": "adp.pairwise.distances.sparse",
    "adp.pairwise.waterman_eggert": "adp.pairwise.alignments.waterman_eggert",
    "adp.search.extreme_values": "adp.search.statistics.extreme_values",
    "adp.search.fasta": "adp.search.methods.fasta",
    "adp.search.word_statistics": "adp.search.statistics.word_statistics",
    "adp.solving.ensemble": "adp.solutions.ensembles.ensemble",
    "adp.solving.inputs": "adp.model.inputs",
    "adp.solving.options": "adp.model.options",
    "adp.solving.problem": "adp.model.problem",
    "adp.solving.program": "adp.model.program",
    "adp.solving.ranking": "adp.solutions.ranking",
    "adp.solving.solution": "adp.solutions.solution",
    "adp.solving.tree": "adp.solutions.tree",
    "adp.text.approximate": "adp.text.matching.approximate",
    "adp.text.automaton": "adp.text.matching.automaton",
    "adp.text.burrows_wheeler": "adp.text.suffixes.burrows_wheeler",
    "adp.text.costs": "adp.text.matching.costs",
    "adp.text.de_bruijn": "adp.text.alignment_free.de_bruijn",
    "adp.text.dictionary": "adp.text.alignment_free.dictionary",
    "adp.text.enhanced": "adp.text.suffixes.enhanced",
    "adp.text.matches": "adp.text.matching.matches",
    "adp.text.nodes": "adp.text.suffixes.nodes",
    "adp.text.partitions": "adp.text.alignment_free.partitions",
    "adp.text.qgrams": "adp.text.alignment_free.qgrams",
    "adp.text.shared_substrings": "adp.text.suffixes.shared_substrings",
    "adp.text.suffix_array": "adp.text.suffixes.suffix_array",
    "adp.text.suffix_tree": "adp.text.suffixes.suffix_tree",
}


class Forwarder:
    """A finder and loader for `sys.meta_path`."""

    @classmethod
    def find_spec(cls, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, cls) if name in MOVED else None  # type: ignore[arg-type]

    @staticmethod
    def create_module(_: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
