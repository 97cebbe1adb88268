"""The expected derivative of a derivation's value by every parameter."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.analysis import additive
from adp.analysis.derivatives import Partial, partials, summed
from adp.analysis.encoding import Encoder, TokenCodes, token_literals
from adp.engines.interface import Tally, Weighted
from adp.engines.reference.outside import posteriors
from adp.errors import NotApplicable
from adp.ir.builders import add, all_of, choose
from adp.ir.expressions import ZERO, Expr
from adp.ir.recurrence import Algebra, Range, Recurrence, Step
from adp.model.interpreter import Interpreter
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.model.program import Program


class _Plan(NamedTuple):
    """`tallies` number their arrays by `names`. `rest` has what no tally can say, by rule."""

    names: tuple[str, ...]
    tallies: tuple[Tally, ...]
    rest: tuple[tuple[int, Partial], ...]


def expected_slopes(
    problem: Problem, objective: Objective, weighted: Weighted
) -> dict[str, NDArray[np.float64]]:
    """An array shaped like each parameter that the algebra's weights depend on."""
    plan = slope_plan(objective.declared, problem.recurrence)
    shapes = {name: np.shape(objective.values[name]) for name in plan.names}
    # A tally whose condition fails adds zero to the first entry, so there must be one.
    arrays = {name: np.zeros([max(1, n) for n in shape or (1,)]) for name, shape in shapes.items()}
    if plan.tallies:
        weighted.tally(plan.tallies, list(arrays.values()))
    if plan.rest:
        _add_in_python(problem, objective, weighted, plan.rest, arrays)
    return {
        name: arrays[name][tuple(map(slice, shape))].reshape(shape)
        for name, shape in shapes.items()
    }


def shaped_gradient(
    program: Program, slopes: Mapping[str, NDArray[np.float64]], beta: float
) -> dict[str, Any]:
    """For each parameter that has a value: a float, an array or a matrix. Other slopes are zero."""
    from adp.io import Matrix, load_matrix

    gradient: dict[str, Any] = {}
    for name, parameter in program.recurrence.parameters.items():
        value = program.parameters.get(name, parameter.default)
        if value is None or not name.isidentifier():
            continue
        matrix = load_matrix(value) if parameter.kind == "matrix" else None
        shape = np.shape(value if matrix is None else matrix.values)
        slope = beta * (slopes[name].reshape(shape) if name in slopes else np.zeros(shape)) + 0.0
        if matrix is not None:
            gradient[name] = Matrix(f"gradient of {name}", matrix.alphabet, slope)
        else:
            gradient[name] = slope if shape else float(slope)
    return gradient


@lru_cache(maxsize=64)
def slope_plan(algebra: Algebra, recurrence: Recurrence) -> _Plan:
    names: dict[str, int] = {}
    amounts: dict[tuple[int, int, tuple[Expr, ...]], Expr] = {}
    rest = []
    tokens = TokenCodes(token_literals(recurrence))
    for number, weight in enumerate(additive.weights(algebra, recurrence) or ()):
        encoder = Encoder(recurrence.tracks, recurrence.rules[number], tokens)
        for partial in partials(weight, recurrence.parameters):
            array = names.setdefault(partial.source.name, len(names))
            try:
                place, amount = _encoded(partial, encoder)
            except NotApplicable:
                rest.append((number, partial))
                continue
            key = (number, array, place)
            amounts[key] = add(amounts[key], amount) if key in amounts else amount
    tallies = tuple(Tally(*key, amount) for key, amount in amounts.items())
    return _Plan(tuple(names), tallies, tuple(rest))


def _encoded(partial: Partial, encoder: Encoder) -> tuple[tuple[Expr, ...], Expr]:
    amount, indexes = summed(partial), encoder.number(partial.source).args
    if amount is None or (indexes and any(isinstance(part, Range) for part in partial.path)):
        raise NotApplicable("it reads an array inside a loop")
    if not indexes:
        return (ZERO,), encoder.number(amount)
    taken = encoder.number(all_of(part for part in partial.path if isinstance(part, Expr)))
    return tuple(choose(taken, index, ZERO) for index in indexes), encoder.number(amount)


def _add_in_python(
    problem: Problem,
    objective: Objective,
    weighted: Weighted,
    rest: Sequence[tuple[int, Partial]],
    arrays: dict[str, NDArray[np.float64]],
) -> None:
    rules, run = problem.recurrence.rules, problem.interpreter(objective)
    terms: dict[int, list[tuple[str, _Terms]]] = {}
    for number, partial in rest:
        rows = objective.values.get(f"{partial.source.name}.rows")
        slopes_of_rule = _terms(partial, run, rules[number].variables, rows)
        terms.setdefault(number, []).append((partial.source.name, slopes_of_rule))
    for step, probability in posteriors(problem, weighted):
        for name, slopes_of_rule in terms.get(step[0], ()):
            for place, amount in slopes_of_rule(step):
                arrays[name][place] += probability * amount


_Terms = Callable[[Step], Iterator[tuple[tuple[int, ...], float]]]


def _terms(partial: Partial, run: Interpreter, names: tuple[str, ...], rows: Any) -> _Terms:
    """For a step, each place in the source and what it gains. `rows` indexes a matrix."""
    if not partial.path:
        indexes = [run.function(each, names) for each in partial.source.args or (ZERO,)]
        amount = run.function(partial.amount, names)

        def innermost(step: Step) -> Iterator[tuple[tuple[int, ...], float]]:
            place = [index(step, ()) for index in indexes]
            if rows is not None:
                codes = [ord(s) if isinstance(s, str) and len(s) == 1 else len(rows) for s in place]
                place = [rows[min(code, len(rows) - 1)] for code in codes]
            yield tuple(place), amount(step, ())

        return innermost
    part, inside = partial.path[0], partial._replace(path=partial.path[1:])
    if not isinstance(part, Range):
        test, then = run.function(part, names), _terms(inside, run, names, rows)
        return lambda step: then(step) if test(step, ()) else iter(())
    low, high = run.function(part.low, names), run.function(part.high, names)
    body = _terms(inside, run, (*names, part.name), rows)
    return lambda step: (
        term for k in range(low(step, ()), high(step, ()) + 1) for term in body((*step, k))
    )
