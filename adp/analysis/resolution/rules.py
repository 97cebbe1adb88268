"""Turns productions into nonterminals and rules, and infers the signature as it goes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from adp.analysis import yield_sizes
from adp.analysis.resolution import loops
from adp.analysis.resolution.bindings import Binding, read_track
from adp.analysis.resolution.outline import head_of, outline_of
from adp.analysis.resolution.scope import Scope
from adp.ir import operations as ops
from adp.ir.builders import all_of, conjuncts, subtract, total
from adp.ir.expressions import INT, NUMERIC, ONE, Expr, Var, can_fail, variables
from adp.ir.recurrence import UNBOUNDED, Argument, Nonterminal, Range, Rule, Size, Span
from adp.language import syntax


class Grammar(NamedTuple):
    """`nullable` holds the nonterminals that can consume nothing on every track at once."""

    nonterminals: tuple[Nonterminal, ...]
    rules: tuple[Rule, ...]
    nullable: frozenset[int]


def resolve_grammar(module: syntax.Module, scope: Scope) -> Grammar:
    """The nonterminals that the start reaches, with their rules."""
    outline = outline_of(module, scope)
    productions = {each.name.text: each for each in module.productions}
    spans = _spans(outline, module)
    nullable = yield_sizes.closure(outline, lambda piece: piece.size.low == 0)
    resolver = _Resolver(scope, productions, spans, nullable)
    nonterminals: list[Nonterminal] = []
    rules: list[Rule] = []
    for name in outline:
        production = productions[name]
        numbers = range(len(rules), len(rules) + len(production.alternatives))
        rules += [resolver.rule(production, each) for each in production.alternatives]
        indexes = tuple(_index(each, production, scope) for each in production.indexes)
        where = production.name.location
        nonterminals.append(Nonterminal(name, spans[name], indexes, tuple(numbers), where))
    _check_signature(rules)
    numbered = frozenset(k for k, name in enumerate(outline) if name in nullable)
    return Grammar(tuple(nonterminals), tuple(rules), numbered)


def _spans(outline: yield_sizes.Outline, module: syntax.Module) -> dict[str, tuple[Span, ...]]:
    start = next(iter(outline))
    spanned = yield_sizes.spanned_tracks(outline)
    for track in (each.name for each in module.inputs):
        if track.text not in spanned[start]:
            hint = "the start must derive all of every track; data to look up belongs in a 'param'"
            raise track.location.error(f"no rule reads the track {track.text!r}", hint)
    by_track = {t.name.text: yield_sizes.spans(outline, start, t.name.text) for t in module.inputs}
    return {n: tuple(by_track[t][n] for t in by_track if t in spanned[n]) for n in outline}


def _index(declared: syntax.Range, production: syntax.Production, scope: Scope) -> Range:
    names = [each.name.text for each in production.indexes]
    others = {name: Binding(Var(name)) for name in names if name not in scope.parameters}
    bounds = [scope.having(others).integer(each) for each in (declared.low, declared.high)]
    if any(map(variables, bounds)):
        hint = "give it a fixed range, and narrow that with a guard"
        raise declared.name.location.error("the range of an index cannot depend on an index", hint)
    return Range(declared.name.text, *bounds)


def _repeat(declared: syntax.Loop, scope: Scope) -> Range:
    if declared.more or not loops.is_range(scope, declared.source):
        hint = "write 'for k in 0..len(w) - 1', and then w[k]"
        raise declared.source.location.error("a rule is repeated over a range only", hint)
    run = loops.run_of(scope, declared.source)
    return Range(declared.name.text, run.low, run.high)


def _check_signature(rules: list[Rule]) -> None:
    """Each function takes the same kinds of argument wherever it is applied."""

    def signature(rule: Rule) -> str:
        kinds = ("nonterminal" if each.kind == "child" else "terminal" for each in rule.arguments)
        return f"{rule.function}({', '.join(kinds)})"

    first: dict[str | None, Rule] = {}
    for rule in rules:
        earlier = first.setdefault(rule.function, rule)
        if signature(earlier) != signature(rule):
            problem = (
                f"{rule.function!r} is applied to other arguments than on line "
                f"{earlier.location.line}: {signature(rule)} here, {signature(earlier)} there"
            )
            raise rule.location.error(problem, "give one of the two functions another name")


class _Resolver(NamedTuple):
    scope: Scope
    productions: Mapping[str, syntax.Production]
    spans: Mapping[str, tuple[Span, ...]]
    nullable: set[str]

    def rule(self, production: syntax.Production, alternative: syntax.Alternative) -> Rule:
        name = production.name.text
        cuts = {span.track: [f"{span.track}.0"] for span in self.spans[name]}
        placed = [self._place(argument, cuts) for argument in alternative.arguments]
        declared = list(zip(alternative.arguments, placed, strict=True))
        indexes = tuple(each.name.text for each in production.indexes)
        scope = self.scope
        for each in production.indexes:
            scope = scope.counting(each.name.text, _index(each, production, self.scope).low)
        scope = _seeing(declared, scope)
        repeats = []
        for repeat in alternative.repeats:
            repeats.append(_repeat(repeat, scope))
            scope = scope.counting(repeat.name.text, repeats[-1].low)
        arguments = [self._complete(k, d, a, scope) for k, (d, a) in enumerate(declared)]
        scope = scope.having({a.label: Binding(a.value, a) for a in arguments if a.label})
        lengths = [guard for d, a in declared for guard in _computed_bounds(d, a, scope)]
        guards = conjuncts(all_of([*lengths, *map(scope.condition, alternative.guards)]))
        return Rule(
            list(self.spans).index(name),
            alternative.function.text if alternative.function else None,
            tuple(arguments),
            indexes,
            tuple(repeats),
            {track: tuple(names) for track, names in cuts.items()},
            (*self._never_empty(arguments), *(guard for guard in guards if not can_fail(guard))),
            tuple(filter(can_fail, guards)),
            alternative.location,
        )

    def _place(self, argument: syntax.Argument, cuts: dict[str, list[str]]) -> Argument:
        """Lay an argument after the ones before it, adding its ends to `cuts`."""
        head, kind, nonterminal = head_of(argument.node), "value", -1
        sizes = {}
        if head in self.spans:
            kind, nonterminal = "child", list(self.spans).index(head)
            sizes = {span.track: span.size for span in self.spans[head]}
        elif head in self.scope.tracks and argument.node.kind == "name":
            low, high = argument.bounds or (1, 1)
            kind = "region" if argument.bounds else "symbol"
            sizes = {head: Size(low, UNBOUNDED if high is None else high)}
        placed = {}
        for track, names in cuts.items():
            start = names[-1]
            if track in sizes:
                names.append(f"{track}.{len(names)}")
            placed[track] = (start, names[-1])
        value = None
        if kind in ("symbol", "region"):
            start_, end_ = map(Var, placed[head])
            value = read_track(
                head, self.scope.tracks[head], start_, end_ if kind == "region" else None
            )
        label = argument.label.text if argument.label else None
        return Argument(kind, label, sizes, placed, value, nonterminal)

    def _complete(
        self, position: int, declared: syntax.Argument, argument: Argument, scope: Scope
    ) -> Argument:
        """Add the parts of an argument that may refer to the other arguments."""
        node = declared.node
        if argument.kind == "value":
            value = scope.value(node)
            if value.type not in NUMERIC:
                hint = "pass a position or an index, and read the text in the algebra"
                raise node.location.error("wrong type: only numbers can be passed as values", hint)
            return argument._replace(value=value)
        if argument.kind != "child":
            return argument
        name = head_of(node)
        given, wanted = node.children[1:], self.productions[name].indexes
        if len(given) != len(wanted):
            problem = f"{name!r} takes {len(wanted)} index(es), not {len(given)}"
            line = self.productions[name].name.location.line
            raise node.location.error(problem, f"see its declaration on line {line}")
        indexes = zip(wanted, map(scope.integer, given), strict=True)
        named = tuple((f"{index.name.text}.of{position}", value) for index, value in indexes)
        return argument._replace(indexes=named)

    def _never_empty(self, arguments: list[Argument]) -> list[Expr]:
        """Guards for children that may be empty on each track, but never on all at once."""
        names = list(self.spans)
        return [
            ops.GE(total(_lengths(child), INT), ONE)
            for child in arguments
            if child.kind == "child"
            and names[child.nonterminal] not in self.nullable
            and all(size.low == 0 for size in child.sizes.values())
            and sum(each.kind == "child" for each in arguments) > 1
        ]


def _seeing(declared: list[tuple[syntax.Argument, Argument]], scope: Scope) -> Scope:
    """A guard knows each argument by its label, and a nonterminal that occurs once by its name."""
    children = [(head_of(d.node), a) for d, a in declared if a.kind == "child"]
    heads = [head for head, _ in children]
    names = {head: Binding(None, a) for head, a in children if heads.count(head) == 1}
    names |= {a.label: Binding(a.value, a) for _, a in declared if a.label and a.kind != "value"}
    terminals = frozenset(track for _, a in declared if a.kind != "child" for track in a.sizes)
    return replace(scope, terminals=terminals).having(names)


def _computed_bounds(declared: syntax.Argument, region: Argument, scope: Scope) -> list[Expr]:
    """The guards that stand for those bounds of a region that are no plain numbers."""
    bounds = zip((ops.GE, ops.LE), declared.computed, strict=True)
    return [op(_lengths(region)[0], scope.integer(bound)) for op, bound in bounds if bound]


def _lengths(argument: Argument) -> list[Expr]:
    return [subtract(Var(argument.cuts[t][1]), Var(argument.cuts[t][0])) for t in argument.sizes]
