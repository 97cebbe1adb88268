"""Turns productions into nonterminals and rules, and infers the signature as it goes."""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

from adp.analysis import shapes
from adp.analysis.declarations import refuse_repeated_names
from adp.analysis.expressions import (
    NUMERIC,
    ONE,
    ZERO,
    Expr,
    add,
    all_of,
    can_fail,
    compare,
    conjuncts,
    subtract,
    var,
)
from adp.analysis.recurrence import UNBOUNDED, Argument, Nonterminal, Range, Rule, Size, Span
from adp.analysis.scope import Binding, Scope, read_track
from adp.analysis.shapes import Piece
from adp.language import limits, syntax
from adp.language.diagnostics import Location
from adp.suggestions import unknown


class Grammar(NamedTuple):
    """`nullable` holds the nonterminals that can consume nothing on every track at once."""

    nonterminals: tuple[Nonterminal, ...]
    rules: tuple[Rule, ...]
    nullable: frozenset[int]


def resolve_grammar(module: syntax.Module, scope: Scope) -> Grammar:
    """The nonterminals that the start reaches, with their rules."""
    _check_limits(module)
    productions = {each.name.text: each for each in module.productions}
    outline: shapes.Outline = {
        name: [_pieces(each, production, productions, scope) for each in production.alternatives]
        for name, production in productions.items()
    }
    _refuse_barren(outline, productions)
    start = module.productions[0].name.text
    outline = {name: outline[name] for name in shapes.reachable(outline, start)}
    spans = _spans(outline, module)
    nullable = shapes.closure(outline, lambda piece: piece.size.low == 0)
    resolver = _Resolver(scope, productions, spans, nullable)
    nonterminals: list[Nonterminal] = []
    rules: list[Rule] = []
    for name in outline:
        production = productions[name]
        numbers = range(len(rules), len(rules) + len(production.alternatives))
        rules += [resolver.rule(production, each) for each in production.alternatives]
        indexes = tuple(_range(each, scope) for each in production.indexes)
        where = production.name.location
        nonterminals.append(Nonterminal(name, spans[name], indexes, tuple(numbers), where))
    _check_signature(rules)
    numbered = frozenset(k for k, name in enumerate(outline) if name in nullable)
    return Grammar(tuple(nonterminals), tuple(rules), numbered)


def _check_limits(module: syntax.Module) -> None:
    if not module.productions:
        hint = "add 'grammar:' and, below it, rules such as 'S -> empty() | more(S, x)'"
        raise Location(module.source, 0, 1).error("the file has no grammar", hint)
    start = module.productions[0]
    if start.indexes:
        hint = f"put a rule such as 'Start -> {start.name.text}[0]' first"
        raise start.name.location.error("the start nonterminal cannot have indexes", hint)
    alternatives = [each for rule in module.productions for each in rule.alternatives]
    counts = [
        ("nonterminals", len(module.productions), limits.NONTERMINALS, start.name.location),
        ("alternatives", len(alternatives), limits.ALTERNATIVES, start.name.location),
        *(("arguments", len(a.arguments), limits.ARGUMENTS, a.location) for a in alternatives),
        *(("'for' clauses", len(a.repeats), limits.INDEXES, a.location) for a in alternatives),
        *(("indexes", len(p.indexes), limits.INDEXES, p.name.location) for p in module.productions),
    ]
    for what, count, limit, where in counts:
        if count > limit:
            raise where.error(f"there are {count} {what}, and the limit is {limit}")


def _refuse_barren(outline: shapes.Outline, productions: Mapping[str, syntax.Production]) -> None:
    fertile = shapes.closure(outline, lambda _: True)
    if barren := [name for name in outline if name not in fertile]:
        root_cause = min(barren, key=lambda name: len(shapes.reachable(outline, name)))
        problem = f"{root_cause!r} derives nothing: each of its alternatives recurses without end"
        hint = "add an alternative that stops, such as empty()"
        raise productions[root_cause].name.location.error(problem, hint)


def _spans(outline: shapes.Outline, module: syntax.Module) -> dict[str, tuple[Span, ...]]:
    start = next(iter(outline))
    spanned = shapes.spanned_tracks(outline)
    for track in (each.name for each in module.inputs):
        if track.text not in spanned[start]:
            hint = "the start must derive all of every track; data to look up belongs in a 'param'"
            raise track.location.error(f"no rule reads the track {track.text!r}", hint)
    by_track = {t.name.text: shapes.spans(outline, start, t.name.text) for t in module.inputs}
    return {n: tuple(by_track[t][n] for t in by_track if t in spanned[n]) for n in outline}


def _head(node: syntax.Node) -> str | None:
    """The name that an argument such as `B` or `B[c]` begins with."""
    inner = node.children[0] if node.kind == "index" else node
    return str(inner.value) if inner.kind == "name" else None


