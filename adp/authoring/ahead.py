"""Lists the kernels that a grammar may ask for, and builds them ahead of any call.

Run as a module, it fills the folder of kernels that the wheel carries.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from adp import cache
from adp.analysis import additive, tuples
from adp.codegen import cells, rewrites, selector
from adp.codegen.build import kernels, toolchain
from adp.codegen.plan import KernelPlan
from adp.codegen.spec import KernelSpec, Question
from adp.engines.compiled.ensembles import ensemble_spec
from adp.engines.compiled.totals import counting_algebra
from adp.ir.recurrence import Algebra, Recurrence
from adp.language import stored
from adp.language.loader import builtin_files, read_source
from adp.model.program import Program
from adp.solutions.ensembles.gradient import slope_plan

Progress = Callable[[int], None]


def every_spec(program: Program, outside: bool) -> Iterator[KernelSpec]:
    """For all algebras. With `outside`, also for marginals, gradients and `through`."""
    recurrence, indifferent = program.recurrence, program.analysed.indifferent
    for declared in recurrence.algebras.values():
        for spec in _forms(program, declared):
            yield spec
            for track in range(2) if len(recurrence.tracks) == 2 else ():
                yield replace(spec, question=Question.BATCH, row_track=track)
            if additive.weights(declared, recurrence) is not None:
                yield replace(spec, question=Question.LISTS)
                yield from _ensembles(spec, declared, outside)
    yield _spec(recurrence, indifferent)
    yield replace(_spec(recurrence, indifferent), question=Question.LISTS)
    counting = _spec(recurrence, counting_algebra(recurrence, indifferent))
    yield from (replace(counting, cell=each) for each in (None, *cells.counts(recurrence)))


def _spec(recurrence: Recurrence, algebra: Algebra) -> KernelSpec:
    return KernelSpec(recurrence, algebra, cells.of_algebra(algebra, recurrence))


def _forms(program: Program, declared: Algebra) -> list[KernelSpec]:
    """The parameters' values decide whether an algebra runs on scaled integers or as declared."""
    forms: tuple[Algebra | None, ...] = (program.analysed.needs(declared).scaled, declared)
    if tuples.member_weights(declared, program.recurrence):
        forms = (tuples.packed(declared, program.recurrence), tuples.member_algebra(declared, 0))
    elif first := tuples.member_algebra(declared, 0):
        return _forms(program, first)
    return [_spec(program.recurrence, each) for each in forms if each]


def _ensembles(spec: KernelSpec, declared: Algebra, outside: bool) -> Iterator[KernelSpec]:
    recurrence = spec.recurrence
    yield ensemble_spec(spec)
    if not outside:
        return
    uses = ensemble_spec(spec, ())
    yield from dict.fromkeys([uses, rewrites.reporting(uses, range(len(recurrence.rules)))])
    if tallies := slope_plan(declared, recurrence).tallies:
        yield ensemble_spec(spec, tallies)
    yield replace(spec, question=Question.OUTSIDE)


def every_plan(program: Program, outside: bool) -> Iterator[KernelPlan]:
    return (plan for spec in every_spec(program, outside) for plan in selector.every_plan(spec))


class Shipment:
    """The sources of these plans, and a module of each for each level of processor."""

    def __init__(self, plans: Iterable[KernelPlan], levels: Sequence[str]) -> None:
        self._sources: dict[str, bytes] = {}
        self._modules: dict[str, tuple[KernelPlan, str]] = {}
        for plan in plans:
            self._sources |= kernels.source_files(plan)
            for level in ["baseline"] if plan.lanes is cells.CHECKED else levels:
                self._modules[kernels.shipped_name(plan, level)] = plan, level

    def __len__(self) -> int:
        return len(self._modules)

    def build(self, advance: Progress = lambda _: None) -> dict[str, bytes]:
        """The files of a shipped folder, by name."""
        toolchain.compiler()

        def module(plan: KernelPlan, level: str) -> bytes:
            built = cache.content(kernels.built(plan, level))
            advance(1)
            return built

        # Neighbours share a translation, which only one thread can make, so they are set apart.
        order = sorted(self._modules, key=lambda name: name.partition("-")[::-1])
        pool = ThreadPoolExecutor(toolchain.cores())
        try:
            futures = {name: pool.submit(module, *self._modules[name]) for name in order}
            return self._sources | {name: each.result() for name, each in futures.items()}
        finally:
            pool.shutdown(cancel_futures=True)


def everyday_shipment() -> Shipment:
    """What `align`, `distance` and `fold` need.

    Scores that are no short decimals, or that pass 32 bits, are left to the scalar kernels.
    """
    from adp.pairwise.everyday import everyday_solvers

    plans = (
        plan
        for program in (solver._program for solver in everyday_solvers())
        for spec in _forms(program, program.main.declared)
        for plan in selector.every_plan(spec)
        if plan.lanes not in (cells.INT64, cells.FLOAT64)
    )
    return Shipment(plans, toolchain.portable_levels())


def _fill(folder: Path) -> None:
    files = everyday_shipment().build()
    for package in ("adp.grammars", "adp.algebras"):
        for source in map(read_source, builtin_files(package).values()):
            files[stored.entry_name(source)] = stored.entry(source)
    folder.mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)


if __name__ == "__main__":
    _fill(cache.SHIPPED[0])
