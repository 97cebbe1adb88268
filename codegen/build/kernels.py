"""Gives the kernel for a question: one that is loaded, shipped or cached, or else a new one."""

import json
import os
import re
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import adp.analysis
import adp.ir
from adp import cache as store
from adp.codegen.build import toolchain
from adp.codegen.question import Question
from adp.codegen.runtime.tables import Kernel
from adp.errors import BuildError, Error, InputError

_REFUSAL = "# No kernel: "
# Precompiling the system's headers costs as much as it saves in this many builds.
_BUILDS_TO_REPAY = 3

_sources: WeakKeyDictionary[Question, str] = WeakKeyDictionary()
_modules: dict[Path, Any] = {}
_loading = threading.Lock()
_vector_builds: Counter[str] = Counter()


class Refused(Exception):
    """The schedule cannot run the recurrence. The message says why."""


def _renew_lock() -> None:
    """In a child of `fork`, the thread that held the lock no longer exists."""
    global _loading
    _loading = threading.Lock()


os.register_at_fork(after_in_child=_renew_lock)


@cache
def _digest_of(*patterns: str) -> str:
    folders = [
        Path(__file__).parents[1],
        Path(adp.analysis.__file__).parent,
        Path(adp.ir.__file__).parent,
    ]
    return store.digest_of(
        path for folder in folders for each in patterns for path in sorted(folder.glob(each))
    )


def source_name(question: Question) -> str:
    """Changes when anything does that could change the source."""
    generator = _digest_of("**/*.py")
    words = [question.algebra.name[:40], question.schedule, question.semiring]
    label = re.sub(r"[^A-Za-z0-9]+", "_", " ".join(filter(None, words)))
    return f"{label}_{store.key(generator, question.fingerprint)}.pyx"


def module_name(question: Question) -> str:
    """Changes with the source, and with what that includes."""
    included = _digest_of("include/*.*", "**/operations.py", "ir/nodes.py")
    return f"adp_{question.schedule}_{store.key(included, source(question))}"


def shipped_name(question: Question, numbers: str, level: str) -> str:
    return f"{module_name(question)}-{numbers or 'exact'}-{level}{EXTENSION_SUFFIXES[0]}"


def generate(question: Question) -> str:
    """The Cython source, or `Refused`."""
    from adp.analysis.encoding import NotCompilable
    from adp.codegen.ir.system import Unsuitable

    try:
        text: str = import_module(
            "adp.codegen.schedules."
            + {
                "sweeps": "sweeps.kernel",
                "lockstep": "inter_sequence.kernel",
                "columns": "striped.kernel",
            }.get(question.schedule, question.schedule)
        ).generate(question)
    except (Unsuitable, NotCompilable) as error:
        raise Refused(str(error)) from None
    return text


def source_or_refusal(question: Question) -> str:
    """The source, or a comment that says why there is none. Both are cached."""
    if question not in _sources:
        name = source_name(question)
        if (found := store.read(name)) is None:
            try:
                found = generate(question).encode()
            except Refused as refusal:
                found = f"{_REFUSAL}{refusal}".encode()
            store.write(name, found)
        _sources[question] = found.decode()
    return _sources[question]


def source(question: Question) -> str:
    text = source_or_refusal(question)
    if text.startswith(_REFUSAL):
        raise Refused(text.removeprefix(_REFUSAL))
    return text


def facts(question: Question) -> dict[str, Any]:
    """What the schedule says of its kernel. It needs no compiler."""
    from ast import literal_eval

    known: dict[str, Any] = json.loads(literal_eval(source(question).rpartition("FACTS = ")[2]))
    return known


def kernel(question: Question, numbers: str, cpu: str | None) -> Kernel:
    """`numbers` names a system of lanes.h, or is empty. A `cpu` of None takes what is at hand."""
    supported = toolchain.supported_levels()
    if cpu not in (None, "native", *supported):
        raise InputError(
            f"this processor cannot run {cpu!r} kernels; it has {', '.join(supported)}"
        )
    # A scalar kernel has no vectors, so one build serves whatever is asked for.
    cpu = cpu if numbers else None
    if path := _shipped(question, numbers, cpu):
        # It may come from a system with other libraries.
        with suppress(BuildError):
            return _load(question, path, numbers)
    if not (path := store.find(_built_name(question, numbers, cpu or "native"))):
        translated(question)  # First, so that one Cython serves both.
        with _scalar_alongside(question):
            path = built(question, numbers, cpu or "native")
    return _load(question, path, numbers)


