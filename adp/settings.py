"""Defaults that come from the environment: `ADP_THREADS`, `ADP_MEMORY` and `ADP_CACHE`."""

import os
import re
from functools import cache, lru_cache
from pathlib import Path

from adp.errors import InputError

_UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


def thread_count(threads: int | None = None) -> int:
    """The number of threads to use: the argument, else `ADP_THREADS`, else one."""
    given = os.environ.get("ADP_THREADS") or 1 if threads is None else threads
    if not str(given).strip().isdecimal() or int(given) < 1:
        name = "ADP_THREADS" if threads is None else "threads"
        raise InputError(f"{name} must be a whole number of 1 or more, not {given!r}")
    return int(given)


def memory_budget(memory: int | str | None = None) -> int:
    """Bytes that tables may take: the argument, else `ADP_MEMORY`, else half of the machine's."""
    given = os.environ.get("ADP_MEMORY") or _half_of_memory() if memory is None else memory
    return _size(str(given), "ADP_MEMORY" if memory is None else "memory")


@lru_cache(maxsize=16)
def _size(given: str, name: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([KMGT]?)(?:I?B)?", given.strip().upper())
    if not found or float(found[1]) == 0:
        raise InputError(f"{name} must be a size such as 500M or 2G, not {given!r}")
    return int(float(found[1]) * _UNITS[found[2]])


def cache_folder() -> Path:
    """Where disposable results are kept: `ADP_CACHE`, else the user's cache folder."""
    if given := os.environ.get("ADP_CACHE"):
        return Path(given).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("adp")


def format_size(size: float) -> str:
    """A number of bytes as people write it: `1.5 GB`."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1024
    return f"{size:.3g} PB"


@cache
def _half_of_memory() -> int:
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    container_limit = Path("/sys/fs/cgroup/memory.max")
    if os.access(container_limit, os.R_OK):
        limit = container_limit.read_text().strip()
        total = min(total, int(limit)) if limit.isdecimal() else total
    return total // 2
