"""Blocks the tables of intervals for the cache.

A cell reads only intervals that lie within its own. So a block of rows can be filled one tile of
starts at a time, from the last tile to the first, and what the block reads of the earlier rows
stays in the cache. A split whose run continues past its first tile joins its row's split list. Each
later tile applies that list with its cells held in registers, and tests no guard again.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from adp.codegen.ir.loops import (
    LONGEST,
    SHORTEST,
    SLOT,
    ApplySplits,
    Body,
    ForImproved,
    Run,
    Span,
    SplitList,
    Sweep,
)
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
from adp.ir.polyhedra import greatest, implied

BLOCK_ROWS = 128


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


class Tiling:
    """Confines the sweeps of one stage to the tile. The `context` holds on all its rows."""

    def __init__(self, system: System, stage: Stage, context: Sequence[Linear]) -> None:
        self._system, self._context = system, context
        self._row, self._length = stage.positions
        self.split_lists: list[SplitList] = []
        self._from_earlier_tiles: Body = ()

    def confined(self, run: Run, prepare: Callable[[Term], Run], whole: Term) -> Body:
        """One tile of the run of a `whole` term. `prepare` makes the run of another."""
        sweep, lane = run.sweep, run.sweep.span.variable
        tile, pushed = inside(variable(lane)), lane != self._length
        splits = [self._length, *run.order] if pushed else run.order
        if not self._can_wait(sweep, splits, run.context):
            if pushed:
                raise NotApplicable
            return run.around(*tile)
        split_list = self._split_list(sweep)
        run = run._replace(sweep=replace(sweep, split_list=split_list))
        ends = [each for each in sweep.span.bounds if each.slope(lane) != 1]
        apply_splits = ApplySplits(split_list, sweep.term.target, Span(lane, (*ends, *tile)))
        starts = [(*tile, *inside(first), *latest) for first, latest in _starts(sweep.span)]
        now = tuple(s for each in starts for s in run.around(*each))
        if not pushed:
            return (apply_splits, *(self._only_improving(run, prepare, whole) or now))
        # A cell just before the tile may have a run that begins in it.
        before = variable(SHORTEST).minus(variable(self._length)).shifted(-1)
        late = run._replace(order=splits, context=self._context)
        self._from_earlier_tiles += (
            apply_splits,
            *(s for each in starts for s in late.around(before, *each)),
        )
        return now

    def _only_improving(self, run: Run, prepare: Callable[[Term], Run], whole: Term) -> Body:
        """Finds in vectors the few splits that improve their first cell. Empty if it cannot."""
        sweep, (split,) = run.sweep, run.order
        (first, _), *others = _starts(sweep.span)
        if sweep.prefix is None or others or first.slope(split) not in (1, -1):
            return ()
        tile, shorter = inside(variable(self._length)), sweep.term.children[sweep.prefix].at[-1]
        alone = block_alone(self._system, whole, sweep.prefix)
        if alone is None or moved(shorter, {self._length: first}) != number(0):
            return ()
        try:
            loops, trial = prepare(alone).confined(*tile)
        except NotApplicable:
            return ()
        body = (run.confined(*tile, *inside(first))[1],)
        at = first.minus(variable(self._length)).solved_for(split)
        return loops.around((ForImproved(trial, split, at, body),))

    def from_earlier_tiles(self) -> Body:
        """The candidates that the latest pushed sweeps bring from earlier tiles into this one."""
        body, self._from_earlier_tiles = self._from_earlier_tiles, ()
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

    def _split_list(self, sweep: Sweep) -> SplitList:
        """Each row of the block has a count, and room for an entry at every position."""
        most = sweep.term.target.table.axes[0].high.shifted(1)
        axes = (
            Axis(SLOT, "index", number(0), number(BLOCK_ROWS - 1)),
            Axis("entry", "index", number(0), most),
        )
        table = Table(f"split_list{len(self.split_lists)}", axes, ())
        self.split_lists.append(SplitList(table, bool(sweep.term.moving_with(sweep.span.variable))))
        return self.split_lists[-1]


def _starts(span: Span) -> Iterator[tuple[Linear, list[Linear]]]:
    """Each place at which a run can begin, with the constraints under which it does."""
    lane = span.variable
    firsts = [each.solved_for(lane) for each in span.bounds if each.slope(lane) == 1]
    for k, first in enumerate(firsts):
        others = (first.minus(o).shifted(-(j < k)) for j, o in enumerate(firsts) if j != k)
        yield first, list(others)
