"""Finds the C compiler and the processor's features, and turns Cython into an extension module."""

import errno
import os
import platform
import re
import shlex
import shutil
import sys
import sysconfig
from contextlib import suppress
from functools import cache
from pathlib import Path

from adp.errors import BuildError

INCLUDE = Path(__file__).parents[1] / "include"

# The portable levels, best first: the processor's flags that each needs, and the compiler's.
_X86_LEVELS = {
    "avx512": "avx512f avx512bw avx512dq avx512vl avx2 fma",
    "avx2": "avx2 fma",
    "baseline": "",
}
# Floats are never contracted, so that every processor rounds alike.
_FLAGS = "-O2 -g0 -fPIC -fwrapv -fno-strict-aliasing -ffp-contract=off -fno-math-errno -w"

# Reading these takes the compiler nearly as long as all the rest of a vector kernel.
_PRELUDE = """\
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif
"""

_NO_ROOM = {
    "no space left on device": errno.ENOSPC,
    "quota exceeded": errno.EDQUOT,
    "file too large": errno.EFBIG,
    "file size limit exceeded": errno.EFBIG,
}


class NoCompiler(BuildError):
    """There is no C compiler, or Python's headers are missing."""


def _is_x86() -> bool:
    return platform.machine().lower() in ("x86_64", "amd64")


@cache
def processor() -> str:
    """What `native` means here: the model and the features."""
    try:
        with open("/proc/cpuinfo") as info:
            first = info.read(8192).partition("\n\n")[0]
    except OSError:
        # The features are unknown, so no other machine may take this one's kernels for its own.
        return f"{platform.machine()} {platform.node()}"
    wanted = r"^(?:model name|flags|Features|CPU implementer|CPU part)\s*:(.*)"
    return " ".join(re.findall(wanted, first, re.MULTILINE))


def portable_levels() -> list[str]:
    """The levels that a wheel for this kind of machine carries, best first."""
    return list(_X86_LEVELS) if _is_x86() else ["baseline"]


@cache
def supported_levels() -> list[str]:
    features = set(processor().split())
    return [level for level in portable_levels() if features >= set(_X86_LEVELS[level].split())]


def flags(numbers: str, cpu: str) -> list[str]:
    """`CFLAGS` from the environment come last, so they prevail."""
    native = ["-march=native" if _is_x86() else "-mcpu=native"]
    chosen = native if cpu == "native" else [f"-m{each}" for each in _X86_LEVELS[cpu].split()]
    system = [f"-DADP_NUMBERS=ADP_{numbers.upper()}"] * bool(numbers)
    return [*_FLAGS.split(), *chosen, *system, *shlex.split(os.environ.get("CFLAGS", ""))]


def compiler() -> list[str]:
    """The command in `CC` if that is set, else the first of the usual ones that exists."""
    usual = [sysconfig.get_config_var("CC") or "cc", "cc", "gcc", "clang"]
    for command in [os.environ["CC"]] if os.environ.get("CC") else usual:
        name, *arguments = shlex.split(command)
        if found := shutil.which(name):
            if not Path(sysconfig.get_path("include"), "Python.h").exists():
                raise NoCompiler("Python's C headers are missing")
            return [os.path.abspath(found), *arguments]
    raise NoCompiler("no C compiler was found")


def identity() -> str:
    """Changes when the compiler or the processor does."""
    command = compiler()
    status = Path(command[0]).stat()
    return f"{command} {status.st_size} {status.st_mtime_ns} {processor()}"


def cores() -> int:
    """How many builds may usefully run at once."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def warm_up() -> None:
    """Has a spare core start Cython, which takes longer than parsing a new grammar does."""
    from adp.codegen.build import translator

    with suppress(NoCompiler, OSError):
        if cores() > 1 and compiler():
            translator.warm_up(str(INCLUDE), _environment())


def translate(source: Path) -> Path:
    """The C file for a .pyx file."""
    from adp.codegen.build import translator

    target = source.with_suffix(".c")
    if said := translator.translate(str(source), str(target), str(INCLUDE), _environment()):
        raise _failure("Cython failed. Reinstall it", said)
    return target


def can_precompile() -> bool:
    """GCC ignores a precompiled header that does not fit, where other compilers would fail."""
    return sys.platform == "linux" and "gcc" in Path(compiler()[0]).resolve().name


def precompile(folder: Path, options: list[str]) -> Path:
    """The system's headers, compiled in `folder` for the modules that have these options."""
    text, target = folder / "prelude.h", folder / "prelude.h.gch"
    text.write_text(_PRELUDE)
    _compile([*options, "-x", "c-header", str(text)], target)
    return target


def compile_module(
    source: Path, target: Path, options: list[str], precompiled: Path | None = None
) -> None:
    if precompiled:
        prelude = source.with_name("prelude.h")
        prelude.write_text(_PRELUDE)
        prelude.with_suffix(".h.gch").symlink_to(precompiled)
        options = [*options, "-include", str(prelude)]
    linking = (
        ["-bundle", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-shared"]
    )
    _compile([*options, *linking, str(source), "-lm"], target)


def _environment() -> dict[str, str]:
    # Under a sanitizer the tools themselves would run many times slower, and report their leaks.
    unwanted = ("LD_PRELOAD", "PYTHONMALLOC")
    environment = {name: value for name, value in os.environ.items() if name not in unwanted}
    return environment | {"PYTHONPATH": os.pathsep.join(filter(os.path.isabs, sys.path[1:]))}


def _compile(arguments: list[str], target: Path) -> None:
    import signal
    import subprocess

    command = [*compiler(), f"-I{INCLUDE}", f"-I{sysconfig.get_path('include')}", *arguments]
    done = subprocess.run(
        [*command, "-o", str(target)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        # The compiler then needs room on one disk only, and says in English if there is none.
        env=_environment() | {"TMPDIR": str(target.parent), "LC_ALL": "C"},
        cwd=INCLUDE,
    )
    if done.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if done.returncode == -signal.SIGXFSZ:
        raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))
    if done.returncode:
        problem = f"{Path(command[0]).name} exited with {done.returncode}"
        raise _failure(f"{problem}. Set CC to another compiler", done.stderr or done.stdout)


def _failure(problem: str, said: str) -> BuildError | OSError:
    """A lack of room is no fault of the tool, and the cache may find room elsewhere."""
    for words, number in _NO_ROOM.items():
        if words in said.lower():
            return OSError(number, os.strerror(number))
    return BuildError(
        f"building a kernel failed, through no fault of the grammar: {problem}, or use "
        f"engine='reference'.\n{said.strip()[-2000:]}"
    )
