"""The codes of many inputs in one array."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adp.lazy import cached_property
from adp.model import inputs


class Packed:
    """The codes of all members end to end. Member `k` lies between `offsets[k]` and the next."""

    def __init__(self, codes: NDArray[Any], lengths: Iterable[int]) -> None:
        self.lengths = np.fromiter(lengths, np.int64)
        self.codes, self.offsets = codes, np.concatenate([[0], np.cumsum(self.lengths)])
        self._folded: dict[bytes, Packed] = {}

    def __getitem__(self, member: int) -> NDArray[Any]:
        return self.codes[self.offsets[member] : self.offsets[member + 1]]

    @cached_property
    def alphabet(self) -> NDArray[Any]:
        """The codes that occur."""
        small = (
            self.codes.dtype.kind == "i"
            and self.codes.size
            and 0 <= self.codes.min() <= self.codes.max() < 256
        )
        return np.flatnonzero(np.bincount(self.codes)) if small else np.unique(self.codes)

    @cached_property
    def nucleotides(self) -> NDArray[np.bool_]:
        """Which members are nucleotides."""
        members = (self[k] for k in range(len(self.lengths)))
        narrow = (
            each.astype(np.uint8).tobytes() if each.max(initial=0) < 128 else each
            for each in members
        )
        return np.fromiter(map(inputs.is_nucleotide, narrow), bool, len(self.lengths))

    def with_u_as(self, code: bytes) -> Packed:
        if code not in self._folded:
            codes = np.where(self.codes == ord("U"), ord(code), self.codes).astype(np.int32)
            self._folded[code] = Packed(codes, self.lengths)
        return self._folded[code]


def as_array(codes: inputs.Codes, dtype: type) -> NDArray[Any]:
    """Codes that are bytes are widened to `dtype`."""
    return np.frombuffer(codes, np.uint8).astype(dtype) if isinstance(codes, bytes) else codes
