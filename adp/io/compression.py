"""Recognises compressed input by its first bytes, and limits how far it may expand."""

import re
from collections.abc import Iterator
from importlib import import_module
from typing import IO

from adp.errors import InputError, LimitError
from adp.settings import format_size

BLOCK = 1 << 18

# Sequence data shrinks about four times, and even a genome's long runs of N are a few tens of MB.
FREE_EXPANSION = 1 << 27
GREATEST_RATIO = 200

_MODULES = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2", rb"\xfd7zXZ\0": "lzma"}
_ARCHIVES = {b"PK\3\4": "a zip archive or an office document", b"\x28\xb5\x2f\xfd": "a zstd file"}


class _RewoundFile:
    """A file that cannot seek, with its first block put back. It counts the bytes it gives."""

    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head, self._file = memoryview(head), file
        self.given = 0

    def read(self, size: int) -> bytes:
        data = bytes(self._head[self.given : self.given + size]) or self._file.read(size)
        self.given += len(data)
        return data


def decompressed(file: IO[bytes], name: str) -> Iterator[bytes]:
    """The blocks of `file`, unpacked if it is gzip, bzip2 or xz."""
    head = file.read(BLOCK)
    # An unbuffered pipe may return too few bytes to identify the format.
    while 0 < len(head) < BLOCK and (more := file.read(BLOCK)):
        head += more
    if archive := _ARCHIVES.get(head[:4]):
        raise InputError(f"{name} is {archive}; unpack it or save it as plain text")
    for magic, module in _MODULES.items():
        if head[:1] in b"\x1fB\xfd" and re.match(magic, head):
            yield from _expanded(_RewoundFile(head, file), module, name)
            return
    yield head
    if len(head) >= BLOCK:
        yield from iter(lambda: file.read(BLOCK), b"")


def _expanded(packed: _RewoundFile, module: str, name: str) -> Iterator[bytes]:
    import lzma
    import zlib

    size = 0
    try:
        with import_module(module).open(packed) as file:
            while block := file.read(BLOCK):
                size += len(block)
                if size > FREE_EXPANSION + GREATEST_RATIO * packed.given:
                    raise LimitError(
                        f"{name} expands more than {GREATEST_RATIO} times, to over "
                        f"{format_size(size)}; if that is intended, decompress it first"
                    )
                yield block
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name} is cut short or damaged: {error}") from None
