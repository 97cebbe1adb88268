"""Special algorithms for two sequences, and tools for choosing their scores."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from adp.pairwise.alignments.dag import PathAlignment, dag_alignment, dag_score
    from adp.pairwise.alignments.graphs import Dag, alignment_dag, codon_dag, splicing_graph
    from adp.pairwise.alignments.running_maxima import (
        running_maxima_alignment,
        running_maxima_score,
    )
    from adp.pairwise.alignments.waterman_eggert import nonoverlapping_alignments
    from adp.pairwise.counting import count_alignments
    from adp.pairwise.distances.banded import banded_distance
    from adp.pairwise.distances.damerau import damerau_distance
    from adp.pairwise.distances.greedy import greedy_alignment, greedy_distance
    from adp.pairwise.distances.sparse import sparse_lcs, sparse_lcs_length
    from adp.pairwise.matrices.conversion import (
        Conversion,
        cost_faults,
        costs_to_scores,
        score_faults,
        scores_to_costs,
    )
    from adp.pairwise.matrices.costs import codon_costs, taylor_costs, transition_transversion_costs
    from adp.pairwise.matrices.log_odds import expected_score, log_odds_matrix
    from adp.pairwise.normalized import NormalizedAlignment, normalized_alignment
    from adp.pairwise.parametric import Polygon, RayEnd, parametric_polygons, ray_search
    from adp.pairwise.profiles import Profile, jumping_alignment, profile_alignment
    from adp.sequences.alignment import Alignment, sam_header

# Each name loads on first use, so that one algorithm never pays for another's imports.
_NAMES = {
    "pairwise.alignments.dag": ("PathAlignment", "dag_alignment", "dag_score"),
    "pairwise.alignments.graphs": ("Dag", "alignment_dag", "codon_dag", "splicing_graph"),
    "pairwise.alignments.running_maxima": ("running_maxima_alignment", "running_maxima_score"),
    "pairwise.alignments.waterman_eggert": ("nonoverlapping_alignments",),
    "pairwise.counting": ("count_alignments",),
    "pairwise.distances.banded": ("banded_distance",),
    "pairwise.distances.damerau": ("damerau_distance",),
    "pairwise.distances.greedy": ("greedy_alignment", "greedy_distance"),
    "pairwise.distances.sparse": ("sparse_lcs", "sparse_lcs_length"),
    "pairwise.matrices.conversion": (
        "Conversion",
        "cost_faults",
        "costs_to_scores",
        "score_faults",
        "scores_to_costs",
    ),
    "pairwise.matrices.costs": ("codon_costs", "taylor_costs", "transition_transversion_costs"),
    "pairwise.matrices.log_odds": ("expected_score", "log_odds_matrix"),
    "pairwise.normalized": ("NormalizedAlignment", "normalized_alignment"),
    "pairwise.parametric": ("Polygon", "RayEnd", "parametric_polygons", "ray_search"),
    "pairwise.profiles": ("Profile", "jumping_alignment", "profile_alignment"),
    "sequences.alignment": ("Alignment", "sam_header"),
}

__all__ = [
    "Alignment",
    "Conversion",
    "Dag",
    "NormalizedAlignment",
    "PathAlignment",
    "Polygon",
    "Profile",
    "RayEnd",
    "alignment_dag",
    "banded_distance",
    "codon_costs",
    "codon_dag",
    "cost_faults",
    "costs_to_scores",
    "count_alignments",
    "dag_alignment",
    "dag_score",
    "damerau_distance",
    "expected_score",
    "greedy_alignment",
    "greedy_distance",
    "jumping_alignment",
    "log_odds_matrix",
    "nonoverlapping_alignments",
    "normalized_alignment",
    "parametric_polygons",
    "profile_alignment",
    "ray_search",
    "running_maxima_alignment",
    "running_maxima_score",
    "sam_header",
    "score_faults",
    "scores_to_costs",
    "sparse_lcs",
    "sparse_lcs_length",
    "splicing_graph",
    "taylor_costs",
    "transition_transversion_costs",
]


def __getattr__(name: str) -> object:
    for module, names in _NAMES.items():
        if name in names:
            value = globals()[name] = getattr(import_module(f"adp.{module}"), name)
            return value
    raise AttributeError(f"module 'adp.pairwise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
