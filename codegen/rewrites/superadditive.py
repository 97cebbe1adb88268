"""Proves that P(i, k) + P(k, l) is never better than P(i, l), and so that splits can be skipped.

Let each candidate of T(i, j) be P(i, k) or T(i, k), followed by a block that does not depend on i.
If P is superadditive, then P(i, k) + T(k, j) is matched by a candidate of T(i, j) that splits later
than k. So a block over (k, j) that does not beat T(k, j) is needed for no i. The blocks that remain
are the candidate lists of Wexler et al. (2007) and Backofen et al. (2011).

The proof is an induction over the derivation of the right part. It finds the blocks that the rules
can append to any P, and then the nonterminals whose rules consist of such blocks and of each other.
The mirror image, with `side` -1, is the same.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from adp.codegen.rewrites.weighted import Production, WeightedGrammar
from adp.ir.expressions import INT, Expr, Var, substitute
from adp.ir.linear import Linear, linear
from adp.ir.recurrence import Size

_NOTHING = Linear({})
_LONGEST_RULE = 8


class _Block(NamedTuple):
    """A run of nonterminals and terminals, with the guards and weights that vary along the input.

    Their cuts are numbered from the start of the run.
    """

    pieces: tuple[int | Size, ...]
    guards: frozenset[Expr]
    weights: frozenset[tuple[Expr, int]]


class _Form(NamedTuple):
    """A rule in the direction of the proof. `constant` is the part of its weight that is fixed."""

    pieces: tuple[int | Size, ...]
    cuts: tuple[str, ...]
    guards: tuple[Expr, ...]
    weights: tuple[Expr, ...]
    constant: Linear

    def block(self, start: int, end: int) -> tuple[_Block, _Form]:
        """Some of its pieces with the factors that read only those, and the form without them."""
        names = {cut: Var(f"cut.{k}") for k, cut in enumerate(self.cuts[start : end + 1])}

        def within(factors: Sequence[Expr]) -> Iterator[Expr]:
            return (substitute(e, names) for e in factors if e.variables <= names.keys())

        weights = frozenset(Counter(within(self.weights)).items())
        left = tuple(each for each in self.weights if each.variables - names.keys())
        block = _Block(self.pieces[start:end], frozenset(within(self.guards)), weights)
        return block, self._replace(weights=left)

    def reads(self, cut: int) -> bool:
        return any(self.cuts[cut] in each.variables for each in (*self.guards, *self.weights))


def _form(production: Production, side: int) -> _Form | None:
    rule, weights, _ = production
    has_indexes = rule.indexes or rule.repeats or any(each.indexes for each in rule.children)
    if weights is None or has_indexes or len(rule.cuts) != 1 or rule.arguments[_LONGEST_RULE:]:
        return None
    if any(each.type != INT for each in weights):
        return None
    ((track, cuts),), constant = rule.cuts.items(), _NOTHING
    covering = [each for each in rule.arguments[::side] if each.sizes]
    pieces = tuple(e.nonterminal if e.kind == "child" else e.sizes[track] for e in covering)
    # A region of no letters is no piece, and its two cuts are one.
    same = {cuts[::side][k + 1]: Var(cuts[::side][k]) for k, e in enumerate(pieces) if e == (0, 0)}
    for _ in pieces:
        same = {cut: Var(same.get(at.name, at).name) for cut, at in same.items()}
    varying = []
    for weight in (substitute(each, same) for each in weights):
        form = linear(weight)
        constant = constant.plus(Linear({}, form.constant))
        for atom, times in form.atoms.items():
            if atom.variables:
                varying.append(Linear({atom: times}).expr())
            else:
                constant = constant.plus(Linear({atom: times}))
    guards = tuple(substitute(each, same) for each in (*rule.guards, *rule.late_guards))
    kept = tuple(cut for cut in cuts[::side] if cut not in same)
    return _Form(tuple(e for e in pieces if e != (0, 0)), kept, guards, tuple(varying), constant)


class _Proof:
    def __init__(self, grammar: WeightedGrammar, whole: int, side: int) -> None:
        self._whole, self._forms = whole, dict[int, list[_Form | None]]()
        pending = [whole]
        while pending:
            current = pending.pop()
            own = self._forms[current] = [_form(each, side) for each in grammar.of(current)]
            found = (piece for form in filter(None, own) for piece in form.pieces)
            pending += {e for e in found if isinstance(e, int)} - {*self._forms, *pending}
        blocks = {pair for each in self._forms for pair in self._appended(each)}
        self._blocks = [pair for pair in blocks if self._extends(whole, pair, frozenset())]

    def _appended(self, nonterminal: int) -> Iterator[tuple[_Block, Linear]]:
        """The blocks of the rules `X -> X block`, with their constants, also by way of `X -> Y`."""
        pending, seen = [(nonterminal, _NOTHING)], {nonterminal}
        while pending:
            current, carried = pending.pop()
            for form in filter(None, self._forms[current]):
                first, constant = next(iter(form.pieces), None), carried.plus(form.constant)
                if first == nonterminal and form.pieces[1:] and not form.reads(0):
                    yield form.block(1, len(form.pieces))[0], constant
                is_chain = len(form.pieces) == 1 and not (form.guards or form.weights)
                if is_chain and isinstance(first, int) and first not in seen:
                    seen.add(first)
                    pending.append((first, constant))

    def _extends(
        self, nonterminal: int, pair: tuple[_Block, Linear], assumed: frozenset[int]
    ) -> bool:
        """Whether the block can be appended to every derivation of a nonterminal."""
        if nonterminal in assumed or pair in self._appended(nonterminal):
            return True
        return len(assumed) < _LONGEST_RULE and all(
            form is not None
            and isinstance(last := next(reversed(form.pieces), None), int)
            and not form.reads(-1)
            and self._extends(last, pair, assumed | {nonterminal})
            for form in self._forms[nonterminal]
        )

    def _gains(self, form: _Form, start: int, known: Mapping[int, Linear]) -> Iterator[Linear]:
        """What appending a rule's pieces can add to P, beyond their value in the rule."""
        if start == len(form.pieces):
            yield from () if form.weights else (form.constant.scaled(-1),)
            return
        if isinstance(piece := form.pieces[start], int) and piece in known:
            yield from (known[piece].plus(each) for each in self._gains(form, start + 1, known))
        for block, constant in self._blocks:
            end = start + len(block.pieces)
            own, rest = form.block(start, end)
            if own._replace(guards=block.guards) == block and block.guards <= own.guards:
                yield from (constant.plus(each) for each in self._gains(rest, end, known))

    def holds(self) -> bool:
        """Guesses a nonterminal's gain from one rule, and keeps it if all its rules agree."""
        if (_Block((self._whole,), frozenset(), frozenset()), _NOTHING) in self._blocks:
            return True
        known, count = {self._whole: _NOTHING}, 0
        while count < (count := len(known)):
            for nonterminal in self._forms.keys() - known.keys():
                forms = filter(None, self._forms[nonterminal])
                if gains := [gain for form in forms for gain in self._gains(form, 0, known)]:
                    known[nonterminal] = min(gains, key=repr)
        while wrong := [
            nonterminal
            for nonterminal, gain in known.items()
            if not all(f and gain in self._gains(f, 0, known) for f in self._forms[nonterminal])
        ]:
            del known[wrong[0]]
        return self._whole in known


def is_superadditive(grammar: WeightedGrammar, nonterminal: int, side: int) -> bool:
    """It is proved only for sums of ints, since floats would round the two sides differently."""
    return _Proof(grammar, nonterminal, side).holds()


def dominated_splits(grammar: WeightedGrammar, side: int) -> dict[int, int]:
    """For each rule whose blocks must beat T(k, j), which of its children is P."""
    found = {}
    for table, nonterminal in enumerate(grammar.nonterminals):
        forms = [_form(each, side) for each in grammar.of(table)]
        heads = {f.pieces[0] if f and f.pieces[1:] and not f.reads(0) else None for f in forms}
        head, *others = heads - {table} or {None}
        if others or not isinstance(head, int) or not grammar.nonterminals[head].spans[0].size.low:
            continue
        if is_superadditive(grammar, head, side):
            for number, form in zip(nonterminal.rules, forms, strict=True):
                if form and form.pieces[0] == head:
                    last = len(grammar.productions[number].rule.children) - 1
                    found[number] = 0 if side > 0 else last
    return found
