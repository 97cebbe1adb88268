"""From syntax to one immutable Recurrence."""

from adp.analysis.algebras import resolve_algebras
from adp.analysis.declarations import global_scope
from adp.analysis.order import evaluation_order
from adp.analysis.recurrence import Recurrence, Track
from adp.analysis.rules import resolve_grammar
from adp.language.syntax import Module


def analyse(module: Module, alphabet: str | None = None) -> Recurrence:
    """Check a module and work out its tables. `alphabet` overrides the kind of letter tracks."""
    scope = global_scope(module, alphabet)
    grammar = resolve_grammar(module, scope)
    stages = evaluation_order(grammar)
    algebras, unusable = resolve_algebras(module, grammar.rules, scope)
    tracks = tuple(Track(name, kind) for name, kind in scope.tracks.items())
    return Recurrence(
        module.source,
        tracks,
        scope.parameters,
        grammar.nonterminals,
        grammar.rules,
        stages,
        algebras,
        unusable,
    )
