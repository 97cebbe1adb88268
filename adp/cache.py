"""A cache of built files that is private to one user and safe for concurrent processes.

An entry is a file that ends with a digest of its name and content, and appears by one atomic
rename. So a killed build leaves no partial entry, and a damaged entry is built again.
"""

import atexit
import hashlib
import os
import stat
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from adp import errors, settings

# Folders of prebuilt entries, from adp's wheel and from built packages. They are installed and
# trusted like code, so their files carry no digest.
SHIPPED = [Path(__file__).with_name("prebuilt")]
# Past this size, the least recently used entries are removed.
MOST_BYTES = 1 << 30

_DIGEST_BYTES, _BLOCK_BYTES = 32, 1 << 18


def key(*parts: str) -> str:
    """A short name that changes with any of the parts."""
    return hashlib.sha256("".join(parts).encode(errors="surrogatepass")).hexdigest()[:24]


def digest_of(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


def shipped(name: str) -> Path | None:
    return next(filter(os.path.exists, (folder / name for folder in SHIPPED)), None)


def read(name: str) -> bytes | None:
    """The content of an entry, if it is shipped or stored."""
    if path := shipped(name):
        return path.read_bytes()
    with suppress(OSError):
        if path := find(name):
            return content(path)
    return None


def write(name: str, data: bytes) -> None:
    """Stores an entry that is cheap to make again. A failure to write is ignored."""
    folder = _user_folder()
    draft = folder / f"{name}.{os.urandom(8).hex()}"
    if _make_writable(folder):
        with suppress(OSError):
            _publish(data, draft, folder / name)
        with suppress(OSError):
            draft.unlink()


def find(name: str) -> Path | None:
    """The file of a stored entry, if it exists and is undamaged."""
    path = _user_folder() / name
    return path if _is_intact(path) else None


def content(path: Path) -> bytes:
    return path.read_bytes()[:-_DIGEST_BYTES]


def obtain(name: str, make: Callable[[Path], bytes]) -> Path:
    """The file of an entry. If there is none, `make` gives its content, with a folder to work in.

    Of the threads and processes that ask at once, one makes it and the others wait.
    """
    if found := find(name):
        return found
    import tempfile

    from filelock import FileLock

    try:
        folder = _user_folder()
        folder = folder if _make_writable(folder) else _temporary_folder(folder)
        path = folder / name
        with FileLock(f"{path}.lock", mode=0o600):
            if not _is_intact(path):
                _evict(folder, name)
                with tempfile.TemporaryDirectory("", f"{name}.work.", folder, True) as scratch:
                    _publish(make(Path(scratch)), Path(scratch, "entry"), path)
    except OSError as error:
        advice = "set ADP_CACHE to a folder of your own with room in it"
        raise errors.BuildError(f"a kernel could not be stored: {error}; {advice}") from None
    return path


def _is_intact(path: Path) -> bool:
    digest = hashlib.sha256(path.name.encode())
    with suppress(OSError):
        if _is_private(path.parent):
            with path.open("rb") as file:
                for left in range(path.stat().st_size - _DIGEST_BYTES, 0, -_BLOCK_BYTES):
                    digest.update(file.read(min(left, _BLOCK_BYTES)))
                return file.read() == digest.digest()
    return False


def _publish(data: bytes, draft: Path, path: Path) -> None:
    digest = hashlib.sha256(path.name.encode())
    digest.update(data)
    draft.touch(0o700)
    with draft.open("wb") as file:
        file.writelines([data, digest.digest()])
    draft.replace(path)


def _evict(folder: Path, name: str) -> None:
    """Removes what a killed build of this entry left, and makes room for the new one."""
    import shutil

    files = []
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith(name) and entry.is_dir():
                shutil.rmtree(entry, ignore_errors=True)
            elif entry.is_file() and not entry.name.endswith(".lock"):
                with suppress(OSError):
                    status = entry.stat()
                    used = max(status.st_atime, status.st_mtime)
                    files.append((used, status.st_size, entry.path))
    excess = sum(size for _, size, _ in files) - MOST_BYTES
    for _, size, path in sorted(files):
        if excess <= 0:
            break
        excess -= size
        Path(path).unlink(missing_ok=True)


def _user_folder() -> Path:
    return settings.cache_folder().absolute() / "kernels"


def _is_private(folder: Path) -> bool:
    """Whether no other user can change or replace the folder, from which code will be loaded."""
    own, above = folder.stat(), folder.parent.stat()
    return (
        own.st_uid == os.geteuid()
        and not own.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
        and above.st_uid in (0, os.geteuid())
        and above.st_mode & (stat.S_IWOTH | stat.S_ISVTX) != stat.S_IWOTH
    )


def _make_writable(folder: Path) -> bool:
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        return _is_private(folder) and os.access(folder, os.W_OK)
    except OSError:
        return False


@cache
def _temporary_folder(unfit: Path) -> Path:
    """A folder that replaces a read-only or shared cache until this process ends."""
    import shutil
    import tempfile

    if os.path.isdir(unfit) and not _is_private(unfit):
        errors.warn(
            f"others can change the cache {unfit}, so kernels are built anew in each run; set "
            "ADP_CACHE to a folder that only you can write to"
        )
    top, owner = Path(tempfile.mkdtemp(prefix="adp-")), os.getpid()
    atexit.register(lambda: shutil.rmtree(top, True) if os.getpid() == owner else None)
    (top / "kernels").mkdir(mode=0o700)
    return top / "kernels"
