"""The exact methods, which prove their answers optimal."""

from adp.errors import InputError
from adp.msa import search, table
from adp.msa.divide import divide_and_conquer, layout_score
from adp.msa.optima import Optimum
from adp.msa.pairs import whole_spans
from adp.msa.task import Task
from adp.msa.trees import Tree


def astar(task: Task) -> Optimum:
    graph = search.astar_between(task, whole_spans(task))
    score, masks = graph.best()
    return Optimum(task, "astar", task.scheme.unscaled(score, task.pair_weights[1]), masks, graph)


def carrillo_lipman(task: Task) -> Optimum:
    graph = search.carrillo_lipman(task, layout_score(task, divide_and_conquer(task)[0]))
    total, masks = graph.best()
    score = task.scheme.unscaled(total, task.pair_weights[1])
    return Optimum(task, "carrillo-lipman", score, masks, graph)


def full_table(task: Task) -> Optimum:
    graph = table.sum_of_pairs_table(task)
    score = task.scheme.unscaled(graph.fill(task.budget.check), task.pair_weights[1])
    return Optimum(task, "table", score, table.first_path(graph), graph)


def sankoff(task: Task) -> Optimum:
    if not isinstance(task.tree, Tree):
        raise InputError(
            "the method 'sankoff' needs your tree; 'three-way' and 'deferred-path' find their own"
        )
    graph = table.tree_table(task, task.tree)
    score = task.scheme.unscaled(graph.fill(task.budget.check))
    return Optimum(task, "sankoff", score, table.first_path(graph), graph)
