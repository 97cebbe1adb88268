"""Gives the kernel for a plan: one that is loaded, shipped or cached, or else a new one."""

from __future__ import annotations

import os
import re
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import adp.analysis
import adp.ir
from adp import cache as store
from adp import progress
from adp.codegen.build import toolchain
from adp.codegen.plan import KernelPlan, Layout
from adp.codegen.runtime.tables import Kernel
from adp.codegen.spec import KernelSpec
from adp.errors import BuildError, Error, InputError, NotApplicable

if TYPE_CHECKING:
    from adp.codegen.schedule import Schedule

# Precompiling the system's headers costs as much as it saves in this many builds.
_BUILDS_TO_REPAY = 3

_MOST_KERNELS = 1024

_kernels: dict[tuple[Any, ...], Kernel] = {}
_modules: dict[Path, Any] = {}
_loading = threading.Lock()
_vector_builds: Counter[str] = Counter()


def _renew_lock() -> None:
    """In a child of `fork`, the thread that held the lock no longer exists."""
    global _loading
    _loading = threading.Lock()


os.register_at_fork(after_in_child=_renew_lock)


@cache
def _digest_of(*patterns: str) -> str:
    """Of the compiler's own files."""
    folders = [Path(__file__).parents[1], *map(Path, (*adp.analysis.__path__, *adp.ir.__path__))]
    return store.digest_of(
        path for folder in folders for each in patterns for path in sorted(folder.glob(each))
    )


def _entry_name(schedule: Schedule, spec: KernelSpec) -> str:
    """Changes when anything does that could change the source."""
    label = re.sub(r"[^A-Za-z0-9]+", "_", f"{spec.algebra.name[:40]} {schedule.name}")
    return f"{label}_{store.key(_digest_of('**/*.py'), spec.fingerprint)}"


@lru_cache(maxsize=1024)
def _generated(schedule: Schedule, spec: KernelSpec) -> tuple[str, Layout | None]:
    """The source and its layout; or else the reason why there are none, and None."""
    name = _entry_name(schedule, spec)
    text, described = store.read(f"{name}.pyx"), store.read(f"{name}.json")
    if text is None or described is None:
        try:
            with progress.shown(f"generating the {schedule.name} kernel"):
                source, layout = schedule.written(spec)
            text, described = source.encode(), layout.to_json().encode()
        except NotApplicable as reason:
            text, described = str(reason).encode(), b""
        store.write(f"{name}.pyx", text)
        store.write(f"{name}.json", described)
    return text.decode(), Layout.from_json(described.decode()) if described else None


def layout(schedule: Schedule, spec: KernelSpec) -> Layout:
    """It needs no C compiler."""
    reason, found = _generated(schedule, spec)
    if found is None:
        raise NotApplicable(reason)
    return found


def source(plan: KernelPlan) -> str:
    return _generated(plan.schedule, plan.schedule.variant(plan.spec))[0]


def source_files(plan: KernelPlan) -> dict[str, bytes]:
    """What a folder of shipped kernels holds for a plan, besides its modules."""
    name = _entry_name(plan.schedule, plan.schedule.variant(plan.spec))
    return {f"{name}.pyx": source(plan).encode(), f"{name}.json": plan.layout.to_json().encode()}


def is_packaged(plan: KernelPlan) -> bool:
    """Whether a package from `adp build` carries it."""
    name = _entry_name(plan.schedule, plan.schedule.variant(plan.spec))
    return any((folder / f"{name}.pyx").exists() for folder in store.SHIPPED[1:])


def module_name(plan: KernelPlan) -> str:
    """Changes with the source, and with what that includes."""
    included = _digest_of("include/*.*", "**/operations.py", "ir/nodes.py")
    return f"adp_{plan.schedule.name.replace('-', '_')}_{store.key(included, source(plan))}"


def shipped_name(plan: KernelPlan, level: str) -> str:
    return f"{module_name(plan)}-{plan.lanes.name or 'exact'}-{level}{EXTENSION_SUFFIXES[0]}"


def load(plan: KernelPlan, also: KernelPlan | None = None) -> Kernel:
    """If the kernel has to be built, a spare core builds the one for `also` meanwhile."""
    key = (plan.schedule, plan.schedule.variant(plan.spec), plan.lanes, plan.spec.cpu)
    if (kernel := _kernels.get(key)) is None:
        if len(_kernels) >= _MOST_KERNELS:
            _kernels.clear()
        kernel = _kernels[key] = _found_or_built(plan, also)
    return kernel


