"""Writes files so that none is ever left half written."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from adp.errors import InputError, warn
from adp.sequences.fields import format_fasta as format_fasta  # Programs import both from here.
from adp.sequences.fields import tsv_field as tsv_field

_ENDINGS = {
    "fasta": "fa fas fasta fna faa afa mfa",
    "clustal": "aln clw clustal",
    "stockholm": "sto sth stk stockholm",
    "phylip": "phy phylip",
    "nexus": "nex nxs nexus",
    "fastq": "fq fastq",
    "genbank": "gb gbk",
    "mega": "meg mega",
    "newick": "nwk newick",
    "compressed data": "gz bz2 xz zip zst",
    **{each: each for each in ("bam", "bed", "csv", "embl", "gff", "json", "maf", "msf")},
    **{each: each for each in ("paf", "pir", "sam", "tsv", "vcf", "xlsx", "xmfa")},
}


def format_named_by(path: str | os.PathLike[str]) -> str | None:
    """The format that a file's ending stands for, if it is a well-known one."""
    ending = os.path.splitext(path)[1][1:].lower()
    return next((form for form, endings in _ENDINGS.items() if ending in endings.split()), None)


def check_ending(path: str | os.PathLike[str], form: str) -> None:
    """Warns if a file that is written in the default format `form` is named like another."""
    if (named := format_named_by(path)) not in (None, form):
        warn(
            f"{os.fspath(path)!r} is named like {named}, but is written as {form}; "
            "choose a format, or another ending"
        )


@contextmanager
def atomic_write(path: str | os.PathLike[str], mode: str = "w") -> Iterator[IO[Any]]:
    """A file open for writing (`"w"` in UTF-8, or `"wb"`) that takes the name `path` once complete.

    If the block fails, what was at `path` is untouched. `"-"` is standard output.
    """
    if mode not in ("w", "wb"):
        raise InputError(f"mode must be 'w' or 'wb', not {mode!r}")
    given = os.fspath(path)
    if path == "-":
        yield sys.stdout if mode == "w" else sys.stdout.buffer
        return
    if os.path.exists(given) and (not os.path.isfile(given) or given.startswith("/dev/std")):
        # A device or a pipe must be written to, not replaced.
        with _create(given, mode, given) as file:
            yield file
        return
    target = os.path.realpath(os.path.expanduser(given))
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {given!r}: the file is read-only")
    draft = os.path.join(os.path.dirname(target), f".adp-{os.urandom(8).hex()}.part")
    try:
        with _create(draft, mode, given) as file:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _create(path: str, mode: str, shown: str) -> IO[Any]:
    try:
        if mode == "wb":
            return open(path, mode)
        return open(path, mode, encoding="utf-8", newline="\n")
    except FileNotFoundError:
        raise InputError(f"cannot write {shown!r}: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"cannot write {shown!r}: {error.strerror}") from None
