"""Runs the passes of the sweeps, and writes their kernel."""

from collections.abc import Sequence

from adp.codegen.cells import EXPONENTIALS, MODULUS, Semiring
from adp.codegen.cython import entries
from adp.codegen.cython.lanes import write_heaviest
from adp.codegen.cython.module import Function, Module
from adp.codegen.cython.outside import Outside
from adp.codegen.cython.pages import write_pages
from adp.codegen.cython.scalars import cell, operand, scalar
from adp.codegen.cython.sweeps import Inside
from adp.codegen.cython.tracing import write_first_step
from adp.codegen.ir.loops import ForListed, Sweep, backwards, statements
from adp.codegen.ir.nodes import CLAMPS
from adp.codegen.ir.system import System, Table
from adp.codegen.passes import lanewise
from adp.codegen.passes.checks import without_checks
from adp.codegen.passes.index_rows import with_index_rows
from adp.codegen.passes.lowering import lower
from adp.codegen.passes.rescaling import Rescaling, rescaled
from adp.codegen.passes.rows import Program
from adp.codegen.passes.table_design import Frame
from adp.codegen.passes.weights import folded_into_children, in_parts
from adp.codegen.plan import Layout, Remark
from adp.codegen.schedules.sweeps.blocks import write_blocks
from adp.codegen.schedules.sweeps.dominance import repeated_prefixes, superadditive_prefixes
from adp.codegen.schedules.sweeps.planner import Planner
from adp.codegen.schedules.sweeps.sweeper import Sweeper
from adp.codegen.schedules.sweeps.tabulation import FactorTables
from adp.codegen.spec import KernelSpec, Question
from adp.errors import NotApplicable
from adp.ir.expressions import FLOAT, Param, variables

# The outside tables are not settled, so they need far more room between values and NONE.
_OUTSIDE_PARTS = 1 << 20
_MOST_TRACED_RULES = 32
_BUFFERED = (
    "a weight or a guard reads all of its positions at once, so it is worked out cell by cell",
    "write it as a sum of parts that each read fewer positions, if it is one",
)
_NO_RUNS = "no rule can be applied to a run of cells at once"
_CHECK = ["check_sums(job, heaviest(job), PARTS)"]


def generate(spec: KernelSpec) -> tuple[str, Layout]:
    assert spec.cell is not None, "only a semiring can be swept"
    if any(each.op in CLAMPS for weights in spec.cell.weights for each in weights):
        raise NotApplicable("a value is held to a bound by min or max")
    spans = [span for each in spec.recurrence.nonterminals for span in each.spans]
    has_intervals = any(not (span.before.bounded or span.after.bounded) for span in spans)
    must_sweep = spec.cell.is_score and spec.question is not Question.OUTSIDE
    frames = [Frame(mirrored, skewed=True) for mirrored in (False, True)[: 1 + has_intervals]]
    system = min((without_checks(lower(spec, frame)) for frame in frames), key=_awkwardness)
    system = with_index_rows(system)
    prunes = spec.semiring is Semiring.INT_SUMS and spec.question is not Question.OUTSIDE
    prefixes = repeated_prefixes(system) | superadditive_prefixes(system, spec) if prunes else {}
    declared, rescaling = system.tables, None
    if spec.semiring not in (Semiring.PRODUCTS, Semiring.TRUTH):
        system = folded_into_children(in_parts(system))
    if EXPONENTIALS in spec.cell.lanes:
        system, rescaling = rescaled(system)
    kinds = {track.name: track.kind for track in spec.recurrence.tracks}
    for blocks in (spec.question is not Question.OUTSIDE, False):
        sweeper = Sweeper(spec.semiring, prefixes, FactorTables(kinds))
        try:
            program = Planner(sweeper, blocks).arranged(system)
            break
        except NotApplicable:
            if not blocks:
                raise
    factors = sweeper.factors
    every = list(statements((*program.begin, *program.row, *program.collect, *program.finish)))
    gains = factors.pages or factors.once or any(isinstance(e, Sweep | ForListed) for e in every)
    if must_sweep and not (gains or spec.rewrites):
        raise NotApplicable(_NO_RUNS)
    module = Module(spec)
    if rescaling:
        program = rescaling.added_to(program)
        module.elements |= dict.fromkeys((rescaling.powers, rescaling.last), "int64_t")
    module.depths = program.depths
    module.in_lanes = module.has_memos = module.pads_lines = True
    parts = _OUTSIDE_PARTS if spec.question is Question.OUTSIDE else spec.recurrence.arity + 1
    module.blocks.append(f"cdef enum:\n    PARTS = {parts}")
    write_heaviest(module, lanewise.highest([(0, 1), *sweeper.bounds]))
    _write_entries(module, declared, program, factors, rescaling)
    needed = (
        _write_outside(module, declared, program, factors)
        if spec.question is Question.OUTSIDE
        else set()
    )
    if _traces_itself(spec, system, declared):
        bodies = {t: sum(map(sweeper.for_traceback, system.terms_of(t)), ()) for t in declared}
        write_first_step(module, bodies)
    entries.write_measure(module, program.rows)
    notes = {
        "each rule is swept in vectors along the last axis of its table": any(
            isinstance(each, Sweep) and not each.reduces for each in every
        ),
        "the candidates of one cell are compared in vectors": any(
            isinstance(each, Sweep) and each.reduces for each in every
        ),
        "weights are worked out once for each letter": factors.pages,
        "the values that pass a guard are listed once": any(
            isinstance(each, ForListed) for each in every
        ),
        "parts of weights are folded into copies of tables": len(system.tables) > len(declared),
        "the rows are rescaled to stay in range": rescaling,
        "splits that a shorter span already beats are skipped": sweeper.prefixes,
        "the rows are filled in blocks that fit the cache": program.blocked,
    }
    summary = "; ".join(note for note, holds in notes.items() if holds) or "one cell at a time"
    proof, details = "its rules read runs of finished cells", {"rules": len(spec.recurrence.rules)}
    buffered = {each.term.rule for each in every if isinstance(each, Sweep) and each.buffers}
    remarks = tuple(Remark(k, *_BUFFERED) for k in sorted(buffered) if not spec.rewrites)
    layout = Layout(
        summary, proof, program.describe(), details=details, tabulates=True, remarks=remarks
    )
    return module.finished(layout, needed)


