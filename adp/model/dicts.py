"""Dict and text parameters, in the forms that the two engines read."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from numbers import Integral
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from adp.analysis.encoding import TokenCodes
from adp.errors import InputError, warn
from adp.ir.expressions import INT, TEXT, TOKEN, Expr, Find, Fold, Param
from adp.ir.recurrence import Parameter
from adp.model.inputs import token_list
from adp.model.numbers import number_array
from adp.sequences import alphabets

# As in kernel.h, which has the hash function too.
NO_NODE = 1 << 40
_MIX, _SPREAD = np.uint64(0x9E3779B1), np.uint64(0x9E3779B97F4A7C15)


class Dictionary:
    """A private copy of a dict, with the values in an array. It remembers its tries."""

    def __init__(self, keys: Sequence[Hashable], values: NDArray[Any], what: str) -> None:
        self.keys, self.values, self._what = keys, values, what
        self._forms: dict[str, dict[str, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Dictionary, (self.keys, self.values, self._what)

    def forms(self, kind: str, tokens: TokenCodes) -> dict[str, Any]:
        """The `places` of the keys for Python, and a `trie` and its `root` for kernels."""
        if kind == TOKEN:
            places = {key: k for k, key in enumerate(self.keys)}
            return _forms(places, [[tokens.code(key)] for key in places], len(self.keys))
        if kind not in self._forms:
            self._forms[kind] = self._of_ints() if kind == INT else self._of_texts(kind)
        return self._forms[kind]

    def _of_ints(self) -> dict[str, Any]:
        places = {int(key): k for k, key in enumerate(self.keys) if _is_int(key)}
        return _forms(places, [[key] for key in places], len(self.keys))

    def _of_texts(self, kind: str) -> dict[str, Any]:
        places: dict[str, int] = {}
        for k, key in enumerate(self.keys):
            first = places.setdefault(alphabets.fold(key, kind), k) if isinstance(key, str) else k
            if first != k and self.values[first] != self.values[k]:
                raise InputError(
                    f"{self._what} has different values for {self.keys[first]!r} and {key!r}, "
                    f"which are equal on a {kind} track"
                )
        _warn_of_u("".join(places), kind, self._what)
        words = [list(map(ord, key)) for key in places]
        return _forms(places, words, len(self.keys), kind in ("DNA", "RNA", "sequence"))


def checked_dict(parameter: Parameter, value: Any) -> Dictionary:
    what, (key_type, value_type) = f"the parameter {parameter.name!r}", parameter.entry_types
    if not callable(getattr(value, "items", None)):
        raise InputError(f"{what} must be a dict, not {type(value).__name__}")
    entries = dict(value.items())
    keys = token_list(entries)
    for key in keys if key_type != TOKEN else ():
        if not (_is_int(key) if key_type == INT else isinstance(key, str)):
            raise InputError(f"the keys of {what} must be {key_type}, and {key!r:.60} is not")
    numbers = number_array(list(entries.values()), value_type, 1, f"the values of {what}")
    return Dictionary(keys, numbers, what)


def checked_text(parameter: Parameter, value: Any) -> str:
    from adp.io import as_text

    try:
        return value if type(value) is str else as_text(value)
    except InputError as error:
        raise InputError(f"the parameter {parameter.name!r} is text: {error}") from None


def _codes(text: str) -> NDArray[np.int64]:
    return np.fromiter(map(ord, text), np.int64, len(text))


def as_arrays(values: Mapping[str, Any]) -> dict[str, Any]:
    """With its values in place of each dict. A text gives as many zeros as it has letters.

    Its codes go by another name, so that they are not taken for weights when lanes are chosen.
    """
    arrays = {name: np.zeros(len(each)) for name, each in values.items() if isinstance(each, str)}
    arrays |= {name: each.values for name, each in values.items() if isinstance(each, Dictionary)}
    return {**values, **arrays}


def keys_of(value: Dictionary | Mapping[Hashable, Any]) -> Sequence[Hashable]:
    """The keys of a dict that is given, or of a default."""
    return value.keys if isinstance(value, Dictionary) else list(value)


def reads_keys(node: Expr) -> bool:
    """Whether a node needs `derived_values`."""
    text = node.args[0] if isinstance(node, Fold) else node
    return isinstance(node, Find) or (isinstance(text, Param) and text.type == TEXT)


def derived_values(
    readers: Iterable[Expr], given: Mapping[str, Any], tokens: TokenCodes
) -> dict[str, Any]:
    """What these nodes read besides the arrays under the parameters' own names."""
    found: dict[str, Any] = {}
    for node in readers:
        if isinstance(node, Find) and f"{node.table}.trie" not in found:
            source = given[node.keys] if isinstance(node.keys, str) else _written(node.keys)
            forms = source.forms(node.kind, tokens)
            found |= {f"{node.table}.{name}": each for name, each in forms.items()}
        elif isinstance(node, Fold) and isinstance(param := node.args[0], Param):
            text = alphabets.fold(given[param.name], node.kind)
            _warn_of_u(text, node.kind, f"the parameter {param.name!r}")
            found[f"{param.name}.{node.kind}"] = _codes(text)
        elif isinstance(node, Param):
            text = found[f"{node.name}.text"] = given[node.name]
            found[f"{node.name}.codes"] = _codes(text)
            found[f"{node.name}.token"] = tokens.code(text)
    return found


