"""Gives the kernel for a question: one that is loaded, shipped or cached, or else a new one."""

import hashlib
import json
import sysconfig
import threading
from functools import cache
from importlib import import_module
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import adp.analysis
from adp import cache as store
from adp.codegen import toolchain
from adp.codegen.question import Question
from adp.codegen.runtime.tables import Kernel
from adp.errors import BuildError, InputError

# Folders of kernels that were built ahead: the wheel's own, and those of built packages.
SHIPPED = [Path(__file__).with_name("prebuilt")]

_sources: WeakKeyDictionary[Question, str] = WeakKeyDictionary()
_modules: dict[Path, Any] = {}
_loading = threading.Lock()


class Refused(Exception):
    """The schedule cannot run the recurrence. The message says why."""


@cache
def _digest_of(*patterns: str) -> str:
    folders = [Path(__file__).parent, Path(adp.analysis.__file__).parent]
    files = [path for folder in folders for each in patterns for path in sorted(folder.glob(each))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def source_name(question: Question) -> str:
    """Changes when anything does that could change the source."""
    generator = _digest_of("*.py", "lowering/*.py", "schedules/*.py", "writing/*.py")
    return f"{question.schedule}_{_short_hash(generator + question.fingerprint)}.pyx"


def module_name(question: Question) -> str:
    """Changes with the source, and with what that includes."""
    return f"adp_{question.schedule}_{_short_hash(_digest_of('include/*.*') + source(question))}"


def shipped_name(question: Question, numbers: str, level: str) -> str:
    suffix = sysconfig.get_config_var("EXT_SUFFIX")
    return f"{module_name(question)}-{numbers or 'exact'}-{level}{suffix}"


def generate(question: Question) -> str:
    """The Cython source, or `Refused`."""
    from adp.analysis.symbols import NotCompilable
    from adp.codegen.lowering.system import Unsuitable

    try:
        text: str = import_module(f"adp.codegen.schedules.{question.schedule}").generate(question)
    except (Unsuitable, NotCompilable) as error:
        raise Refused(str(error)) from None
    return text


def source_or_refusal(question: Question) -> str:
    """The source, or an exclamation mark and why there is none. Both are cached."""

    def make(_: Path) -> bytes:
        try:
            return generate(question).encode()
        except Refused as refusal:
            return f"!{refusal}".encode()

    if question not in _sources:
        name = source_name(question)
        shipped = next(filter(Path.exists, (folder / name for folder in SHIPPED)), None)
        found = shipped.read_bytes() if shipped else store.content(store.obtain(name, make))
        _sources[question] = found.decode()
    return _sources[question]


def source(question: Question) -> str:
    text = source_or_refusal(question)
    if text.startswith("!"):
        raise Refused(text[1:])
    return text


def facts(question: Question) -> dict[str, Any]:
    """What the schedule says of its kernel. It needs no compiler."""
    from ast import literal_eval

    known: dict[str, Any] = json.loads(literal_eval(source(question).rpartition("FACTS = ")[2]))
    return known


def kernel(question: Question, numbers: str, cpu: str | None) -> Kernel:
    """`numbers` names a system of lanes.h, or is empty. A `cpu` of None takes what is at hand."""
    path = _shipped(question, numbers, cpu) or _built(question, numbers, cpu or "native")
    with _loading:
        return _load(module_name(question), path, numbers)


def _shipped(question: Question, numbers: str, cpu: str | None) -> Path | None:
    supported = toolchain.supported_levels()
    if cpu not in (None, "native", *supported):
        raise InputError(
            f"this processor cannot run {cpu!r} kernels; it has {', '.join(supported)}"
        )
    levels = [level for level in supported if cpu in (None, level)]
    paths = (
        folder / shipped_name(question, numbers, level) for level in levels for folder in SHIPPED
    )
    return next(filter(Path.exists, paths), None)


def _built(question: Question, numbers: str, cpu: str) -> Path:
    name, options = module_name(question), toolchain.flags(numbers, cpu)
    text = source(question)
    build = f"{toolchain.identity()} {options} {sysconfig.get_config_var('EXT_SUFFIX')}"

    def make(folder: Path) -> bytes:
        (folder / f"{name}.pyx").write_text(text)
        translated = toolchain.translate(folder / f"{name}.pyx")
        toolchain.compile_module(translated, folder / "kernel.so", options)
        return (folder / "kernel.so").read_bytes()

    return store.obtain(f"{name}-{_short_hash(build)}.so", make)


def _load(name: str, path: Path, numbers: str) -> Kernel:
    if path not in _modules:
        loader = ExtensionFileLoader(name, str(path))
        try:
            module = module_from_spec(ModuleSpec(name, loader, origin=str(path)))
            loader.exec_module(module)
        except ImportError as error:
            advice = "set ADP_CACHE to a folder from which programs may run"
            raise BuildError(f"a kernel could not be loaded: {error}; {advice}") from None
        _modules[path] = module
    return Kernel(_modules[path].ENTRIES, json.loads(_modules[path].FACTS), numbers)
