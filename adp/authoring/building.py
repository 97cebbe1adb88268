"""Writes a grammar as a package that can be imported and installed, with its kernels built."""

import hashlib
import json
import keyword
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path

from adp import __version__
from adp.authoring import package_texts
from adp.authoring.ahead import Progress, Shipment, every_plan
from adp.authoring.packages import FORMAT, KERNELS, MANIFEST, read_manifest
from adp.codegen.build import toolchain
from adp.errors import InputError
from adp.io import atomic_write
from adp.language import stored
from adp.language.loader import find_used, load_module, read_source
from adp.language.syntax import Name
from adp.solving.solver import load

# A package of such a name would hide a module that is needed, or be taken for pip's own folders.
_RESERVED_NAMES = {*sys.stdlib_module_names, "adp", "numpy", "setup", "build", "dist"}


def build(
    grammar: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    name: str | None = None,
    portable: bool = False,
    outside: bool = False,
) -> Path:
    """Write the package of a grammar file and its build files into `folder`, and return its path.

    It takes the file's name unless `name` is given. Its vector kernels suit this processor, or with
    `portable` any of its family. `outside` adds those for marginals, gradients and `through`.
    """
    return write_package(grammar, folder, name, portable, outside, lambda _: nullcontext(_ignore))


def _ignore(_: int) -> None:
    pass


def write_package(
    grammar: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    name: str | None,
    portable: bool,
    outside: bool,
    progress: Callable[[int], AbstractContextManager[Progress]],
) -> Path:
    """Does the work of `build`. `progress` is called with the number of modules to compile."""
    program = load(grammar)._program
    name = _checked_name(re.sub(r"\W", "_", program.grammar.name) if name is None else name)
    package = Path(folder).expanduser() / name
    beside = {
        "pyproject.toml": package_texts.project_text(name).encode(),
        "setup.py": package_texts.SETUP_TEXT.encode(),
    }
    _refuse_to_overwrite(package, beside)
    files, main, uses = _sources(Path(grammar))
    files |= {
        "__init__.py": package_texts.module_text(name).encode(),
        "__init__.pyi": package_texts.stub_text(name, program.recurrence).encode(),
        "py.typed": b"",
    }
    levels = toolchain.portable_levels() if portable else toolchain.supported_levels()[:1]
    shipment = Shipment(every_plan(program, outside), levels)
    with progress(len(shipment)) as advance:
        files |= {f"{KERNELS}/{each}": data for each, data in shipment.build(advance).items()}
    everything = files | {f"../{each}": data for each, data in beside.items()}
    written = {each: _digest(data) for each, data in sorted(everything.items())}
    manifest = {"format": FORMAT, "adp": __version__, "grammar": main, "uses": uses}
    files[MANIFEST] = json.dumps(manifest | {"written": written}, indent=2).encode() + b"\n"
    _refuse_to_overwrite(package, beside)
    try:
        _put_in_place(package, files, beside)
    except OSError as error:
        raise InputError(f"cannot write {str(package)!r}: {error.strerror}") from None
    return package


def _checked_name(name: str) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]([A-Za-z0-9_]*[A-Za-z0-9])?", name)):
        problem = "use ASCII letters, digits and inner underscores, and begin with a letter"
    elif keyword.iskeyword(name) or name in _RESERVED_NAMES:
        problem = "Python or its tools use it already"
    else:
        return name
    raise InputError(f"{name!r} cannot name a package: {problem}; give another with --name")


def _sources(grammar: Path) -> tuple[dict[str, bytes], str, dict[str, dict[str, str]]]:
    """Returns copies of the grammar's files, the main copy's name, and the copy for each `use`.

    Built-in files are copied too, since a later release may change them.
    """
    files: dict[str, bytes] = {}
    copies: dict[Path, str] = {}
    uses: dict[str, dict[str, str]] = {}

    def copy_of(path: Path) -> str:
        if path.resolve() not in copies:
            taken = f"grammar/{path.stem}.adp".lower() in map(str.lower, files)
            copy = copies[path.resolve()] = f"grammar/{path.stem}{f'.{len(copies)}' * taken}.adp"
            source = read_source(path)
            files[copy] = source.text.encode()
            files[f"{KERNELS}/{stored.entry_name(source)}"] = stored.entry(source)
        return copies[path.resolve()]

    def find(name: Name, user: Path | None) -> Path:
        used = find_used(name, user)
        uses.setdefault(copy_of(user or grammar), {})[name.text] = copy_of(used)
        return used

    main = copy_of(grammar)
    load_module(read_source(grammar), grammar, find)
    return files, main, uses


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _refuse_to_overwrite(package: Path, beside: dict[str, bytes]) -> None:
    """Raises an error unless every file to be replaced is unchanged since a build wrote it."""
    written: dict[str, str] = {}
    with suppress(InputError):
        written = read_manifest(package)["written"]
    found = {f"../{name}": package.parent / name for name in beside}
    if package.is_symlink() or package.is_file():
        found["."] = package
    elif package.is_dir():
        inside = (path for path in package.rglob("*") if path.is_symlink() or not path.is_dir())
        found |= {
            path.relative_to(package).as_posix(): path
            for path in inside
            if path.parent.name != "__pycache__" and not (written and path == package / MANIFEST)
        }
    for name, path in found.items():
        if not os.path.lexists(path):
            continue
        data = path.read_bytes() if path.is_file() and not path.is_symlink() else None
        if data is None or not (
            _digest(data) == written.get(name) or data == beside.get(name.removeprefix("../"))
        ):
            history = "was changed after" if name in written else "was not written by"
            raise InputError(
                f"{path} {history} a build of {package.name}, and would be lost; move it, or "
                "choose another folder"
            )


def _put_in_place(package: Path, files: dict[str, bytes], beside: dict[str, bytes]) -> None:
    """Writes to a temporary folder and renames it, so that a failure keeps the earlier package."""
    package.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(".part", ".adp-", package.parent))
    new, old = scratch / "new", scratch / "old"
    try:
        for name, data in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_bytes(data)
        for name, data in beside.items():
            with atomic_write(package.parent / name, "wb") as file:
                file.write(data)
        if package.exists():
            package.rename(old)
        new.rename(package)
    finally:
        if old.exists() and not package.exists():
            old.rename(package)
        shutil.rmtree(scratch, ignore_errors=True)
