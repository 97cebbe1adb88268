"""Generates small inputs for a grammar, and values for its parameters that have none."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from adp.analysis.encoding import token_literals
from adp.ir import operations as ops
from adp.ir.expressions import TEXT, Const, Find, inputs_of, nodes, walk
from adp.ir.recurrence import Algebra, Parameter, Recurrence, Track
from adp.model.program import Program
from adp.sequences import alphabets

_SYMBOLS: dict[str, Sequence[Any]] = {
    "DNA": "ACGT",
    "RNA": "ACGU",
    "protein": "ARN",
    "int": (1, 2, 0, -2, 3),
    "float": (1.0, 0.5, -2.0, 2.0, 0.0),
    "int[]": ((1, 0), (2, 1), (0, -2)),
    "float[]": ((1.0, 0.5), (-2.0, 1.0), (0.5, 2.0)),
}
_AMOUNTS = {"bool": (True, False), "int": (1, 2, 3, 4, 0), "float": (1.0, 0.5, 2.0, 0.25)}
_LARGE_ARRAY, _MOST_KEYS = 32, 4
# The lengths of arrays in a grammar that has no input.
_SIZES = (1, 2, 3, 4)

# One sequence of symbols for each track.
Words = tuple[tuple[Any, ...], ...]


class Trial(NamedTuple):
    """The arguments of one call. `parameters` holds only the generated values."""

    inputs: tuple[Any, ...]
    parameters: dict[str, Any]


class Trials:
    def __init__(self, program: Program, algebras: Iterable[Algebra], seed: int) -> None:
        recurrence, self._random = program.recurrence, Random(seed)
        self._tracks = recurrence.tracks
        exprs = list(recurrence.expressions(*algebras, *_default(program)))
        read = {name for expr in exprs for name in inputs_of(expr)}
        self.missing = [
            each
            for name, each in recurrence.parameters.items()
            if name in read and each.default is None and name not in program.parameters
            if name.isidentifier()
        ]
        tests = [
            n
            for e in exprs
            for n in walk(e)
            if n.op in (ops.EQ, ops.NE, ops.CONTAINS, ops.LT, ops.GT)
        ]
        texts = [
            a.value for test in tests for a in test.args if isinstance(a, Const) and a.type == TEXT
        ]
        written = [n.keys for e in exprs for n in nodes(e, Find) if isinstance(n.keys, tuple)]
        keys = islice(chain(*written, program.keys_and_texts()), _MOST_KEYS)
        texts += [each for each in keys if isinstance(each, str)]
        scored = [
            each.alphabet for each in program.parameters.values() if hasattr(each, "alphabet")
        ]
        self.symbols = [_symbols(t, recurrence, "".join(texts), scored) for t in self._tracks]

    def of_length(self, total: int) -> Iterator[Words]:
        """All inputs with this many symbols on their tracks together."""
        for lengths in product(range(total + 1), repeat=len(self._tracks)):
            if sum(lengths) == total:
                yield from _words(self.symbols, lengths)

    def random(self, longest: int, derivable: Sequence[Words]) -> Words:
        """Draws random inputs. As few may have a derivation, it also splices `derivable` ones."""
        choose, between = self._random.choice, self._random.randint
        if not derivable or between(0, 1):
            most = max(1, longest // max(1, len(self.symbols)))
            return tuple(tuple(self._random.choices(s, k=between(0, most))) for s in self.symbols)
        spliced = []
        for symbols, outer, inner in zip(
            self.symbols, choose(derivable), choose(derivable), strict=True
        ):
            start = between(0, len(outer))
            before, after = (
                tuple(self._random.choices(symbols, k=between(0, 1))) for _ in range(2)
            )
            end = min(len(outer), start + between(0, 1))
            spliced.append((*outer[:start], *before, *inner, *after, *outer[end:])[:longest])
        return tuple(spliced)

    def trial(self, words: Words, parameters: dict[str, Any] | None = None) -> Trial:
        inputs = tuple(
            "".join(word) if track.has_letters else list(word)
            for track, word in zip(self._tracks, words, strict=True)
        )
        if parameters is None:
            length = self._random.choice(
                [len(word) + more for word in words for more in (0, 1)] or _SIZES
            )
            size = self._random.choice([length, length, _LARGE_ARRAY])
            parameters = {each.name: self._value(each, size) for each in self.missing}
        return Trial(inputs, parameters)

    def _value(self, parameter: Parameter, size: int) -> Any:
        symbols = [symbol for each in self.symbols for symbol in each]
        letters = [s for s in symbols if isinstance(s, str) and len(s) == 1]
        if parameter.kind == "text":
            return "".join(self._random.choices(letters or "ab", k=self._random.randint(0, 3)))
        if parameter.kind == "dict":
            key_type, value_type = parameter.entry_types
            keys: list[Any] = [s for s in symbols if key_type == "token" or isinstance(s, str)]
            keys += [a + b for a in letters for b in letters]
            keys = [*range(-2, 8)] if key_type == "int" else keys
            return {key: self._random.choice(_AMOUNTS[value_type]) for key in keys}
        if parameter.kind == "matrix":
            return {a + b: self._random.randint(-2, 2) for a in letters for b in letters}
        shape = (size,) * parameter.rank
        amounts = _AMOUNTS.get(parameter.kind, _AMOUNTS["float"])
        return np.reshape(self._random.choices(amounts, k=size**parameter.rank), shape).tolist()


def shorter(words: Words) -> Iterator[Words]:
    """Inputs with a stretch or two single symbols cut out, the greatest cuts first."""
    for track, word in enumerate(words):
        cuts = [(i, i + n) for n in range(len(word), 0, -1) for i in range(len(word) - n + 1)]
        kept = [word[:start] + word[end:] for start, end in cuts]
        kept += [
            word[:i] + word[i + 1 : j] + word[j + 1 :] for j in range(len(word)) for i in range(j)
        ]
        yield from ((*words[:track], each, *words[track + 1 :]) for each in dict.fromkeys(kept))


def _words(symbols: Sequence[Sequence[Any]], lengths: Sequence[int]) -> Iterator[Words]:
    ends = np.cumsum([0, *lengths]).tolist()
    for flat in product(
        *(alphabet for alphabet, n in zip(symbols, lengths, strict=True) for _ in range(n))
    ):
        yield tuple(flat[ends[k] : ends[k + 1]] for k in range(len(lengths)))


def _default(program: Program) -> list[Algebra]:
    name = program.algebra_name
    return [] if program.is_free(name) else [program.recurrence.algebra(name)]


def _symbols(track: Track, recurrence: Recurrence, named: str, scored: list[str]) -> Sequence[Any]:
    """Chooses a track's symbols: those that the grammar names, and enough others to mismatch."""
    if track.kind in ("DNA", "RNA") or track.numbers:
        return _SYMBOLS[track.kind]
    mentioned: list[Any] = token_literals(recurrence) if track.kind == "token" else list(named)
    if track.kind in alphabets.LETTERS:
        mentioned = [each for each in mentioned if each in alphabets.LETTERS[track.kind]]
    usual = "AC" if track.kind == "sequence" else _SYMBOLS.get(track.kind, "ab")
    spare = [each for each in (scored[0][:3] if scored else usual) if each not in mentioned]
    return [*dict.fromkeys(mentioned), *(spare[:1] if mentioned else spare)]
