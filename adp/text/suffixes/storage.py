"""Writes and maps saved suffix arrays. Later releases must read this format (docs/text.md)."""

import json
import mmap
import os
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from adp.errors import InputError
from adp.io import atomic_write
from adp.io.decoding import no_such_file
from adp.text.corpus import Corpus, Ints, code_points, from_code_points
from adp.text.suffixes.enhanced import EnhancedSuffixArray

MAGIC = b"\x89ADPIDX\n"
VERSION = 1

# The magic, the version, and the header's size and CRC-32.
_PREAMBLE = struct.Struct("<8sIII")
_ALIGNMENT = 64
_TYPES = {"starts": ("<i8",), "codes": ("|u1", "<i4"), "suffixes": ("<i4",), "lcp": ("<i4",)}


@dataclass(frozen=True)
class MappedIndex:
    """An index whose arrays are views of a mapped file."""

    path: str
    size: int
    index: EnhancedSuffixArray
    names: tuple[str, ...]
    checksums: dict[str, int]

    def verify(self) -> None:
        """Reads the whole file, and raises `InputError` if it is not what was saved."""
        for name, array in _arrays(self.index).items():
            if zlib.crc32(array.data) != self.checksums[name]:
                raise _damaged(self.path, f"the checksum of its {name} is wrong")
        size = len(self.index.corpus.codes)
        for array in (self.index.suffixes, self.index.lcp):
            if array.view(np.uint32).max(initial=0) >= size:
                raise _damaged(self.path, "it points outside its text")


def write(path: str | os.PathLike[str], index: EnhancedSuffixArray, names: Sequence[str]) -> None:
    arrays = _arrays(index)
    described = {
        name: {"type": array.dtype.str, "length": len(array), "crc32": zlib.crc32(array.data)}
        for name, array in arrays.items()
    }
    fields = {
        "names": list(names),
        "binary": index.corpus.binary,
        "many": index.corpus.many,
        "ignore_case": index.corpus.ignore_case,
        "wildcards": code_points(index.corpus.wildcards).tolist(),
        "arrays": described,
    }
    header = json.dumps(fields).encode()
    with atomic_write(path, "wb") as file:
        size = file.write(_PREAMBLE.pack(MAGIC, VERSION, len(header), zlib.crc32(header)) + header)
        for array in arrays.values():
            size += file.write(bytes(-size % _ALIGNMENT))
            size += file.write(array.data)


def read(source: str | os.PathLike[str]) -> MappedIndex:
    path = os.fspath(source)
    content = _mapped(path)
    _, version, size, checksum = _PREAMBLE.unpack_from(content)
    if version > VERSION:
        raise InputError(
            f"{path} is an index of format version {version}, and this release of adp reads up to "
            f"version {VERSION}; upgrade adp, or build the index again"
        )
    header = content[_PREAMBLE.size : _PREAMBLE.size + size]
    if len(header) < size:
        raise _truncated(path, len(content))
    if version < 1 or zlib.crc32(header) != checksum:
        raise _damaged(path, "the checksum of its header is wrong")
    try:
        return _mapped_index(path, json.loads(header), content, _PREAMBLE.size + size)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, IndexError, OverflowError):
        raise _damaged(path, "its header does not describe an index") from None


def _mapped(path: str) -> mmap.mmap:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            start = file.read(_PREAMBLE.size)
            if not start or not MAGIC.startswith(start[: len(MAGIC)]):
                raise InputError(f"{path} is not an adp index; make one with `adp index build`")
            if len(start) < _PREAMBLE.size:
                raise _truncated(path, len(start))
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileNotFoundError:
        raise InputError(no_such_file(path)) from None
    except OSError as error:
        raise InputError(f"cannot map {path!r} into memory: {error.strerror}") from None


def _mapped_index(
    path: str, fields: dict[str, Any], content: mmap.mmap, offset: int
) -> MappedIndex:
    arrays = []
    for name, types in _TYPES.items():
        entry = fields["arrays"][name]
        if entry["type"] not in types or entry["length"] < 0:
            raise ValueError(name)
        offset += -offset % _ALIGNMENT
        size = entry["length"] * np.dtype(entry["type"]).itemsize
        if offset + size > len(content):
            raise _truncated(path, len(content))
        arrays.append(np.frombuffer(content, entry["type"], entry["length"], offset))
        offset += size
    starts, codes, suffixes, lcp = arrays
    binary, names = bool(fields["binary"]), tuple(map(str, fields["names"]))
    wildcards = from_code_points(np.array(fields["wildcards"], np.int32), binary)
    checksums = {name: fields["arrays"][name]["crc32"] for name in _TYPES}
    consistent = len(suffixes) == len(lcp) < len(codes) and len(names) == len(starts)
    if offset < len(content) or not consistent or codes[-1]:
        raise _damaged(path, "its arrays do not fit its header")
    if zlib.crc32(starts.data) != checksums["starts"]:
        raise _damaged(path, "the checksum of its starts is wrong")
    corpus = Corpus(
        codes, starts, binary, bool(fields["many"]), wildcards, bool(fields["ignore_case"])
    )
    index = EnhancedSuffixArray(corpus, suffixes, lcp)
    return MappedIndex(path, len(content), index, names, checksums)


def _arrays(index: EnhancedSuffixArray) -> dict[str, Ints]:
    arrays = index.corpus.starts, index.corpus.codes, index.suffixes, index.lcp
    return dict(zip(_TYPES, arrays, strict=True))


def _truncated(path: str, size: int) -> InputError:
    return InputError(f"{path} is truncated, at {size:,} bytes; copy or build the index again")


def _damaged(path: str, why: str) -> InputError:
    return InputError(f"{path} is damaged: {why}; copy or build the index again")
