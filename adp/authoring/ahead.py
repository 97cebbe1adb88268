"""Lists the kernels that a grammar may ask for, and builds them ahead of any call.

Run as a module, it fills the folder of kernels that the wheel carries.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from adp import cache
from adp.analysis import additive
from adp.codegen import semirings
from adp.codegen.build import kernels, toolchain
from adp.codegen.question import Tallies
from adp.engines.compiled.ensembles import logarithms
from adp.engines.compiled.plans import Choice, Plan, single_numbers
from adp.engines.compiled.totals import counting_algebra
from adp.errors import InputError
from adp.ir.expressions import NUMERIC
from adp.ir.recurrence import Algebra
from adp.language import stored
from adp.language.loader import builtin_files, read_source
from adp.model.objective import Objective
from adp.model.program import Program
from adp.solutions.ensembles import marginals
from adp.solutions.ensembles.gradient import slope_plan

Progress = Callable[[int], None]


def every_choice(program: Program, outside: bool) -> Iterator[Choice]:
    """For all algebras. With `outside`, also for marginals, gradients and `through`."""
    for declared in program.recurrence.algebras.values():
        for algebra in _forms(program, declared):
            plan = _plan(program, algebra)
            yield from _single(plan)
            yield from _batched(plan)
            if additive.weights(declared, program.recurrence) is not None:
                yield from _weighted(plan)
                yield _plan(program, logarithms(plan.questions)).scalar
                if outside:
                    yield from _outside(plan, declared)
    yield from _single(_plan(program, program.analysed.indifferent))
    counting = _plan(program, counting_algebra(program.recurrence, program.analysed.indifferent))
    yield counting.scalar
    for name in ("exponential", "modular"):
        semiring = semirings.counting(program.recurrence, name)
        yield Choice(counting.questions.vector("sweeps", semiring), semiring.numbers[0])


def _forms(program: Program, declared: Algebra) -> list[Algebra]:
    """The parameters' values decide whether an algebra runs in whole units or as declared."""
    whole = program.analysed.needs(declared).whole
    return [whole, declared] if whole else [declared]


def _plan(program: Program, algebra: Algebra) -> Plan:
    return Plan(program, Objective(algebra, algebra, 1, {}, ()))


def _single(plan: Plan) -> Iterator[Choice]:
    yield plan.scalar
    yield from plan.in_columns()
    if (semiring := plan.questions.semiring) and (question := plan.vector_question()):
        yield from (Choice(question, each) for each in single_numbers(question, semiring))


def _batched(plan: Plan) -> Iterator[Choice]:
    if (semiring := plan.questions.semiring) and len(plan.recurrence.tracks) == 2:
        for rows in (0, 1):
            question = plan.questions.vector("strips", semiring, rows)
            facts = plan.questions.facts(question)
            if not isinstance(facts, str) and facts["batches"]:
                yield from (Choice(question, each) for each in semiring.numbers)


def _weighted(plan: Plan, tallies: Tallies | None = None) -> Iterator[Choice]:
    semiring = plan.questions.exponential
    question = plan.questions.vector("sweeps", semiring, tallies=tallies)
    return (Choice(question, each) for each in semiring.numbers)


def _outside(plan: Plan, declared: Algebra) -> Iterator[Choice]:
    recurrence = plan.recurrence
    for function in dict.fromkeys(rule.function for rule in recurrence.rules if rule.function):
        for full in (False, True):
            with suppress(InputError):  # Its rules share no array, so nobody can ask.
                yield from _weighted(plan, marginals.layout(recurrence, function, full).tallies)
    if tallies := slope_plan(declared, recurrence).tallies:
        yield from _weighted(plan, tallies)
    if semiring := plan.questions.semiring:
        yield Choice(plan.questions.vector("sweeps", semiring, tallies=()), semiring.numbers[-1])


class Shipment:
    """The sources of these choices, and a module for each level. Refused ones are left out."""

    def __init__(self, choices: Iterable[Choice], levels: Sequence[str]) -> None:
        self._sources: dict[str, bytes] = {}
        self._modules: dict[str, tuple[Choice, str]] = {}
        for choice in choices:
            if not choice.question.algebra.choice or choice.question.algebra.type not in NUMERIC:
                continue
            with suppress(kernels.Refused):
                text = kernels.source(choice.question)
                self._sources[kernels.source_name(choice.question)] = text.encode()
                for level in levels if choice.numbers else ["baseline"]:
                    self._modules[kernels.shipped_name(*choice, level)] = choice, level

    def __len__(self) -> int:
        return len(self._modules)

    def build(self, advance: Progress = lambda _: None) -> dict[str, bytes]:
        """The files of a shipped folder, by name."""
        toolchain.compiler()

        def module(choice: Choice, level: str) -> bytes:
            built = cache.content(kernels.built(*choice, level))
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

    choices = (
        choice
        for program in (solver._program for solver in everyday_solvers())
        for algebra in _forms(program, program.main.declared)
        for choice in _single(_plan(program, algebra))
        if choice.numbers not in ("int64", "float")
    )
    return Shipment(choices, toolchain.portable_levels())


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
