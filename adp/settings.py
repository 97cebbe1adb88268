"""Defaults that come from the environment: `ADP_THREADS`, `ADP_MEMORY` and `ADP_CACHE`."""

import os
import re
from functools import lru_cache
from pathlib import Path

from adp.errors import InputError, LimitError
from adp.machine import memory_limit

_UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


def thread_count(threads: int | None = None) -> int:
    """The number of threads to use: the argument, else `ADP_THREADS`, else one."""
    given = os.environ.get("ADP_THREADS") or 1 if threads is None else threads
    if not str(given).strip().isdecimal() or int(given) < 1:
        name = "ADP_THREADS" if threads is None else "threads"
        raise InputError(f"{name} must be a whole number of 1 or more, not {given!r}")
    return int(given)


def memory_budget(memory: int | str | None = None) -> int:
    """Bytes that a job may take: the argument, else `ADP_MEMORY`, else half of what is allowed."""
    if memory is not None:
        return _size(str(memory), "memory")
    given = os.environ.get("ADP_MEMORY")
    return _size(given, "ADP_MEMORY") if given else memory_limit() // 2


@lru_cache(maxsize=16)
def _size(given: str, name: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([KMGT]?)(?:I?B)?", given.strip().upper())
    if not found or float(found[1]) == 0:
        raise InputError(f"{name} must be a size such as 500M or 2G, not {given!r}")
    return int(float(found[1]) * _UNITS[found[2]])


def cache_folder() -> Path | None:
    """Where disposable results are kept: `ADP_CACHE`, else the user's cache folder.

    It is None if that lies in a home folder, and the user has none.
    """
    try:
        if given := os.environ.get("ADP_CACHE"):
            return Path(given).expanduser()
        import platformdirs

        # Some versions of platformdirs leave in a `~` that they cannot expand.
        return platformdirs.user_cache_path("adp").expanduser()
    except (KeyError, RuntimeError):
        return None


def format_size(size: float) -> str:
    """A number of bytes as people write it: `1.5 GB`."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1024
    return f"{size:.3g} PB"


def check_memory(
    what: str, size: float, advice: str = "raise ADP_MEMORY", memory: int | str | None = None
) -> None:
    """Raises `LimitError` if `size` bytes would pass the budget. Call it before allocating them."""
    if size > (budget := memory_budget(memory)):
        raise LimitError(
            f"{what} would take {format_size(size)}, over the memory budget of "
            f"{format_size(budget)}; {advice}"
        )
