"""A cache of built files that only the user or root can change, safe for concurrent processes.

An entry is a file that ends with a digest of its name and content, and appears by one atomic
rename. So a killed build leaves no partial entry, and a damaged entry is built again.
"""

import atexit
import errno
import hashlib
import os
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from adp import errors, settings

# Folders of prebuilt entries, from adp's wheel and from built packages. They are installed and
# trusted like code, so their files carry no digest.
SHIPPED = [Path(__file__).with_name("prebuilt")]
# Past this size, the least recently used entries are removed.
MOST_BYTES = 1 << 30

_DIGEST_BYTES, _BLOCK_BYTES = 32, 1 << 18
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Where there are no locks, a build's folder counts as abandoned after this many seconds.
_LONGEST_BUILD = 24 * 60 * 60

_full_folders: set[Path] = set()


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
    if (folder := _user_folder()) and _make_writable(folder):
        draft = folder / f"{name}.{os.urandom(8).hex()}"
        with suppress(OSError):
            _publish(data, draft, folder / name)
        with suppress(OSError):
            draft.unlink()


def find(name: str) -> Path | None:
    """The file of a stored entry, if it exists and is undamaged."""
    folder = _user_folder()
    return folder / name if folder and _is_intact(folder / name) else None


def content(path: Path) -> bytes:
    return path.read_bytes()[:-_DIGEST_BYTES]


def obtain(name: str, make: Callable[[Path], bytes]) -> Path:
    """The file of an entry. If there is none, `make` gives its content, with a folder to work in.

    Of the threads and processes that ask at once, one makes it and the others wait. On a file
    system with no locks, each makes it.
    """
    if found := find(name):
        return found
    try:
        folder = _user_folder()
        if not folder or folder in _full_folders or not _make_writable(folder):
            return _made_in(_temporary_folder(folder), name, make)
        try:
            return _made_in(folder, name, make)
        except OSError as error:
            if error.errno not in _NO_ROOM:
                raise
        path = _made_in(_temporary_folder(folder), name, make)
        _full_folders.add(folder)
        _warn_of_rebuilding(f"there is no room in the cache {folder}", "with room in it")
        return path
    except OSError as error:
        reason = f"there is no room ({error.strerror})" if error.errno in _NO_ROOM else error
        advice = "set ADP_CACHE to a folder of your own with room in it"
        advice = "raise the limit of `ulimit -f`" if error.errno == errno.EFBIG else advice
        raise errors.BuildError(f"a kernel could not be stored: {reason}; {advice}") from None


def _made_in(folder: Path, name: str, make: Callable[[Path], bytes]) -> Path:
    import tempfile

    path = folder / name
    with _lock(folder / f"{name}.lock") as is_locked:
        if not _is_intact(path):
            _evict(folder, name, is_locked)
            with tempfile.TemporaryDirectory("", f"{name}.work.", folder, True) as scratch:
                _publish(make(Path(scratch)), Path(scratch, "entry"), path)
    return path


@contextmanager
def _lock(path: Path) -> Iterator[bool]:
    """Waits for the lock, and says whether there is one. It only saves work, so it is optional."""
    import fcntl

    with open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "rb") as file:
        is_locked = False
        with suppress(OSError):
            fcntl.flock(file.fileno(), fcntl.LOCK_EX)
            is_locked = True
        try:
            yield is_locked
        finally:
            # Closing the file would not release the lock if a child of `fork` has it open too.
            with suppress(OSError):
                fcntl.flock(file.fileno(), fcntl.LOCK_UN)


def _is_intact(path: Path) -> bool:
    digest = hashlib.sha256(path.name.encode())
    with suppress(OSError):
        if _is_private(path.parent) and _is_trusted(path.stat()):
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


def _evict(folder: Path, name: str, is_locked: bool) -> None:
    """Removes what a killed build of this entry left, and makes room for the new one."""
    import shutil

    files = []
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith(name) and entry.is_dir():
                with suppress(OSError):
                    if is_locked or time.time() - entry.stat().st_mtime > _LONGEST_BUILD:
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


def _user_folder() -> Path | None:
    top = settings.cache_folder()
    return top.absolute() / "kernels" if top else None


def _is_trusted(status: os.stat_result) -> bool:
    """Whether only this user and root can write to a file or a folder."""
    return status.st_uid in (0, os.geteuid()) and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _is_private(folder: Path) -> bool:
    """Whether no other user can change or replace the folder, from which code will be loaded."""
    above = folder.parent.stat()
    return (
        _is_trusted(folder.stat())
        and {folder.lstat().st_uid, above.st_uid} <= {0, os.geteuid()}
        and above.st_mode & (stat.S_IWOTH | stat.S_ISVTX) != stat.S_IWOTH
    )


def _make_writable(folder: Path) -> bool:
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        return _is_private(folder) and os.access(folder, os.W_OK)
    except OSError:
        return False


def _warn_of_rebuilding(cause: str, remedy: str) -> None:
    errors.warn(
        f"{cause}, so kernels are built anew in each run; set ADP_CACHE to a folder {remedy}"
    )


@cache
def _temporary_folder(unfit: Path | None) -> Path:
    """A folder that replaces a missing, read-only, full or shared cache until this process ends."""
    import shutil
    import tempfile

    if unfit is None:
        _warn_of_rebuilding("there is no home folder", "of your own")
    elif os.path.isdir(unfit) and not _is_private(unfit):
        _warn_of_rebuilding(f"others can change the cache {unfit}", "that only you can write to")
    top, owner = Path(tempfile.mkdtemp(prefix="adp-")), os.getpid()
    atexit.register(lambda: shutil.rmtree(top, True) if os.getpid() == owner else None)
    (top / "kernels").mkdir(mode=0o700)
    return top / "kernels"
