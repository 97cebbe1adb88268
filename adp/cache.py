"""A store of built files that is private to its user, safe to share, and heals itself.

An entry is named by its key. It ends with a digest of the rest, and appears by one rename, so a
killed build leaves nothing behind that counts and a damaged file is simply built again.
"""

import atexit
import hashlib
import os
import stat
from collections.abc import Callable
from functools import cache
from pathlib import Path

from adp import settings

_DIGEST_BYTES = 32


def is_whole(path: Path) -> bool:
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return content[-_DIGEST_BYTES:] == _digest(path.name, content[:-_DIGEST_BYTES])


def content(path: Path) -> bytes:
    return path.read_bytes()[:-_DIGEST_BYTES]


def _digest(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest()


def obtain(name: str, make: Callable[[Path], bytes]) -> Path:
    """The entry of this name. If there is none, `make` gives its content, with a folder to work in."""
    path = _own_folder() / name
    if _is_private(path.parent) and is_whole(path):
        return path
    import tempfile

    from filelock import FileLock

    folder = _writable_folder()
    path = folder / name
    with FileLock(f"{path}.lock", mode=0o600):
        if not is_whole(path):
            _sweep(folder, name)
            with tempfile.TemporaryDirectory(prefix=f"{name}.work.", dir=folder) as scratch:
                made, draft = make(Path(scratch)), Path(scratch, "entry")
                draft.write_bytes(made + _digest(name, made))
                draft.chmod(0o700)
                draft.replace(path)
    return path


def _sweep(folder: Path, name: str) -> None:
    """Removes what a killed build of this entry left, and a folder that has taken its name."""
    import shutil

    for each in [*folder.glob(f"{name}.work.*"), folder / name]:
        shutil.rmtree(each, ignore_errors=True)


def _own_folder() -> Path:
    return settings.cache_folder().absolute() / "kernels"


def _is_private(folder: Path) -> bool:
    """Code is loaded from it, so nobody else may be able to write there."""
    try:
        status = folder.stat()
    except OSError:
        return False
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _writable_folder() -> Path:
    folder = _own_folder()
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
    except OSError:
        return _temporary_folder()
    return folder if _is_private(folder) and os.access(folder, os.W_OK) else _temporary_folder()


@cache
def _temporary_folder() -> Path:
    """Stands in, until this process ends, for a cache that is read-only or not private."""
    import shutil
    import tempfile

    folder, owner = tempfile.mkdtemp(prefix="adp-"), os.getpid()
    atexit.register(lambda: os.getpid() == owner and shutil.rmtree(folder, ignore_errors=True))
    return Path(folder)
