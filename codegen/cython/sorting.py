"""Writes the topological sort of a graph, by Kahn's algorithm, and the loops that follow it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

from adp.codegen.cython.module import Function
from adp.codegen.cython.scalars import cell, element_address, operand, position
from adp.codegen.ir.dependencies import PART, Graph, Part, SortedLoop
from adp.codegen.ir.loops import Body
from adp.codegen.ir.system import Axis, Cell, Table, Term, number
from adp.ir.builders import all_of
from adp.ir.expressions import Element

# Nodes lie anywhere in memory, so their data are fetched this many turns ahead.
_PREFETCH_DISTANCE = 24
# Writes loops and conditions, and calls back for each term that they apply.
EachTerm = Callable[[Function, Body, Callable[[Term], None]], None]


def sort(outer: Function, graph: Graph, each_term: EachTerm) -> None:
    """Fills the graph's order, or leaves the function with a fault."""
    module = outer.module
    name = module.identifier((graph, "sort"), "sort_topologically")
    keys = [outer.variable(each) for each in graph.keys]
    if not module.defines(name):
        module.elements |= dict.fromkeys((graph.order, graph.waiting), "int64_t")
        formal = ", ".join(f"int64_t {each}" for each in keys)
        with module.function("void", name, formal, inline=False) as f:
            _write_sort(f, graph, each_term)
    with outer.block("if not job.fault"):
        outer.line(f"{name}({', '.join(['job', *keys])})")
        if not graph.is_exact:
            outer.comment(
                "The graph may have more edges than the rules, so a fault proves nothing."
            )
            with outer.block("if job.fault and job.fault != STOPPED"):
                outer.line("job.fault = OUT_OF_ORDER")
    with outer.block("if job.fault"):
        outer.line("return")


def take_node(f: Function, loop: SortedLoop) -> None:
    """Sets the variables of the node whose turn it is."""
    graph, turn = loop.graph, f.variable(loop.span.variable)
    later = f"{turn} {'-' if loop.descending else '+'} {_PREFETCH_DISTANCE}"
    _prefetch(f, graph, f"clamp_index({later}, {position(f, graph.count)})", loop.scattered)
    f.assign("node", "int64_t", f"{_array(f, graph.order)}[{turn}]")
    for k, _ in _each_part(f, graph):
        if len(graph.parts) > 1:
            f.line(f"{f.variable(PART)} = {k}")


def _prefetch(f: Function, graph: Graph, turn: str, places: Sequence[Element | Cell]) -> None:
    if not places:
        return
    f.assign("node", "int64_t", f"{_array(f, graph.order)}[{turn}]")
    for _ in _each_part(f, graph):
        for each in places:
            place = (
                cell(f, each)
                if isinstance(each, Cell)
                else "{}[{}]".format(*element_address(f, each))
            )
            f.line(f"prefetch(&{place})")


def _write_sort(f: Function, graph: Graph, each_term: EachTerm) -> None:
    order, waiting = _array(f, graph.order), _array(f, graph.waiting)
    count, node = f.assign("count", "int64_t", position(f, graph.count)), f.local("node", "int64_t")

    def append(each: str) -> list[str]:
        return [f"{order}[found] = {each}", f"found += {waiting}[{each}] == 0"]

    if not graph.is_exact:
        f.comment("Nodes that are numbered in order, either way, need no sorting.")
        f.assign("rises", "bint", "False")
        f.assign("falls", "bint", "False")
        with f.block(f"for {node} in range({count})"):
            _each_edge(f, graph, each_term, ["rises |= below >= node", "falls |= below <= node"])
            with f.block("if rises and falls"):
                f.line("break")
        with f.block("if not (rises and falls)"):
            with f.block(f"for {node} in range({count})"):
                f.line(f"{order}[{node}] = {node} if rises else {count} - 1 - {node}")
            f.line("return")
    with f.block(f"for {node} in range({count})"):
        f.line(f"{waiting}[{node}] = 0")
    with f.block(f"for {node} in range({count})"):
        _each_edge(f, graph, each_term, [f"{waiting}[below] += 1"])
    with f.block("if job.fault"):
        f.line("return")
    f.assign("found", "int64_t", "0")
    with f.block(f"for {node} in range({count})"):
        for line in append(node):
            f.line(line)
    f.assign("done", "int64_t", "0")
    with f.block("while done < found"):
        _prefetch(f, graph, f"int_min(done + {_PREFETCH_DISTANCE}, found - 1)", graph.scattered)
        f.line(f"{node} = {order}[done]")
        f.line("done += 1")
        _each_edge(f, graph, each_term, [f"{waiting}[below] -= 1", *append("below")])
    with f.block(f"if found < {count}"):
        f.line(f"fail(job, OUT_OF_ORDER, {f.site})")


def _array(f: Function, table: Table) -> str:
    return cell(f, Cell(table, (number(0),))).removesuffix("[0]")


def _length(f: Function, axis: Axis) -> str:
    text = f"int_max(0, {position(f, axis.high.minus(axis.low).shifted(1))})"
    return f.alias(("size", text), "size", "int64_t", text)


def _first_node(f: Function, parts: Sequence[Part]) -> str:
    """The number of the node that follows these parts."""
    return " + ".join(" * ".join(_length(f, a) for a in each.nodes.axes) or "1" for each in parts)


def _each_part(f: Function, graph: Graph) -> Iterator[tuple[int, Part]]:
    """For each part, opens a block that runs if `node` is one of its own, with the axes set."""
    for k, part in enumerate(graph.parts):
        with ExitStack() as blocks:
            if k < len(graph.parts) - 1:
                test = f"node < {_first_node(f, graph.parts[: k + 1])}"
                blocks.enter_context(f.block(f"{'elif' if k else 'if'} {test}"))
            elif k:
                blocks.enter_context(f.block("else"))
            rest = f"(node - ({_first_node(f, graph.parts[:k])}))" if k else "node"
            for place, axis in reversed(list(enumerate(part.nodes.axes))):
                offset = f"{rest} % {_length(f, axis)}" if place else rest
                low = f" + ({position(f, axis.low)})" * (axis.low != number(0))
                f.line(f"{f.variable(axis.name)} = {offset}{low}")
                rest = f"{rest} // {_length(f, axis)}"
            yield k, part


def _node(f: Function, graph: Graph, node: Cell) -> str:
    offset = ""
    for axis, index in zip(node.table.axes, node.at, strict=True):
        before = f"({offset}) * {_length(f, axis)} + " if offset else ""
        offset = before + position(f, index.minus(axis.low))
    earlier = graph.parts[: [each.nodes for each in graph.parts].index(node.table)]
    return " + ".join(filter(None, [_first_node(f, earlier), offset])) or "0"


def _each_edge(f: Function, graph: Graph, each_term: EachTerm, lines: Sequence[str]) -> None:
    """Writes some lines for each node `below` that `node` depends on."""

    def write(term: Term) -> None:
        with ExitStack() as blocks:
            if term.late_guards:
                with f.block("if job.fault"):
                    f.line("return")
                f.assign("holds", "bint", operand(f, all_of(term.late_guards)))
                f.comment("A guard that fails is an error only if the children have values.")
                with f.block("if job.fault and job.fault != STOPPED"):
                    f.line("job.fault, holds = NO_FAULT, True")
                blocks.enter_context(f.block("if holds"))
            f.assign("below", "int64_t", _node(f, graph, term.children[0]))
            for line in lines:
                f.line(line)

    with f.block("if spent(job, 1)"):
        f.line("return")
    for _, part in _each_part(f, graph):
        each_term(f, part.edges, write)
