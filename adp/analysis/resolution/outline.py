"""Sorts the arguments of each alternative into terminals, nonterminals and values."""

from collections.abc import Mapping

from adp.analysis import yield_sizes
from adp.analysis.resolution.declarations import refuse_repeated_names
from adp.analysis.resolution.scope import CONSTANTS, Scope
from adp.analysis.yield_sizes import Piece
from adp.errors import warn
from adp.ir.recurrence import UNBOUNDED, Size
from adp.language import limits, syntax
from adp.language.diagnostics import Location
from adp.suggestions import unknown


def outline_of(module: syntax.Module, scope: Scope) -> yield_sizes.Outline:
    """The pieces that cover input, for the nonterminals that the start reaches."""
    _check_limits(module)
    productions = {each.name.text: each for each in module.productions}
    outline = {
        name: [_pieces(each, production, productions, scope) for each in production.alternatives]
        for name, production in productions.items()
    }
    _refuse_barren(outline, productions)
    reached = {name: outline[name] for name in yield_sizes.reachable(outline, next(iter(outline)))}
    _warn_of_unreached(module, reached)
    return reached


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


def _refuse_barren(
    outline: yield_sizes.Outline, productions: Mapping[str, syntax.Production]
) -> None:
    fertile = yield_sizes.closure(outline, lambda _: True)
    if barren := [name for name in outline if name not in fertile]:
        root_cause = min(barren, key=lambda name: len(yield_sizes.reachable(outline, name)))
        problem = f"{root_cause!r} derives nothing: each of its alternatives recurses without end"
        hint = "add an alternative that stops, such as empty()"
        raise productions[root_cause].name.location.error(problem, hint)


def _warn_of_unreached(module: syntax.Module, reached: yield_sizes.Outline) -> None:
    names = [each.name for each in module.productions]
    for name in names:
        if name.text not in reached and name.location.source is module.source:
            problem = f"no rule leads from the start {names[0].text!r} to {name.text!r}"
            warn(name.location.describe(problem, "the first nonterminal is the start"))
            return


def head_of(node: syntax.Node) -> str:
    """The name that an argument such as `B` or `B[c]` begins with, or an empty text."""
    inner = node.children[0] if node.kind == "index" else node
    return str(inner.value) if inner.kind == "name" else ""


def _pieces(
    alternative: syntax.Alternative,
    production: syntax.Production,
    productions: Mapping[str, syntax.Production],
    scope: Scope,
) -> list[Piece]:
    indexes = [each.name for each in production.indexes] + [
        each.name for each in alternative.repeats
    ]
    labels = [each.label for each in alternative.arguments if each.label]
    refuse_repeated_names((*indexes, *labels))
    for name in indexes:
        if name.text in productions or name.text in scope.tracks:
            problem = f"the index {name.text!r} hides a track or a nonterminal"
            raise name.location.error(problem, "give the index another name")
    values = {name.text for name in (*indexes, *labels)} | {*scope.parameters, *CONSTANTS}
    pieces = []
    for argument in alternative.arguments:
        node, head = argument.node, head_of(argument.node)
        if head in scope.tracks and node.kind == "name" and alternative.function:
            low, high = argument.bounds or (1, 1)
            pieces.append(Piece(head, head, Size(low, UNBOUNDED if high is None else high)))
        elif head in productions and not argument.bounds:
            pieces.append(Piece(head))
        elif argument.bounds or not alternative.function or (head and head not in values):
            if not (node.kind == "index" and head in scope.tracks and alternative.function):
                raise _unknown_argument(argument, alternative, productions, scope)
        elif node.kind == "constant" and isinstance(node.value, str):
            track = next(iter(scope.tracks), "x")
            hint = f"to match it, write 'f(a={track}) if a == {node.location.text}'"
            raise node.location.error("a text cannot stand as an argument", hint)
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
    heads = [head_of(child) for child in call.children if child.kind == "name"]
    return not call.children or any(
        h in productions or h == heads[0] in scope.tracks for h in heads
    )


def _unknown_argument(
    argument: syntax.Argument,
    alternative: syntax.Alternative,
    productions: Mapping[str, syntax.Production],
    scope: Scope,
) -> Exception:
    name, where = head_of(argument.node), argument.node.location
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
    if kind == "track" and not scope.tracks:
        hint = f"no input is declared; add a line such as 'input {name}: DNA'"
    return where.error(unknown(kind, name, [*scope.tracks, *productions]), hint)