@lru_cache(maxsize=256)
def _written(keys: tuple[Hashable, ...]) -> Dictionary:
    return Dictionary(keys, np.zeros(len(keys)), "a dict of the grammar")


def _is_int(key: Any) -> TypeGuard[int]:
    return isinstance(key, Integral) and abs(int(key)) < 1 << 63


def _warn_of_u(letters: str, kind: str, what: str) -> None:
    if kind == "sequence" and "U" in letters and set(letters) <= set(alphabets.NUCLEOTIDES):
        warn(
            f"{what} has the letter U, but on a 'sequence' track of nucleotides U is read as T; "
            "declare the track as RNA"
        )


def _forms(
    places: Mapping[Any, int], words: Sequence[Sequence[int]], size: int, has_t: bool = False
) -> dict[str, Any]:
    edges, root = _edges(words, np.fromiter(places.values(), np.int64, len(words)), size)
    if has_t:
        twins = edges[edges[:, 1] == ord("T")]
        twins[:, 1] = ord(alphabets.KEPT_U)
        edges = np.concatenate([edges, twins])
    return {"places": places, "trie": _hashed(edges), "root": root}


def _edges(
    words: Sequence[Sequence[int]], places: NDArray[np.int64], size: int
) -> tuple[NDArray[np.int64], int]:
    """The rows of a node, a code and a child; and the root.

    The node at the end of a word is the word's place. The others are numbered from `size` up.
    """
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    codes = np.fromiter(chain.from_iterable(words), np.int64)
    ends, going = np.cumsum(lengths), lengths > 0
    root = size if going.all() else int(places[~going][0])
    at, ends, places = (ends - lengths)[going], ends[going], places[going]
    nodes, unused, levels = np.full(len(at), root), size + 1, [np.zeros((0, 3), np.int64)]
    while len(at):
        letters, ranks = np.unique(codes[at], return_inverse=True)
        pairs, taken = np.unique(nodes * len(letters) + ranks, return_inverse=True)
        children, going = unused + np.arange(len(pairs)), at + 1 < ends
        children[taken[~going]] = places[~going]
        levels.append(np.stack([pairs // len(letters), letters[pairs % len(letters)], children], 1))
        unused += len(pairs)
        nodes, at, ends, places = (each[going] for each in (children[taken], at + 1, ends, places))
    return np.concatenate(levels), root


def _hashed(edges: NDArray[np.int64]) -> NDArray[np.int64]:
    """An open hash table with linear probing, which is at most half full."""
    mask = (1 << (2 * len(edges)).bit_length()) - 1
    trie = np.full(1 + 3 * (mask + 1), NO_NODE)
    trie[0], table = mask, trie[1:].reshape(-1, 3)
    nodes, codes, _ = edges.astype(np.uint64).T
    slots = ((nodes * _MIX + codes) * _SPREAD >> np.uint64(32)).astype(np.int64) & mask
    while len(edges):
        wanted, first = np.unique(slots, return_index=True)
        placed = first[table[wanted, 2] == NO_NODE]
        table[slots[placed]] = edges[placed]
        edges, slots = np.delete(edges, placed, 0), (np.delete(slots, placed) + 1) & mask
    return trie
