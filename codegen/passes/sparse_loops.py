"""Turns guarded loops into loops over lists of the values that pass.

A guard may depend on fewer positions than there are loops around it, as `lhs[r] == a` does in a
parser. The values that pass it are then listed once for each key, which is `a` in this case.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from adp.codegen.ir.loops import Body, ForListed, Nest, holds, is_plain, nest
from adp.codegen.ir.nodes import Leaf, Listed
from adp.codegen.ir.system import Cell, Term, form_variables, is_cut, moved, tidy, variable
from adp.codegen.passes.factors import basis, positions
from adp.codegen.passes.table_design import affine
from adp.errors import NotApplicable
from adp.ir import operations as ops
from adp.ir.builders import subtract
from adp.ir.expressions import INT, Expr, Read, Reduce, Var, mentions, substitute, variables
from adp.ir.linear import Linear, inequalities
from adp.ir.polyhedra import is_zero, projected

# Writes the loops over some variables around a term, in a place where the constraints hold.
Loops = Callable[[Term, Sequence[str], Sequence[Linear]], Body]

_MOST_KEYS, _MOST_WORDS = 2, 15


def sparse(
    term: Term, order: Sequence[str], context: Sequence[Linear], dense: Loops, lane: str = ""
) -> Body:
    """Lists where guards allow them, and `dense` loops inside. No list involves the `lane`."""
    for seed in listable(term, order):
        if lane not in variables(seed) and _rank(seed) < _depth(term) - bool(lane):
            with suppress(NotApplicable):
                return _listed(term, seed, order, context, dense, lane)
    return dense(term, order, context)


def solved_by_data(term: Term, names: Sequence[str]) -> tuple[Term, set[str]]:
    """Takes out the indexes that a guard such as `target[e] == v` sets, and says which they are."""
    solved, picked = _with_equations(term), set[str]()
    for name in (each for each in names if each not in term.free and not is_cut(each)):
        for each in solved.constraints:
            is_equation = each.scaled(-1) in solved.constraints and not is_plain(each)
            if is_equation and each.slope(name) in (1, -1):
                term = solved = solved.placed({name: each.solved_for(name)})
                picked.add(name)
                break
    return term, picked


def _with_equations(term: Term) -> Term:
    """Its equations between integers become constraints, even if they can fail.

    A vector kernel may do this, since a fault only sends the work on to the scalar one.
    """
    tests = filter(_is_equation, (*term.guards, *term.late_guards))
    found = {each: affine(subtract(*each.args)) for each in tests}
    found = {e: gap for e, gap in found.items() if any(isinstance(a, Var) for a in gap.atoms)}
    return replace(
        term.given(*(side for gap in found.values() for side in is_zero(gap))),
        guards=tuple(each for each in term.guards if each not in found),
        late_guards=tuple(each for each in term.late_guards if each not in found),
    )


def _is_equation(test: Expr) -> bool:
    return test.op is ops.EQ and test.args[0].type == INT and not mentions(test, Reduce)


def listable(term: Term, order: Sequence[str]) -> list[Expr]:
    """The guards that are worth a list, those with the most positions first."""
    free = set(term.free) & set(order)
    tests = [
        each
        for each in (*_tests(term), *term.in_order)
        if variables(each) & free and _is_worth(each, free)
    ]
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
    every = (*term.constraints, *term.late_constraints)
    for each in (each for each in every if not is_plain(each)):
        test = ops.EQ(*holds(each).args) if each.scaled(-1) in every else holds(each)
        found[each] = found.get(each.scaled(-1), test)
    return found


def _is_worth(test: Expr, free: set[str]) -> bool:
    """An inequality mostly passes long runs, so it is worth only a list that needs no key."""
    is_selective = test.op not in (ops.LT, ops.LE, ops.GT, ops.GE, ops.NE)
    return mentions(test, Read) and (is_selective or variables(test) <= free)


def _listed(
    term: Term, seed: Expr, order: Sequence[str], context: Sequence[Linear], dense: Loops, lane: str
) -> Body:
    free = [name for name in order if name in term.free]
    values, names, key_forms = _new_variables(positions(seed), free, len(order))
    term = term.placed(values, names)
    keys, from_keys = basis(key_forms, stem=f"key{len(order)}")
    needed = {*form_variables(*keys.values()), *(name for name in order if name not in free)}
    depth = max((k for k, name in enumerate(order, 1) if name in needed), default=0)
    if len(keys) > _MOST_KEYS or bool(keys) != bool(key_forms) or values.keys() & {*order[:depth]}:
        raise NotApplicable
    inner = [name for name in order[depth:] if name not in values]
    around = nest([*order[:depth], *names, *inner, *[lane] * bool(lane)], _plain(term), context)
    bound = {*form_variables(*context), *order[:depth]}
    known = [each for each in around.context if form_variables(each) <= bound]
    listed, rest, facts = _list_of(term, keys, from_keys, names)
    body = sparse(rest, inner, [*known, *facts], dense, lane)
    outer = Nest(around.spans[:depth], around.conditions[: depth + 1], ())
    return outer.around((replace(listed, body=body),) if body else ())


def _list_of(
    term: Term, keys: dict[str, Linear], from_keys: dict[str, Linear], names: Sequence[str]
) -> tuple[ForListed, Term, list[Linear]]:
    """The list, what is left of the term inside its loop, and the constraints that hold there."""
    exprs, known = {old: form.expr() for old, form in from_keys.items()}, {*keys, *names}

    def own(candidates: Iterable[Expr]) -> dict[Expr, Expr]:
        """Those that an entry of the list settles, each with its form in the keys."""
        pairs = ((each, tidy(substitute(each, exprs))) for each in candidates)
        return {e: new for e, new in pairs if variables(new) <= known and variables(new) & {*names}}

    tests, in_order = own(_tests(term)), own(term.in_order)
    shadow = projected((moved(each, from_keys) for each in _plain(term)), known)
    loops = nest(names, shadow, (), tests.values())
    tested = [each for each, test in _data_constraints(term).items() if test in tests]
    late = tuple(each for each in term.late_constraints if each not in tested)
    term = replace(term.given(*tested), late_constraints=late)
    forms = [*term.constraints, *(at for each in (term.target, *term.children) for at in each.at)]
    data = own(atom for form in forms for atom in form.atoms if atom.args)
    weights = own(w for w in term.weights if not isinstance(w, Leaf) and mentions(w, Read, Reduce))
    if len(names) + len(data) + len(weights) > _MOST_WORDS:
        raise NotApplicable
    indexes = {atom: Var(f"{names[0]}.index{k}") for k, atom in enumerate(data)}
    stored = {w: Listed(f"{names[0]}.weight{k}", w.type, names[0]) for k, w in enumerate(weights)}

    def read(form: Linear) -> Linear:
        return Linear({indexes.get(a, a): times for a, times in form.atoms.items()}, form.constant)

    def cell(old: Cell) -> Cell:
        return Cell(old.table, tuple(map(read, old.at)))

    facts = [moved(each, keys) for span in loops.spans for each in span.bounds]
    facts += map(read, [*tested, *(side for each in in_order for side in inequalities(each) or ())])
    rest = replace(
        term,
        target=cell(term.target),
        children=tuple(map(cell, term.children)),
        free=tuple(name for name in term.free if name not in names),
        constraints=tuple(map(read, term.constraints)),
        late_constraints=tuple(map(read, late)),
        guards=tuple(each for each in term.guards if each not in tests),
        late_guards=tuple(each for each in term.late_guards if each not in tests),
        weights=tuple(Leaf(stored[each]) if each in stored else each for each in term.weights),
        in_order=tuple(each for each in term.in_order if each not in in_order),
    )
    listed = ForListed(
        tuple(keys.items()),
        loops,
        tuple((indexes[atom].name, value) for atom, value in data.items()),
        tuple((stored[each], value) for each, value in weights.items()),
        tuple(in_order.values()),
        (),
    )
    return listed, rest, facts


def _plain(term: Term) -> list[Linear]:
    return [each for each in term.constraints if is_plain(each)]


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
