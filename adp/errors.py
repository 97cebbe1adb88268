"""The one family of exceptions, and the one kind of warning."""

import sys
import warnings
from types import FrameType


class Error(Exception):
    """The base of every error that `adp` raises."""


class GrammarError(Error):
    """A mistake in a grammar file."""


class InputError(Error, ValueError):
    """A sequence, parameter, option or file that cannot be used."""


class EvaluationError(Error):
    """An expression failed on this input: a bad index, a division by zero, an overflow."""


class NotANumber(EvaluationError):
    """A rule's value is NaN."""


class OutOfRange(EvaluationError):
    """A number does not fit its type. `value` is the float that came out all the same, if any."""

    def __init__(
        self, message: str = "a number is out of range", value: float | None = None
    ) -> None:
        super().__init__(message)
        self.value = value


class LimitError(Error):
    """The work would pass a stated limit on memory, size or time."""


class BuildError(Error):
    """A kernel could not be built or loaded."""


class NotApplicable(Exception):
    """Inside the compiler: a proof, a pass or a schedule does not apply. The message says why."""


class Warning(UserWarning):
    """The answer stands, but it rests on something that the user may not have meant."""


def warn(message: str) -> None:
    """Issues a `Warning` that points at the user's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("adp", "functools"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Warning, stacklevel=level)
