"""Hands over to the reference engine, and says so, where no kernel can answer."""

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from adp import errors
from adp.codegen.build.toolchain import NoCompiler
from adp.codegen.workload import Workload
from adp.engines.compiled.runner import Cycle
from adp.engines.interface import Engine
from adp.errors import NotApplicable
from adp.model.cycles import cycle_error
from adp.model.problem import Problem
from adp.model.program import Grammar

# Until a grammar has tried this many candidates in Python, in all its calls, nobody has waited.
_NOTICEABLE_WORK = 10_000

_Answer = TypeVar("_Answer")
_said: set[str] = set()
_work: WeakKeyDictionary[Grammar, float] = WeakKeyDictionary()


def or_reference(
    problem: Problem, compiled: Callable[[], _Answer], plain: Callable[[Engine], _Answer]
) -> _Answer:
    try:
        return compiled()
    except Cycle:
        raise cycle_error(problem) from None
    except NoCompiler as error:
        _warn_once(
            f"{error}, so grammars run on the slow reference engine. For the speed, install gcc or "
            "clang and Python's headers (on Debian: apt install gcc python3-dev), or set CC"
        )
    except NotApplicable as reason:
        grammar = problem.program.grammar
        _work[grammar] = _work.get(grammar, 0) + _candidates(problem)
        if _work[grammar] >= _NOTICEABLE_WORK:
            _warn_once(f"{grammar.name} runs on the slow reference engine: {reason}")
    from adp.engines.reference import engine

    return plain(engine)


def _candidates(problem: Problem) -> float:
    recurrence, values = problem.recurrence, problem.program.objective("count").values
    return Workload(recurrence, list(problem.lengths.values()), values).candidates


def _warn_once(message: str) -> None:
    if message not in _said:
        _said.add(message)
        errors.warn(message)
