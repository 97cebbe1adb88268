"""The expected derivative of a derivation's value by every parameter and every track of floats."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adp.analysis import additive
from adp.analysis.derivatives import Partial, gains, partials, summed
from adp.analysis.encoding import Encoder, TokenCodes, token_literals
from adp.engines.interface import Tally, Weighted
from adp.engines.reference.outside import posteriors
from adp.errors import NotApplicable
from adp.ir.builders import add, all_of, choose
from adp.ir.expressions import FLOAT, ZERO, Element, Expr
from adp.ir.recurrence import Algebra, Range, Recurrence, Step
from adp.model.dicts import keys_of
from adp.model.interpreter import Interpreter
from adp.model.objective import Objective
from adp.model.problem import Problem
from adp.model.program import Program


class _Plan(NamedTuple):
    """`tallies` number their arrays by `names`. `rest` has the `partials` that they leave out."""

    names: tuple[str, ...]
    tallies: tuple[Tally, ...]
    rest: tuple[tuple[int, Partial], ...]
    partials: tuple[tuple[int, Partial], ...]


def float_tracks(recurrence: Recurrence) -> list[str]:
    return [track.name for track in recurrence.tracks if track.numbers == FLOAT]


def expected_slopes(
    problem: Problem, objective: Objective, weighted: Weighted
) -> dict[str, NDArray[np.float64]]:
    """An array shaped like each parameter that the weights depend on, and each track of floats."""
    plan = slope_plan(objective.declared, problem.recurrence)
    values = {**objective.values, **problem.by_name}
    names = (*plan.names, *float_tracks(problem.recurrence))
    shapes = {name: np.shape(values[name]) for name in names}
    # A tally whose condition fails adds zero to the first entry, so there must be one.
    arrays = {name: np.zeros([max(1, n) for n in shape or (1,)]) for name, shape in shapes.items()}
    rest = plan.rest
    try:
        if plan.tallies:
            weighted.tally(plan.tallies, list(arrays.values()))
    except NotApplicable:
        rest = plan.partials
    if rest:
        _add_in_python(problem, objective, weighted, rest, arrays)
    return {
        name: arrays[name][tuple(map(slice, shape))].reshape(shape)
        for name, shape in shapes.items()
    }


def shaped_gradient(
    program: Program, slopes: Mapping[str, NDArray[np.float64]], beta: float
) -> dict[str, Any]:
    """For each parameter that has a value: a float, an array, a matrix or a dict.

    Those that have no slopes get zeros. The tracks among the slopes follow.
    """
    from adp.io import Matrix, load_matrix

    gradient: dict[str, Any] = {}
    for name, parameter in program.recurrence.parameters.items():
        value = program.parameters.get(name, parameter.default)
        if value is None or not name.isidentifier() or parameter.kind == "text":
            continue
        if parameter.kind == "dict":
            keys = keys_of(value)
            slope = beta * slopes.get(name, np.zeros(len(keys))) + 0.0
            gradient[name] = dict(zip(keys, slope.tolist(), strict=True))
            continue
        matrix = load_matrix(value) if parameter.kind == "matrix" else None
        shape = np.shape(value if matrix is None else matrix.values)
        slope = beta * (slopes[name].reshape(shape) if name in slopes else np.zeros(shape)) + 0.0
        if matrix is not None:
            gradient[name] = Matrix(f"gradient of {name}", matrix.alphabet, slope)
        else:
            gradient[name] = slope if shape else float(slope)
    tracks = float_tracks(program.recurrence)
    return gradient | {name: beta * slopes[name] + 0.0 for name in tracks if name in slopes}


@lru_cache(maxsize=64)
def slope_plan(algebra: Algebra, recurrence: Recurrence) -> _Plan:
    names: dict[str, int] = {}
    amounts: dict[tuple[int, int, tuple[Expr, ...]], Expr] = {}
    rest, every = [], []
    tokens = TokenCodes(token_literals(recurrence))
    for number, weight in enumerate(additive.weights(algebra, recurrence) or ()):
        encoder = Encoder(recurrence.tracks, recurrence.rules[number], tokens)
        of_tracks = partials(weight, float_tracks(recurrence), lenient=True)
        for partial in (*partials(weight, recurrence.parameters), *of_tracks):
            every.append((number, partial))
            array = names.setdefault(partial.source.name, len(names))
            try:
                place, amount = _encoded(partial, array, encoder)
            except NotApplicable:
                rest.append((number, partial))
                continue
            key = (number, array, place)
            amounts[key] = add(amounts[key], amount) if key in amounts else amount
    tallies = tuple(Tally(*key, amount) for key, amount in amounts.items())
    return _Plan(tuple(names), tallies, tuple(rest), tuple(every))


def _encoded(partial: Partial, array: int, encoder: Encoder) -> tuple[tuple[Expr, ...], Expr]:
    amount, indexes = summed(partial), encoder.number(partial.source).args
    if amount is None or (indexes and any(isinstance(part, Range) for part in partial.path)):
        return (), encoder.number(gains(partial, Element(f"tally.{array}", FLOAT, indexes)))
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
