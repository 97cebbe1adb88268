"""How much memory this process may take: the machine's, less any limit that was set on the job."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

try:
    import resource
except ImportError:
    resource = None  # type: ignore[assignment]

# For a system that does not say how much it has.
_ASSUMED_MEMORY = 4 << 30

_ROOT = Path("/")
# By the type of the file system, which tells version 1 of cgroups from version 2.
_USUAL_MOUNTS = {"cgroup": "/sys/fs/cgroup/memory", "cgroup2": "/sys/fs/cgroup"}
_LIMIT_FILES = {
    "cgroup": ("memory.limit_in_bytes", "memory.stat"),
    "cgroup2": ("memory.max", "memory.high"),
}


def memory_limit() -> int:
    """The least of physical memory, the cgroups' limits, and what `ulimit -v` and `-d` leave."""
    limit = _fixed_limit(_ROOT)
    if resource:
        for kind, usage in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (soft := resource.getrlimit(kind)[0]) > 0:
                limit = min(limit, _left_of(soft, usage, _ROOT))
    return limit


@cache
def _fixed_limit(root: Path) -> int:
    return min([_physical_memory(), *_cgroup_limits(root)])


def _physical_memory() -> int:
    with suppress(AttributeError, OSError, ValueError):
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            return pages * os.sysconf("SC_PAGE_SIZE")
    return _ASSUMED_MEMORY


@cache
def _left_of(limit: int, usage: str, root: Path) -> int:
    """Python and its libraries count against a resource limit, so their share is taken off.

    That share is measured once, and may include data that is freed later, so an eighth remains.
    """
    used = re.search(rf"^{usage}:\s*(\d+) kB", _text(root / "proc/self/status"), re.MULTILINE)
    return max(limit - (int(used[1]) << 10 if used else 0), limit // 8)


def _cgroup_limits(root: Path) -> Iterator[int]:
    """Those of the process's own cgroup and of all above it."""
    own = dict.fromkeys(_USUAL_MOUNTS, PurePosixPath("/"))
    for controllers, path in re.findall(r"(?m)^\d+:(.*?):(.*)", _text(root / "proc/self/cgroup")):
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for kind, top, mount in _cgroup_mounts(root):
        is_visible = own[kind].is_relative_to(top) and ".." not in own[kind].parts
        below = own[kind].relative_to(top) if is_visible else PurePosixPath()
        for folder in (below, *below.parents):
            for name in _LIMIT_FILES[kind]:
                text = _text(root / mount.lstrip("/") / folder / name)
                # In version 1, `memory.stat` tells of the cgroups that a container cannot see.
                yield from map(int, re.findall(r"(?m)^(?:hierarchical_memory_limit )?(\d+)$", text))


def _cgroup_mounts(root: Path) -> list[tuple[str, str, str]]:
    """For each mount: its type, the cgroup at its top, and its folder."""
    line = r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2|cgroup(?= .*\bmemory\b)) "
    listed = re.findall(line, _text(root / "proc/self/mountinfo"))
    mounts = [(kind, _unescaped(top), _unescaped(mount)) for top, mount, kind in listed]
    return mounts or [(kind, "/", mount) for kind, mount in _USUAL_MOUNTS.items()]


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _text(path: Path) -> str:
    """Empty if the system has no such file."""
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
