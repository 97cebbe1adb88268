"""Chooses a task's guide tree: the user's, or one that is clustered from distances."""

import numpy as np

from adp.msa.family import Array
from adp.msa.guide_trees.clustering import neighbour_joining, scalable_upgma
from adp.msa.guide_trees.distances import DistanceFunction
from adp.msa.task import Task
from adp.msa.trees import Tree

CLUSTERINGS = ("upgma", "nj")

_BYTES_A_DISTANCE = 40


def guide_tree(task: Task, measure: DistanceFunction, default: str = "upgma") -> Tree:
    if isinstance(task.tree, Tree):
        return task.tree
    if (task.tree or default) == "upgma":
        return scalable_upgma(measure, task.family.names)
    everyone = np.arange(len(task.family))
    task.budget.check(_BYTES_A_DISTANCE * len(everyone) ** 2)
    return neighbour_joining(measure(everyone, everyone), task.family.names)


def matrix_distance_function(distances: Array) -> DistanceFunction:
    """A distance function that looks its answers up in a matrix."""
    return lambda rows, columns: distances[np.ix_(rows, columns)]
