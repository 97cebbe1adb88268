"""Turns guarded loops into loops over lists of the values that pass.

A guard may depend on fewer positions than there are loops around it, as `lhs[r] == a` does in a
parser. The values that pass it are then listed once for each key, which is `a` in this case.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from adp.codegen.ir.loops import Body, ForListed, Nest, holds, is_plain, nest
from adp.codegen.ir.nodes import Leaf, Listed
from adp.codegen.ir.polyhedra import projected
from adp.codegen.ir.system import Term, form_variables, moved, tidy, variable
from adp.codegen.passes.factors import basis, positions
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.expressions import Expr, Read, Reduce, Var, mentions, substitute, variables, walk
from adp.ir.linear import Linear

# Writes the loops over some variables around a term, in a place where the constraints hold.
Loops = Callable[[Term, Sequence[str], Sequence[Linear]], Body]

_MOST_KEYS, _MOST_WORDS = 2, 16


def sparse(
    term: Term, order: Sequence[str], context: Sequence[Linear], dense: Loops, lane: str = ""
) -> Body:
    """Lists where guards allow them, and `dense` loops inside. No list involves the `lane`."""
    for seed in listable(term, order):
        if lane not in variables(seed) and _rank(seed) < _depth(term) - bool(lane):
            with suppress(NotApplicable):
                return _listed(term, seed, order, context, dense, lane)
    return dense(term, order, context)


def listable(term: Term, order: Sequence[str]) -> list[Expr]:
    """The guards that are worth a list, those with the most positions first."""
    free = set(term.free) & set(order)
    tests = [each for each in _tests(term) if variables(each) & free and _is_selective(each)]
    return sorted((e for e in tests if 0 < _rank(e) < _depth(term)), key=lambda e: -_rank(e))


def _rank(test: Expr) -> int:
    return len(basis(positions(test))[0])


def _depth(term: Term) -> int:
    return len(form_variables(*term.constraints))


def _tests(term: Term) -> list[Expr]:
    return [*term.guards, *_data_constraints(term).values(), *term.late_guards]


def _data_constraints(term: Term) -> dict[Linear, Expr]:
    """The constraints that read the input, as tests. Both halves of an equation give the same."""
    found: dict[Linear, Expr] = {}
    for each in (each for each in term.constraints if not is_plain(each)):
        test = ops.EQ(*holds(each).args) if each.scaled(-1) in term.constraints else holds(each)
        found[each] = found.get(each.scaled(-1), test)
    return found


def _is_selective(test: Expr) -> bool:
    """An inequality mostly passes a long run of values, which a plain loop takes more quickly."""
    return mentions(test, Read) and test.op not in (ops.LT, ops.LE, ops.GT, ops.GE, ops.NE)


def _listed(
    term: Term, seed: Expr, order: Sequence[str], context: Sequence[Linear], dense: Loops, lane: str
) -> Body:
    free = [name for name in order if name in term.free]
    values, names, key_forms = _new_variables(positions(seed), free, len(order))
    term = term.placed(values, names)
    keys, from_keys = basis(key_forms, stem=f"key{len(order)}")
    if len(keys) > _MOST_KEYS or bool(keys) != bool(key_forms):
        raise NotApplicable
    known = {*keys, *names}
    exprs = {old: form.expr() for old, form in from_keys.items()}

    def rewritten(expr: Expr) -> Expr | None:
        found = tidy(substitute(expr, exprs))
        return found if variables(found) <= known and variables(found) & set(names) else None

    data = _data_constraints(term)
    tests = {each: found for each in _tests(term) if (found := rewritten(each))}
    shadow = projected((moved(each, from_keys) for each in _plain(term)), known)
    loops = nest(names, shadow, (), tests.values())
    kept = [w for w in term.weights if rewritten(w) and not isinstance(w, Leaf) and _is_slow(w)]
    kept = kept[: _MOST_WORDS - len(names)]
    stored = {w: Listed(f"{names[0]}.{k}", w.type, names[0]) for k, w in enumerate(kept)}
    rest = replace(
        term,
        free=tuple(name for name in term.free if name not in names),
        constraints=tuple(each for each in term.constraints if data.get(each) not in tests),
        guards=tuple(each for each in term.guards if each not in tests),
        late_guards=tuple(each for each in term.late_guards if each not in tests),
        weights=tuple(stored.get(each, each) for each in term.weights),
    )
    needed = form_variables(*keys.values())
    depth = max((k for k, name in enumerate(order, 1) if name in needed), default=0)
    depth = max(depth, *(k for k, name in enumerate(("", *order)) if name not in free))
    inner = [name for name in order[depth:] if name not in values]
    if values.keys() & set(order[:depth]):
        raise NotApplicable
    whole = nest([*order[:depth], *names, *inner, *[lane] * bool(lane)], _plain(rest), context)
    bound = {*form_variables(*context), *order[:depth]}
    outer = Nest(whole.spans[:depth], whole.conditions[: depth + 1], ())
    inside = [each for each in whole.context if form_variables(each) <= bound]
    inside += [moved(each, keys) for each in loops.context]
    words = tuple((stored[each], rewritten(each) or each) for each in kept)
    body = sparse(rest, inner, inside, dense, lane)
    return outer.around((ForListed(tuple(keys.items()), loops, words, body),) if body else ())


def _plain(term: Term) -> list[Linear]:
    return [each for each in term.constraints if is_plain(each)]


def _is_slow(weight: Expr) -> bool:
    return any(isinstance(e, Reduce) or (e.op is not None and e.op.is_costly) for e in walk(weight))


def _new_variables(
    forms: Sequence[Linear], free: Sequence[str], level: int
) -> tuple[dict[str, Linear], list[str], list[Linear]]:
    """Makes a variable of each form that the `free` ones move. What is left of the others are keys.

    It gives the free variables in terms of the new ones, the new ones' names, and the keys.
    """
    values: dict[str, Linear] = {}
    names, keys = list[str](), list[Linear]()
    for form in forms:
        rest = moved(form, values)
        moving = [name for name in free if rest.slope(name)]
        if pivot := next((name for name in moving if rest.slope(name) in (1, -1)), None):
            names.append(f"{pivot}.listed{level}")
            rest = rest.scaled(rest.atoms[Var(pivot)]).minus(variable(names[-1]))
            solved = {pivot: rest.solved_for(pivot)}
            values = {old: moved(each, solved) for old, each in values.items()} | solved
        elif moving:
            raise NotApplicable
        elif key := {a: k for a, k in rest.atoms.items() if not variables(a) & set(names)}:
            keys.append(Linear(key))
    return values, names, keys
