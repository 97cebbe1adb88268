"""The sequences of one problem: their names, their alphabet, and their letters as small codes."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from adp.errors import InputError, LimitError
from adp.io import Alphabet, Record, as_text
from adp.lazy import cached_property
from adp.sequences.alphabets import guess_family_alphabet, upper, warn_if_close
from adp.sequences.arrays import is_array, items_of
from adp.sequences.records import is_a, is_biopython_sequence
from adp.suggestions import unknown

Array = NDArray[Any]

GAP = "-"
_MOST_LETTERS = 255


@dataclass(frozen=True)
class Family:
    """Sequences without gaps. A letter's code is its index in `letters`; a gap's comes last."""

    records: tuple[Record, ...]
    alphabet: Alphabet

    @classmethod
    def of(cls, sequences: object, alphabet: Alphabet | None = None) -> "Family":
        records = records_of(sequences)
        if alphabet is None:
            texts = [record.sequence for record in records]
            alphabet = guess_family_alphabet(texts)
            warn_if_close(texts, alphabet)
        elif alphabet not in get_args(Alphabet):
            raise InputError(unknown("alphabet", alphabet, get_args(Alphabet)))
        gaps = dict.fromkeys(map(ord, GAP if alphabet == "text" else GAP + "."))
        bare = (Record(r.name, r.sequence.translate(gaps), r.description) for r in records)
        return cls(tuple(bare), alphabet)

    def __len__(self) -> int:
        return len(self.records)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(record.name for record in self.records)

    @property
    def is_nucleotide(self) -> bool:
        return self.alphabet in ("DNA", "RNA")

    @cached_property
    def lengths(self) -> Array:
        return np.array([len(record.sequence) for record in self.records])

    @cached_property
    def letters(self) -> str:
        """The letters that occur, in capitals, with T and U alike in nucleotides."""
        letters = "".join(sorted(set(self._folding.values())))
        if len(letters) > _MOST_LETTERS:
            raise LimitError(
                f"the sequences hold {len(letters)} different letters; the most is {_MOST_LETTERS}"
            )
        return letters

    @cached_property
    def codes(self) -> list[Array]:
        table = {ord(each): self.letters.index(folded) for each, folded in self._folding.items()}
        spelt = (record.sequence.translate(table).encode("latin-1") for record in self.records)
        return [np.frombuffer(each, np.uint8) for each in spelt]

    def coded_rows(self, layout: Array) -> Array:
        """The codes in each row, given where the rows have letters."""
        rows = np.full(layout.shape, len(self.letters), np.uint8)
        rows[layout] = np.concatenate(self.codes)
        return rows

    @cached_property
    def _folding(self) -> dict[str, str]:
        found = set("".join(record.sequence for record in self.records))
        folding = {each: upper(each) for each in found}
        if self.is_nucleotide:
            folding |= dict.fromkeys(found & set("TtUu"), "U" if self.alphabet == "RNA" else "T")
        if "?" in found and self.alphabet != "text":
            folding["?"] = "N" if self.is_nucleotide else "X"
        return folding


def records_of(sequences: object) -> list[Record]:
    """The records of a mapping or a list of sequences. Unnamed ones become `seq1`, `seq2`, ..."""
    if is_array(sequences):
        sequences = items_of(sequences)
    is_no_list = isinstance(sequences, str | bytes | os.PathLike | Set)
    if isinstance(sequences, Mapping):
        records = [Record(str(name), as_text(each)) for name, each in sequences.items()]
    elif isinstance(sequences, Iterable) and not (is_no_list or is_biopython_sequence(sequences)):
        records = [_record(number, each) for number, each in enumerate(sequences, 1)]
    else:
        raise InputError(
            f"give a list of sequences or a mapping from names to sequences, not "
            f"{type(sequences).__name__}; read a file with adp.io.read_sequences"
        )
    if not records:
        raise InputError("there are no sequences to align")
    return records


def numbered(names: Sequence[str]) -> list[tuple[str, int]]:
    """Each name with the number of times that it came before, which tells duplicates apart."""
    seen: dict[str, int] = {}
    keys = []
    for name in names:
        keys.append((name, seen.get(name, 0)))
        seen[name] = keys[-1][1] + 1
    return keys


def _record(number: int, value: Any) -> Record:
    if isinstance(value, Record):
        return value
    if is_a(value, "Bio.SeqRecord", "SeqRecord") and value.id not in (None, "<unknown id>"):
        description = value.description.replace("<unknown description>", "")
        return Record(value.id, as_text(value), description.removeprefix(value.id).strip())
    return Record(f"seq{number}", as_text(value))