def _shipped(question: Question, numbers: str, cpu: str | None) -> Path | None:
    levels = [level for level in toolchain.supported_levels() if cpu in (None, level)]
    paths = (store.shipped(shipped_name(question, numbers, level)) for level in levels)
    return next(filter(None, paths), None)


@contextmanager
def _scalar_alongside(question: Question) -> Iterator[None]:
    """Tracebacks and small inputs will want the scalar kernel, so a spare core builds it now."""
    scalar = Question("scalar", question.recurrence, question.algebra)

    def build() -> None:
        # Whoever asks for it later will meet the fault again.
        with suppress(Error, Refused, KeyboardInterrupt):
            if not _shipped(scalar, "", None):
                built(scalar, "", "native")

    if question.semiring not in ("whole", "real") or toolchain.cores() == 1:
        yield
        return
    helper = threading.Thread(target=build, daemon=True)
    helper.start()
    yield
    helper.join()


def _write_operations(folder: Path) -> None:
    from adp.codegen.cython.operations import generated_files

    for name, text in generated_files().items():
        (folder / name).write_text(text)


def translated(question: Question) -> Path:
    """The cache's entry for the compressed C, which all lanes and processors share."""
    import zlib

    name = module_name(question)

    def make(folder: Path) -> bytes:
        _write_operations(folder)
        (folder / f"{name}.pyx").write_text(source(question), encoding="utf-8")
        return zlib.compress(toolchain.translate(folder / f"{name}.pyx").read_bytes(), 1)

    return store.obtain(f"{name}.c.z", make)


def _build_key(numbers: str, cpu: str) -> str:
    flags = toolchain.flags(numbers, cpu)
    return store.key(f"{toolchain.identity()} {flags} {EXTENSION_SUFFIXES[0]}")


def _built_name(question: Question, numbers: str, cpu: str) -> str:
    return f"{module_name(question)}-{_build_key(numbers, cpu)}.so"


def _precompiled(cpu: str) -> Path | None:
    """The cache's entry for the system's headers, once a process has shown that it builds a lot."""
    name = f"prelude-{store.key(_build_key('', cpu), sys.version)}.gch"
    _vector_builds[cpu] += 1
    if _vector_builds[cpu] <= _BUILDS_TO_REPAY or not toolchain.can_precompile():
        return store.find(name)
    flags = toolchain.flags("", cpu)
    return store.obtain(name, lambda folder: toolchain.precompile(folder, flags).read_bytes())


def built(question: Question, numbers: str, cpu: str) -> Path:
    """The cache's entry for an extension module. `cpu` is `native` or a portable level."""
    import zlib

    def make(folder: Path) -> bytes:
        text, module = folder / "kernel.c", folder / "kernel.so"
        text.write_bytes(zlib.decompress(store.content(translated(question))))
        _write_operations(folder)
        headers = _precompiled(cpu) if numbers else None
        toolchain.compile_module(text, module, toolchain.flags(numbers, cpu), headers)
        return module.read_bytes()

    return store.obtain(_built_name(question, numbers, cpu), make)


def _load(question: Question, path: Path, numbers: str) -> Kernel:
    with _loading:
        if path not in _modules:
            loader = ExtensionFileLoader(module_name(question), str(path))
            try:
                module = module_from_spec(ModuleSpec(loader.name, loader, origin=str(path)))
                loader.exec_module(module)
            except ImportError as error:
                advice = "set ADP_CACHE to a folder from which programs may run"
                raise BuildError(f"a kernel could not be loaded: {error}; {advice}") from None
            _modules[path] = module
    return Kernel(_modules[path].ENTRIES, json.loads(_modules[path].FACTS), numbers)
