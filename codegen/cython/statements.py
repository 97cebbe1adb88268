"""Writes loops and conditions, and the statements inside them in exact scalar arithmetic."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from adp.analysis import additive
from adp.codegen.cython import sorting
from adp.codegen.cython.module import Function, c_type, kind
from adp.codegen.cython.reductions import choice
from adp.codegen.cython.scalars import cell, limits, operand, scalar
from adp.codegen.ir.dependencies import SortedLoop
from adp.codegen.ir.loops import Apply, Body, Compute, Let, Loop, Sort, Span, When
from adp.codegen.ir.nodes import LIMITED
from adp.codegen.ir.system import Term
from adp.ir.builders import all_of
from adp.ir.expressions import BOOL, FLOAT, Child, Expr

_LONGEST_UNWATCHED = 1 << 20


class Statements:
    """A subclass has one method for each other kind of statement, named in snake case."""

    def __init__(self, function: Function) -> None:
        self.f = function
        self.type = function.module.spec.algebra.type

    def write(self, body: Body) -> None:
        for statement in body:
            name = re.sub(r"(?<=.)(?=[A-Z])", "_", type(statement).__name__).lower()
            getattr(self, name)(statement)

    def loop(self, loop: Loop) -> None:
        with self.counting(loop.span, loop.descending):
            self.write(loop.body)

    def let(self, let: Let) -> None:
        self.f.line(f"{self.f.variable(let.name)} = {scalar(self.f, let.value)}")
        self.when(let)

    def sort(self, sort: Sort) -> None:
        sorting.sort(self.f, sort.graph, _each_term)

    def sorted_loop(self, loop: SortedLoop) -> None:
        if loop.graph.is_exact:
            sorting.sort(self.f, loop.graph, _each_term)
        with self.counting(loop.span, loop.descending):
            sorting.take_node(self.f, loop)
            self.write(loop.body)

    def when(self, when: When) -> None:
        with self.provided(when.conditions):
            self.write(when.body)

    @contextmanager
    def counting(self, span: Span, descending: bool = False) -> Iterator[None]:
        first, end = limits(self.f, *span)
        values = f"range({first}, {end})"
        # A loop over positions is paid for ahead. Any other may be too long to wait for.
        endless = any(
            abs(each.constant) > _LONGEST_UNWATCHED or any(a.op is LIMITED for a in each.atoms)
            for each in span.bounds
        )
        if not endless:
            self.spend(f"int_max(1, {end} - ({first}))" if first != "0" else f"int_max(1, {end})")
        ordered = f"reversed({values})" if descending else values
        with self.f.block(f"for {self.f.variable(span.variable)} in {ordered}"):
            if endless:
                self.spend("1")
            yield

    def spend(self, work: str) -> None:
        with self.f.block(f"if spent(job, {work})"):
            self.f.line("return")

    @contextmanager
    def provided(self, conditions: Iterable[Expr | str]) -> Iterator[None]:
        tests = [each if isinstance(each, str) else operand(self.f, each) for each in conditions]
        if not tests:
            yield
            return
        with self.f.block(f"if {' and '.join(tests)}"):
            yield

    def name_rule(self, term: Term) -> None:
        if term.rule < 0:
            return
        recurrence = self.f.module.spec.recurrence
        rule = recurrence.rules[term.rule]
        self.f.site = self.f.module.spec.site_numbers[rule.location]
        self.f.comment(f"{recurrence.nonterminals[rule.nonterminal].name} -> {rule.location.text}")

    def check_order(self, apply: Apply) -> None:
        self.require_order(apply.in_order)

    def require_order(self, tests: Sequence[Expr]) -> None:
        if tests:
            with self.f.block(f"if not {operand(self.f, all_of(tests))}"):
                self.f.line(f"fail(job, OUT_OF_ORDER, {self.f.site})")

    def value(self, term: Term) -> str:
        text = scalar(self.f, term.value)
        return f"float_value(job, {self.f.site}, {text})" if self.type == FLOAT else text

    def step(self, name: str, term: Term, with_terms: bool = True) -> str:
        """Writes a step into an array. The terms of a sum of floats follow, to be added exactly."""
        f, spec = self.f, self.f.module.spec
        width = max(each.step_width for each in (spec.recurrence, spec.written or spec.recurrence))
        most = additive.most_terms(spec.algebra, spec.recurrence)
        f.local(name, f"int64_t {name}[{width + max(1, most)}]")
        self.fill_array(name, [str(term.rule), *(scalar(f, each) for each in term.step)])
        for k in range(most * with_terms):
            bits = f"float_bits({scalar(f, term.weights[k])})" if k < len(term.weights) else "0"
            f.line(f"{name}[{width + k}] = {bits}")
        return name

    def fill_array(self, array: str, entries: list[str]) -> None:
        self.f.line("; ".join(f"{array}[{k}] = {each}" for k, each in enumerate(entries)))

    def child(self, number: int) -> str:
        return operand(self.f, Child(number, self.type))


def _each_term(f: Function, body: Body, write: Callable[[Term], None]) -> None:
    class Edges(Statements):
        def apply(self, apply: Apply) -> None:
            self.name_rule(apply.term)
            write(apply.term)

    Edges(f).write(body)


class Exact(Statements):
    """64-bit integers that never overflow in silence, or doubles."""

    def compute(self, compute: Compute) -> None:
        f, none = self.f, f"NO_{kind(self.type).upper()}"
        f.assign("best", c_type(self.type), cell(f, compute.cell) if compute.seeded else none)
        self.write(compute.body)
        f.line(f"{cell(f, compute.cell)} = best")

    def apply(self, apply: Apply) -> None:
        f, term = self.f, apply.term
        self.name_rule(term)
        self.check_order(apply)
        cells = [cell(f, each) for each in term.children]
        held = cells if self.type == BOOL else [self.child(k) for k in range(len(cells))]
        for k, each in enumerate(cells):
            f.line(f"{self.child(k)} = {each}{' != 0' * (self.type == BOOL)}")
        with self.provided(
            [*(f"has_{kind(self.type)}({each})" for each in held), *term.late_guards]
        ):
            function = f.module.spec.algebra.choice or ""
            f.line(f"best = {choice(f, function, term.value, 'best', self.value(term))}")
