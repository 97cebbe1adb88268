"""Hands over to the reference engine, and says so, where no kernel can answer."""

from collections.abc import Callable
from typing import TypeVar

from adp import errors
from adp.codegen.build.toolchain import NoCompiler
from adp.engines.compiled.runner import Cycle
from adp.engines.interface import Engine
from adp.errors import NotApplicable
from adp.model.cycles import cycle_error
from adp.model.problem import Problem

# With fewer letters than this, the reference engine is too quick to be worth a warning.
_NOTICEABLE_LETTERS = 200

_Answer = TypeVar("_Answer")
_said: set[str] = set()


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
        if sum(problem.lengths.values()) >= _NOTICEABLE_LETTERS:
            _warn_once(
                f"{problem.program.grammar.name} runs on the slow reference engine: {reason}"
            )
    from adp.engines.reference import engine

    return plain(engine)


def _warn_once(message: str) -> None:
    if message not in _said:
        _said.add(message)
        errors.warn(message)
