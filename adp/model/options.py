"""The options of a Solver."""

from dataclasses import dataclass, fields, replace
from typing import Any

from adp import settings
from adp.errors import InputError
from adp.suggestions import unknown

_CHOICES = {
    "engine": ("compiled", "reference"),
    "alphabet": (None, "DNA", "RNA", "protein", "sequence", "text"),
    "cpu": (None, "native", "avx512", "avx2", "baseline"),
}


@dataclass(frozen=True)
class Options:
    """None stands for the default: the first algebra, no band, or the environment's setting."""

    algebra: str | None = None
    engine: str = "compiled"
    threads: int | None = None
    memory: int | str | None = None
    band: int | None = None
    alphabet: str | None = None
    schedule: str = "auto"
    cpu: str | None = None
    executor: Any = None

    def changed(self, changes: dict[str, Any]) -> "Options":
        names = [field.name for field in fields(self)]
        for name, value in changes.items():
            if name not in names:
                raise InputError(f"{unknown('option', name, names)} (parameters go to bind)")
            if name in _CHOICES and value not in _CHOICES[name]:
                raise InputError(unknown(name, value, filter(None, _CHOICES[name])))
        options = replace(self, **changes)
        if options.threads is not None:
            settings.thread_count(options.threads)
        if options.memory is not None:
            settings.memory_budget(options.memory)
        if options.band is not None and not (
            hasattr(options.band, "__index__") and options.band >= 0
        ):
            raise InputError(f"band must be a whole number of 0 or more, not {options.band!r}")
        if not isinstance(options.algebra, str | None):
            raise InputError("algebra must be a name; give an object to Result.evaluate")
        return options
