"""Random DNA, and relatives of it with known differences."""

from collections.abc import Iterable

import numpy as np

from adp.io import reverse_complement

_LETTERS = np.frombuffer(b"ACGT", np.uint8)
_INDEL_SHARE, _MEAN_INDEL = 0.1, 2.5


def random_dna(length: int, seed: int) -> str:
    return _LETTERS[np.random.default_rng(seed).integers(4, size=length)].tobytes().decode()


def diverged(sequence: str, rate: float, seed: int) -> str:
    """`sequence` with a change at this share of its positions. One in ten is a short indel."""
    random = np.random.default_rng([seed, len(sequence)])
    parts, done = [], 0
    for at in np.flatnonzero(random.random(len(sequence)) < rate).tolist():
        if at < done:
            continue
        parts.append(sequence[done:at])
        kind, size = random.random(), int(random.geometric(1 / _MEAN_INDEL))
        if kind > _INDEL_SHARE:
            parts.append("ACGT".replace(sequence[at], "")[random.integers(3)])
            done = at + 1
        elif kind > _INDEL_SHARE / 2:
            parts.append(random_dna(size, at))
            done = at
        else:
            done = at + size
    return "".join([*parts, sequence[done:]])


def inverted(sequence: str, spans: Iterable[tuple[int, int]]) -> str:
    for start, end in spans:
        sequence = sequence[:start] + reverse_complement(sequence[start:end]) + sequence[end:]
    return sequence
