"""Blocks the tables of intervals for the cache.

A cell reads only intervals that lie within its own. So a block of rows can be filled one window of
starts at a time, from the last window to the first, and what the block reads of the earlier rows
stays in the cache. A split whose run goes on past its first window is noted in its row's journal.
Each later window replays the journal with its cells held in registers, and tests no guard again.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from adp.codegen.ir.loops import Body, Journal, Replay, Run, Sieve, Span, Sweep
from adp.codegen.ir.polyhedra import greatest, implied
from adp.codegen.ir.system import (
    Axis,
    Stage,
    System,
    Table,
    Term,
    form_variables,
    moved,
    number,
    variable,
)
from adp.codegen.schedules.sweeps.dominance import block_alone
from adp.errors import NotApplicable
from adp.ir.expressions import can_fail
from adp.ir.linear import Linear

BLOCK_ROWS = 128
# The row's place in its block, and the lengths that the window takes in on that row.
SLOT, SHORTEST, LONGEST = "window.slot", "window.shortest", "window.longest"


def has_long_splits(system: System, stage: Stage) -> bool:
    """Whether the stage is one of intervals, in which a cell can have any number of candidates."""
    tables = system.tables_of(stage)
    axes = [axis for axis in tables[0].axes if axis.kind != "index"]
    if [axis.kind for axis in axes] != ["end", "length"] or axes[0].open:
        return False
    return not any(group.descending for group in stage.groups) and any(
        greatest(variable(name).minus(term.target.at[0]), term.constraints) is not None
        and greatest(term.target.at[0].minus(variable(name)), term.constraints) is None
        for table in tables
        for term in system.terms_of(table)
        for name in term.free
    )


def inside(length: Linear) -> list[Linear]:
    return [length.minus(variable(SHORTEST)), variable(LONGEST).minus(length)]


class Windows:
    """Confines the sweeps of one stage to the window. The `context` holds on all its rows."""

    def __init__(self, system: System, stage: Stage, context: Sequence[Linear]) -> None:
        self._system, self._context = system, context
        self._row, self._length = stage.positions
        self.journals: list[Journal] = []
        self._overdue: Body = ()

    def confined(self, run: Run, prepare: Callable[[Term], Run], whole: Term) -> Body:
        """One window of the run of a `whole` term. `prepare` makes the run of another."""
        sweep, lane = run.sweep, run.sweep.span.variable
        window, pushed = inside(variable(lane)), lane != self._length
        splits = [self._length, *run.order] if pushed else run.order
        if not self._can_wait(sweep, splits, run.context):
            if pushed:
                raise NotApplicable
            return run.around(*window)
        journal = self._journal(sweep)
        run = run._replace(sweep=replace(sweep, journal=journal))
        ends = [each for each in sweep.span.bounds if each.slope(lane) != 1]
        replay = Replay(journal, sweep.term.target, Span(lane, (*ends, *window)))
        starts = [(*window, *inside(first), *latest) for first, latest in _starts(sweep.span)]
        now = tuple(s for each in starts for s in run.around(*each))
        if not pushed:
            return (replay, *(self._sifted(run, prepare, whole) or now))
        # A cell just before the window may have a run that begins in it.
        before = variable(SHORTEST).minus(variable(self._length)).shifted(-1)
        late = run._replace(order=splits, context=self._context)
        self._overdue += (replay, *(s for each in starts for s in late.around(before, *each)))
        return now

    def _sifted(self, run: Run, prepare: Callable[[Term], Run], whole: Term) -> Body:
        """Finds in vectors the few splits that improve their first cell. Empty if it cannot."""
        sweep, (split,) = run.sweep, run.order
        (first, _), *others = _starts(sweep.span)
        if sweep.prefix is None or others or first.slope(split) not in (1, -1):
            return ()
        window, shorter = inside(variable(self._length)), sweep.term.children[sweep.prefix].at[-1]
        alone = block_alone(self._system, whole, sweep.prefix)
        if alone is None or moved(shorter, {self._length: first}) != number(0):
            return ()
        try:
            loops, trial = prepare(alone).confined(*window)
        except NotApplicable:
            return ()
        body = (run.confined(*window, *inside(first))[1],)
        at = first.minus(variable(self._length)).solved_for(split)
        return loops.around((Sieve(trial, split, at, body),))

    def overdue(self) -> Body:
        """What cells of earlier windows offer to this one, by the latest pushed sweeps."""
        body, self._overdue = self._overdue, ()
        return body

    def _can_wait(self, sweep: Sweep, splits: Sequence[str], context: Sequence[Linear]) -> bool:
        """Whether a run is told by one source and one factor, and there is one for each split."""
        term, lane = sweep.term, sweep.span.variable
        if sweep.weights or sweep.masks or len(splits) != 1 or term.target.table.indexes:
            return False
        split, known = variable(splits[0]), [*term.constraints, *context]
        bounds = sweep.span.bounds
        return (
            len(term.moving_with(lane)) < 2
            and all(each.slope(lane) in (1, -1) and not can_fail(each.expr()) for each in bounds)
            and all(form_variables(b) <= {self._row, lane} for b in bounds if b.slope(lane) != 1)
            and implied(split, known)
            and implied(term.target.table.axes[0].high.minus(split), known)
        )

    def _journal(self, sweep: Sweep) -> Journal:
        """Each row of the block has a count, and room for an entry at every position."""
        most = sweep.term.target.table.axes[0].high.shifted(1)
        axes = (
            Axis(SLOT, "index", number(0), number(BLOCK_ROWS - 1)),
            Axis("entry", "index", number(0), most),
        )
        table = Table(f"journal{len(self.journals)}", axes, ())
        self.journals.append(Journal(table, bool(sweep.term.moving_with(sweep.span.variable))))
        return self.journals[-1]


def _starts(span: Span) -> Iterator[tuple[Linear, list[Linear]]]:
    """Each place at which a run can begin, with the constraints under which it does."""
    lane = span.variable
    firsts = [each.solved_for(lane) for each in span.bounds if each.slope(lane) == 1]
    for k, first in enumerate(firsts):
        others = (first.minus(o).shifted(-(j < k)) for j, o in enumerate(firsts) if j != k)
        yield first, list(others)
