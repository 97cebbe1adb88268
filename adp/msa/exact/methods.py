"""The exact methods, which prove their answers optimal."""

from adp.errors import InputError
from adp.msa.exact import search, table
from adp.msa.exact.divide import divide_and_conquer, layout_score
from adp.msa.exact.optima import SolvedGraph
from adp.msa.pairs import whole_spans
from adp.msa.task import Task
from adp.msa.trees import Tree


def astar(task: Task) -> SolvedGraph:
    graph = search.astar_between(task, whole_spans(task))
    score, masks = graph.best()
    return SolvedGraph(task.scheme.unscaled(score, task.pair_weights[1]), masks, graph)


def carrillo_lipman(task: Task) -> SolvedGraph:
    graph = search.carrillo_lipman(task, layout_score(task, divide_and_conquer(task)[0]))
    total, masks = graph.best()
    score = task.scheme.unscaled(total, task.pair_weights[1])
    return SolvedGraph(score, masks, graph)


def full_table(task: Task) -> SolvedGraph:
    graph = table.sum_of_pairs_table(task)
    score = task.scheme.unscaled(graph.fill(task.budget.check), task.pair_weights[1])
    return SolvedGraph(score, table.first_path(graph), graph)


def sankoff(task: Task) -> SolvedGraph:
    if not isinstance(task.tree, Tree):
        raise InputError(
            "the method 'sankoff' needs your tree; 'three-way' and 'deferred-path' find their own"
        )
    graph = table.tree_table(task, task.tree)
    score = task.scheme.unscaled(graph.fill(task.budget.check))
    return SolvedGraph(score, table.first_path(graph), graph)
