"""Multiple sequence alignment: exact where the family is small, and heuristic where it is not.

>>> align(["VIEQLA", "VINLA", "VINQLA"]).rows
('VIEQLA', 'VIN-LA', 'VINQLA')
"""

from adp.msa.accuracy import Accuracy, compare
from adp.msa.aligning import align, improving, merge, optimum
from adp.msa.alignment import MultipleAlignment
from adp.msa.exact.optima import Optimum
from adp.msa.guide_trees.clustering import neighbour_joining, upgma
from adp.msa.guide_trees.distances import kimura_distances, kmer_distances
from adp.msa.parsimony import Parsimony, fitch, sankoff, tree_score
from adp.msa.scores import consensus_score, star_score, sum_of_pairs
from adp.msa.scoring import UNIT_COSTS, Scoring
from adp.msa.trees import Tree

__all__ = [
    "UNIT_COSTS",
    "Accuracy",
    "MultipleAlignment",
    "Optimum",
    "Parsimony",
    "Scoring",
    "Tree",
    "align",
    "compare",
    "consensus_score",
    "fitch",
    "improving",
    "kimura_distances",
    "kmer_distances",
    "merge",
    "neighbour_joining",
    "optimum",
    "sankoff",
    "star_score",
    "sum_of_pairs",
    "tree_score",
    "upgma",
]