def _found_or_built(plan: KernelPlan, also: KernelPlan | None) -> Kernel:
    cpu, supported = plan.spec.cpu, toolchain.supported_levels()
    if cpu not in (None, "native", *supported):
        raise InputError(
            f"this processor cannot run {cpu!r} kernels; it has {', '.join(supported)}"
        )
    # A scalar kernel has no vectors, so one build serves whatever is asked for.
    cpu = cpu if plan.lanes.name else None
    if path := _shipped(plan, cpu):
        # It may come from a system with other libraries.
        with suppress(BuildError):
            return _import(plan, path)
    if not (path := store.find(_built_name(plan, cpu or "native"))):
        with progress.shown(f"building the {plan.schedule.name} kernel"):
            translated(plan)  # First, so that one Cython process serves both.
            with _building_meanwhile(also):
                path = built(plan, cpu or "native")
    return _import(plan, path)


def _shipped(plan: KernelPlan, cpu: str | None) -> Path | None:
    levels = [level for level in toolchain.supported_levels() if cpu in (None, level)]
    return next(filter(None, (store.shipped(shipped_name(plan, each)) for each in levels)), None)


@contextmanager
def _building_meanwhile(plan: KernelPlan | None) -> Iterator[None]:
    def build() -> None:
        # Whoever asks for the kernel later will meet the fault again.
        with suppress(Error, KeyboardInterrupt):
            if plan and not _shipped(plan, None):
                built(plan, "native")

    if plan is None or toolchain.cores() == 1:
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


def translated(plan: KernelPlan) -> Path:
    """The cache's entry for the compressed C, which all lanes and processors share."""
    import zlib

    name = module_name(plan)

    def make(folder: Path) -> bytes:
        _write_operations(folder)
        (folder / f"{name}.pyx").write_text(source(plan), encoding="utf-8")
        return zlib.compress(toolchain.translate(folder / f"{name}.pyx").read_bytes(), 1)

    return store.obtain(f"{name}.c.z", make)


def _build_key(lanes: str, cpu: str) -> str:
    return store.key(
        f"{toolchain.identity()} {toolchain.flags(lanes, cpu)} {EXTENSION_SUFFIXES[0]}"
    )


def _built_name(plan: KernelPlan, cpu: str) -> str:
    return f"{module_name(plan)}-{_build_key(plan.lanes.name, cpu)}.so"


def _precompiled(cpu: str) -> Path | None:
    """The cache's entry for the system's headers, once a process has shown that it builds a lot."""
    name = f"prelude-{store.key(_build_key('', cpu), sys.version)}.gch"
    _vector_builds[cpu] += 1
    if _vector_builds[cpu] <= _BUILDS_TO_REPAY or not toolchain.can_precompile():
        return store.find(name)
    flags = toolchain.flags("", cpu)
    # They are far larger than a kernel, which may fit where they do not.
    with suppress(BuildError):
        return store.obtain(name, lambda folder: toolchain.precompile(folder, flags).read_bytes())
    return None


def built(plan: KernelPlan, cpu: str) -> Path:
    """The cache's entry for an extension module. `cpu` is `native` or a portable level."""
    import zlib

    def make(folder: Path) -> bytes:
        text, module = folder / "kernel.c", folder / "kernel.so"
        text.write_bytes(zlib.decompress(store.content(translated(plan))))
        _write_operations(folder)
        headers = _precompiled(cpu) if plan.lanes.name else None
        toolchain.compile_module(text, module, toolchain.flags(plan.lanes.name, cpu), headers)
        return module.read_bytes()

    return store.obtain(_built_name(plan, cpu), make)


def _import(plan: KernelPlan, path: Path) -> Kernel:
    with _loading:
        if path not in _modules:
            loader = ExtensionFileLoader(module_name(plan), str(path))
            try:
                module = module_from_spec(ModuleSpec(loader.name, loader, origin=str(path)))
                loader.exec_module(module)
            except ImportError as error:
                advice = "set ADP_CACHE to a folder from which programs may run"
                raise BuildError(f"a kernel could not be loaded: {error}; {advice}") from None
            _modules[path] = module
    return Kernel(_modules[path].ENTRIES, plan.layout, plan.lanes.size)
