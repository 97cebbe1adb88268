"""Progressive alignment of graphs, in which a row need not pay for the gaps of its neighbours.

An alignment is a graph with a vertex for each letter of each column, and an edge wherever a row
passes from one to the next. The equal letters on the best pair of paths anchor the two alignments,
and the columns between anchors are aligned as profiles.

Each join takes time and memory in the product of the two graphs' sizes.
"""

from itertools import pairwise

import numpy as np

from adp.io import Matrix
from adp.msa.blocks import Subalignment, along_tree
from adp.msa.family import GAP, Array, Family
from adp.msa.guide_trees.distances import kmer_distance_function
from adp.msa.guide_trees.guides import guide_tree
from adp.msa.progressive.profiles import Aligner, Profile
from adp.msa.task import MethodResult, Task
from adp.pairwise import Dag, dag_alignment


def dag(task: Task) -> MethodResult:
    tree = guide_tree(task, kmer_distance_function(task.family))
    aligner = Aligner(task, tree.weights())

    def join(a: Profile, b: Profile) -> Profile:
        both = a.block.width and b.block.width
        return aligner.join(a, b, _anchors(task, a.block, b.block) if both else None)

    return along_tree(task, tree, aligner.leaf, join).block.layout(), tree


def graph_of(family: Family, block: Subalignment) -> Dag:
    """A vertex is (column, code)."""
    rows = [
        list(zip(columns.tolist(), family.codes[member].tolist(), strict=True))
        for member, columns in block.places().items()
        if len(columns)
    ]
    labels = {vertex: family.letters[vertex[1]] for row in rows for vertex in row}
    edges = sorted({edge for row in rows for edge in pairwise(row)})
    return Dag(labels, edges, starts={row[0] for row in rows}, ends={row[-1] for row in rows})


def _anchors(task: Task, a: Subalignment, b: Subalignment) -> Array:
    family, scheme = task.family, task.scheme
    best = dag_alignment(
        graph_of(family, a),
        graph_of(family, b),
        matrix=Matrix("scoring", family.letters, scheme.pairs),
        gap_open=scheme.opening + scheme.extend,
        gap_extend=scheme.extend,
        ignore_case=False,
    )
    assert best is not None, "a scheme's scores are finite"
    rows = np.array(list(map(list, best.rows)))
    places = (rows != GAP).cumsum(axis=1)[:, rows[0] == rows[1]] - 1
    paths = map(np.array, best.paths)
    return np.column_stack([path[each, 0] for path, each in zip(paths, places, strict=True)])
