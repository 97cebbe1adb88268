"""From syntax to one immutable Recurrence."""

from dataclasses import replace

from adp.analysis.order import evaluation_order
from adp.analysis.resolution.algebras import resolve_algebras
from adp.analysis.resolution.declarations import global_scope
from adp.analysis.resolution.rules import resolve_grammar
from adp.analysis.same_span import with_true_nullability
from adp.ir import operations as ops
from adp.ir.expressions import Shown, nodes, walk
from adp.ir.recurrence import Recurrence, Track
from adp.language.syntax import Module


def analyse(module: Module, alphabet: str | None = None) -> Recurrence:
    """Check a module and work out its tables. `alphabet` overrides the kind of letter tracks."""
    scope = global_scope(module, alphabet)
    grammar = with_true_nullability(resolve_grammar(module, scope))
    stages = evaluation_order(grammar)
    algebras, unusable = resolve_algebras(module, grammar.rules, scope)
    tracks = tuple(Track(name, kind) for name, kind in scope.tracks.items())
    recurrence = Recurrence(
        module.source,
        tracks,
        scope.parameters,
        grammar.nonterminals,
        grammar.rules,
        stages,
        algebras,
        unusable,
    )
    coded = _tracks_under_ord(recurrence)
    keeping = (t._replace(keeps_u=t.name in coded and t.kind != "protein") for t in tracks)
    return replace(recurrence, tracks=tuple(keeping))


def _tracks_under_ord(recurrence: Recurrence) -> set[str]:
    """The tracks whose case is ignored, and whose letters `ord` may be given."""
    expressions = recurrence.expressions(*recurrence.algebras.values())
    calls = (node for expr in expressions for node in walk(expr) if node.op is ops.ORD)
    return {node.letters.name for call in calls for node in nodes(call, Shown)}