def _traces_itself(spec: KernelSpec, system: System, declared: Sequence[Table]) -> bool:
    """Whether it is a small grammar of chains, and each term is a step of the user's rules."""
    recurrence = spec.recurrence
    is_chain = recurrence.arity == 1 and all(len(each.positions) < 2 for each in system.tables)
    is_score = spec.question is not Question.OUTSIDE and bool(
        spec.semiring and spec.semiring.is_max_plus
    )
    is_small = len(recurrence.rules) <= _MOST_TRACED_RULES
    is_as_written = not spec.rewrites and len(declared) == len(system.tables)
    return is_chain and is_score and is_small and is_as_written


def _write_entries(
    module: Module,
    tables: Sequence[Table],
    program: Program,
    factors: FactorTables,
    rescaling: Rescaling | None,
) -> None:
    spec = module.spec
    directories = [write_pages(module, table, *each) for table, each in factors.pages.items()]
    with module.function("void", "begin", entry=True) as f:
        f.line("begin_sums()")
        if spec.semiring is Semiring.MODULAR:
            f.line(f"set_modulus({scalar(f, Param(MODULUS, FLOAT))})")
        for directory in directories:
            f.line(f"forget_pages(&{cell(f, directory)})")
        if rescaling:
            f.line(f"{cell(f, rescaling.last.here)} = 0")
        Inside(f).write((*factors.once, *program.begin))
    if program.blocked:
        write_blocks(module, program, _CHECK)
    else:
        entries.write_advance(module, program, Inside, factors.each_row, _CHECK)
    entries.write_body(module, "finish", Inside, program.finish, _CHECK)

    def read(f: Function, table: Table) -> None:
        if spec.semiring is Semiring.PRODUCTS:
            f.comment("Zero may be a value or no candidate at all. The scalar kernel can tell.")
            with f.block(f"if {cell(f, table.here)} == NONE"):
                f.line("fail(job, TOO_NARROW, 0)")
        value = f"exact({cell(f, table.here)}, {spec.sign}, value)"
        if rescaling:
            value = f.assign("exists", "bint", value)
            f.line(f"value.as_float += ADP_LN2 * {operand(f, rescaling.power(table.here))}")
        f.line(f"return {value}")

    entries.write_read(module, "read", tables, read)
    rings = [table for table in tables if table in program.depths]
    entries.write_row_of(module, rings, lambda table: table.axes[0].name)


def _write_outside(
    module: Module, tables: Sequence[Table], program: Program, factors: FactorTables
) -> set[Table]:
    """Gives the tables whose inside values the outside pass reads."""
    spec, start = module.spec, tables[0]
    with module.function("void", "clear", "void *lanes, int64_t size", entry=True) as f:
        f.line("clear_line(<lane *>lanes, size // sizeof(lane))")
    with module.function("void", "backward", "const int64_t *item", entry=True) as f:
        f.line("begin_sums()")
        for table in entries.each_item(f, [start]):
            seed = (
                f"reciprocal({cell(f, table.here)})"
                if spec.semiring is Semiring.BOLTZMANN
                else "UNIT"
            )
            f.line(f"{cell(f, table.here, 'outside')} = {seed}")
        outside = Outside(f)
        outside.write(backwards(program.finish))
        if program.rows:
            with outside.counting(program.rows, descending=True):
                outside.write((*factors.each_row, *backwards((*program.row, *program.collect))))
                entries.now_and_then(f, program.rows, _CHECK)
        outside.write(backwards(program.begin))
        f.line(_CHECK[0])

    def read(f: Function, table: Table) -> None:
        both = f"times({cell(f, table.here)}, {cell(f, table.here, 'outside')})"
        if spec.semiring is Semiring.BOLTZMANN:
            f.line(f"value.as_float = probability({both})")
        f.line(
            "return True"
            if spec.semiring is Semiring.BOLTZMANN
            else f"return exact({both}, {spec.sign}, value)"
        )

    entries.write_read(module, "read_through", tables, read)
    return {start, *outside.needed}


def _awkwardness(system: System) -> int:
    """How many guards and weights of splits change along the last axis."""
    return sum(
        (1 + 2 * (each in term.guards)) * (term.target.table.axes[-1].name in variables(each))
        for term in system.terms
        if term.free and term.target.at and len(term.children) > 1
        for each in (*term.guards, *term.weights)
    )