def _pieces(
    alternative: syntax.Alternative,
    production: syntax.Production,
    productions: Mapping[str, syntax.Production],
    scope: Scope,
) -> list[Piece]:
    variables = [each.name for each in (*production.indexes, *alternative.repeats)]
    labels = [each.label for each in alternative.arguments if each.label]
    refuse_repeated_names((*variables, *labels))
    for name in variables:
        if name.text in productions or name.text in scope.tracks:
            problem = f"the index {name.text!r} hides a track or a nonterminal"
            raise name.location.error(problem, "give the index another name")
    values = {name.text for name in (*variables, *labels)} | {*scope.parameters, "True", "False"}
    pieces = []
    for argument in alternative.arguments:
        node, head = argument.node, _head(argument.node)
        if head in scope.tracks and node.kind == "name" and alternative.function:
            low, high = argument.bounds or (1, 1)
            pieces.append(Piece(head, head, Size(low, UNBOUNDED if high is None else high)))
        elif head in productions and not argument.bounds:
            pieces.append(Piece(head))
        elif argument.bounds or not alternative.function or (head and head not in values):
            if not (node.kind == "index" and head in scope.tracks and alternative.function):
                raise _unknown_argument(argument, alternative, productions, scope)
        elif node.kind == "call" and _applies_function(node, productions, scope):
            hint = "give the inner function a nonterminal of its own"
            raise node.location.error(
                "one function of the grammar cannot stand inside another", hint
            )
    return pieces


def _applies_function(
    call: syntax.Node, productions: Mapping[str, syntax.Production], scope: Scope
) -> bool:
    if call.value.text in scope.helpers or call.value.text == "len":
        return False
    heads = [_head(child) for child in call.children if child.kind == "name"]
    return not call.children or any(
        h in productions or h == heads[0] in scope.tracks for h in heads
    )


def _unknown_argument(
    argument: syntax.Argument,
    alternative: syntax.Alternative,
    productions: Mapping[str, syntax.Production],
    scope: Scope,
) -> Exception:
    name, where = _head(argument.node) or "", argument.node.location
    if argument.bounds:
        return where.error(unknown("track", name, scope.tracks), "a region is cut from a track")
    if name in scope.tracks:
        problem = f"the track {name!r} cannot stand alone as an alternative"
        return where.error(problem, f"apply a function to it, as in leaf({name})")
    if not alternative.function:
        hint = f"define it, or write {name}() if it is a function"
        return where.error(unknown("nonterminal", name, productions), hint)
    kind = "nonterminal" if name[:1].isupper() else "track"
    hint = "an argument is a track, a region, a nonterminal or an index"
    return where.error(unknown(kind, name, [*scope.tracks, *productions]), hint)


def _range(declared: syntax.Range, scope: Scope) -> Range:
    return Range(declared.name.text, scope.integer(declared.low), scope.integer(declared.high))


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
        scope = self.scope.having({index: Binding(var(index)) for index in indexes})
        repeats = []
        for repeat in alternative.repeats:
            repeats.append(_range(repeat, scope))
            scope = scope.having({repeat.name.text: Binding(var(repeat.name.text))})
        scope = scope.having(
            {
                d.label.text: Binding(a.value, a)
                for d, a in declared
                if d.label and a.kind != "value"
            }
        )
        arguments = [self._complete(k, d, a, scope) for k, (d, a) in enumerate(declared)]
        scope = scope.having({a.label: Binding(a.value, a) for a in arguments if a.label})
        guards = conjuncts(all_of(map(scope.condition, alternative.guards)))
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
        head, kind, nonterminal = _head(argument.node), "value", -1
        sizes = {}
        if head in self.spans:
            kind, nonterminal = "child", list(self.spans).index(head)
            sizes = {span.track: span.size for span in self.spans[head]}
        elif head in self.scope.tracks and argument.node.kind == "name":
            low, high = argument.bounds or (1, 1)
            kind = "region" if argument.bounds else "symbol"
            sizes = {head: Size(low, UNBOUNDED if high is None else high)}
        own = {}
        for track, names in cuts.items():
            start = names[-1]
            if track in sizes:
                names.append(f"{track}.{len(names)}")
            own[track] = (start, names[-1])
        value = None
        if head and kind in ("symbol", "region"):
            start_, end_ = map(var, own[head])
            value = read_track(
                head, self.scope.tracks[head], start_, end_ if kind == "region" else None
            )
        label = argument.label.text if argument.label else None
        return Argument(kind, label, sizes, own, value, nonterminal)

    def _complete(
        self, position: int, declared: syntax.Argument, argument: Argument, scope: Scope
    ) -> Argument:
        """Add the parts of an argument that may refer to the other arguments."""
        node = declared.node
        if argument.kind == "value":
            value = scope.value(node)
            if value.type not in NUMERIC:
                hint = """to match a letter, write 'f(a=x) if a == "G"'"""
                raise node.location.error("wrong type: only numbers can be passed as values", hint)
            return argument._replace(value=value)
        if argument.kind != "child":
            return argument
        name = _head(node) or ""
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
            compare("ge", reduce(add, _lengths(child), ZERO), ONE)
            for child in arguments
            if child.kind == "child"
            and names[child.nonterminal] not in self.nullable
            and all(size.low == 0 for size in child.sizes.values())
            and len(arguments) > 1
            and sum(each.kind == "child" for each in arguments) > 1
        ]


def _lengths(argument: Argument) -> list[Expr]:
    return [subtract(var(argument.cuts[t][1]), var(argument.cuts[t][0])) for t in argument.sizes]
