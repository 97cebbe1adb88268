"""The suffix tree: a substring index that is built, and can be extended, in linear time."""

import os
import threading
from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakSet

import numpy as np

from adp.errors import InputError
from adp.suggestions import unknown
from adp.text.corpus import Corpus, Ints, Text, check_size, distinct_codes, encode, to_kind
from adp.text.suffixes import _tree
from adp.text.suffixes.enhanced import EnhancedSuffixArray
from adp.text.suffixes.index import SubstringIndex
from adp.text.suffixes.nodes import Node, to_dot

# Each construction, and the bytes a letter that it needs over a small alphabet.
METHODS = {"ukkonen": 21, "mccreight": 21, "wotd": 29, "lazy": 29}

# Up to this many different letters, a plain list of children is quick enough.
_MOST_LISTED = 16

_LIVE: "WeakSet[SuffixTree]" = WeakSet()


class SuffixTree(SubstringIndex):
    """The compact trie of all suffixes of a text, or of a list of texts (a generalised tree).

    `method` is `"ukkonen"` (linear time, and online), `"mccreight"` (linear time), `"wotd"`
    (top-down; quadratic on very repetitive texts) or `"lazy"` (top-down, each node when first
    visited). All give the same tree. A search takes time in the pattern's length and the answer's.

    >>> tree = SuffixTree("abab")
    >>> tree.find("ab"), [node.label for node in tree.root.children]
    ([0, 2], ['', 'ab', 'b'])
    >>> tree.append("ab")
    >>> tree.find("ab")
    [0, 2, 4]
    """

    def __init__(self, text: object = "", method: str = "ukkonen") -> None:
        if method not in METHODS:
            raise InputError(unknown("method", method, METHODS))
        self.method = method
        self._content = Corpus.of(text, "a suffix tree", METHODS[method])
        # The corpus is a prefix of this array, whose spare room makes appends cheap on average.
        self._buffer = self._content.codes
        # Even a query may change the arrays, and the kernels run without the GIL.
        self._lock = threading.RLock()
        self._edits = 0
        self._sorted: EnhancedSuffixArray | None = None
        core, self._alphabet = _empty_tree(self._buffer)
        if method == "ukkonen":
            core.ukkonen(len(self._buffer) - 1)
        elif method == "mccreight":
            core.mccreight()
        else:
            core.top_down(lazy=method == "lazy")
        # None while the arrays may be inconsistent. They are then built again from `_content`.
        self._built: _tree.Tree | None = core
        _LIVE.add(self)

    def append(self, text: object) -> None:
        """Extend the text, or the last of the texts, in amortised constant time a letter."""
        self._extend(text, new_text=False)

    def add(self, text: object) -> None:
        """Add one more text. From then on, positions are pairs of a text's number and an offset."""
        self._extend(text, new_text=True)

    @property
    def root(self) -> Node:
        self._explicit()
        return Node(self, 0, self._edits)

    def walk(self) -> Iterator[Node]:
        """Every node, each before its children, and children in the order of their letters."""
        return self.root.walk()

    def node(self, pattern: object) -> Node | None:
        """The highest node whose label starts with `pattern`, if there is one."""
        codes = self._content.encode(pattern)
        with self._lock:
            length, reference = self._explicit().locate(codes)
        return Node(self, reference, self._edits) if length == len(codes) - 1 else None

    def to_dot(self, *, suffix_links: bool = True) -> str:
        """The tree in Graphviz's language, for texts of up to 1,000 letters."""
        return to_dot(self, suffix_links)

    @property
    def nbytes(self) -> int:
        """The memory that the tree and its copy of the text take."""
        return self._core.nbytes

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.texts if self._content.many else self.texts[0], self.method)

    def _extend(self, text: object, new_text: bool) -> None:
        if self.method != "ukkonen":
            raise InputError(f"only a tree built by 'ukkonen' can grow, not by {self.method!r}")
        with self._lock:
            old = self._corpus
            if not old.letters and isinstance(text, bytes):
                old = replace(old, binary=True)
            more = encode([to_kind(text, old.binary)])
            start = len(old.codes) - (not new_text)
            size, core = start + len(more), self._core
            grows = size > len(self._buffer) or more.itemsize > self._buffer.itemsize
            if grows:
                check_size("a suffix tree", size - 1, METHODS["ukkonen"])
            self._built = None
            self._edits += 1
            self._sorted = None
            if grows:
                self._buffer = _enlarged(self._buffer, size, more)
                core.use(self._buffer)
            if not core.digital:
                self._alphabet |= distinct_codes(more, _MOST_LISTED)
                if len(self._alphabet) > _MOST_LISTED:
                    core = _tree.Tree(self._buffer, True)
            if core.read == len(old.codes):
                core.remove_sentinel()
            self._buffer[start:size] = more
            self._content = Corpus(
                self._buffer[:size],
                np.append(old.starts, start) if new_text else old.starts,
                old.binary,
                old.many or new_text,
            )
            self._built = core
            self._current()

    @property
    def _core(self) -> _tree.Tree:
        return self._built or self._rebuilt()

    def _rebuilt(self) -> _tree.Tree:
        """Builds the tree again, after Ctrl-C or `fork` has interrupted a change.

        All constructions number the nodes alike, so an existing `Node` stays valid.
        """
        with self._lock:
            if self._built is None:
                codes = self._content.codes.copy()
                codes[-1] = 0
                core, self._alphabet = _empty_tree(codes)
                core.ukkonen(len(codes) - 1)
                core.add_sentinel()
                self._buffer, self._content = codes, replace(self._content, codes=codes)
                self._built = core
            return self._built

    def _after_fork(self) -> None:
        """Replaces a lock that another thread held, since only the forking thread survives."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock, self._built = threading.RLock(), None

    def _current(self) -> _tree.Tree:
        """The tree of all letters so far. It may be implicit: a repeated suffix may lack a leaf."""
        with self._lock:
            core = self._core
            core.ukkonen(len(self._content.codes) - 1)
            return core

    def _explicit(self) -> _tree.Tree:
        """The tree with its final sentinel, in which every suffix has a leaf."""
        with self._lock:
            if self._current().read < len(self._content.codes):
                self._core.add_sentinel()
            return self._core

    @property
    def _corpus(self) -> Corpus:
        if self._built is None:
            self._rebuilt()
        return self._content

    @property
    def _enhanced(self) -> EnhancedSuffixArray:
        with self._lock:
            if self._sorted is None:
                suffixes, lcp = self._explicit().sorted_suffixes(True)
                ends = len(self._content.starts)
                # A later append writes over the final 0, while an iterator may still be reading.
                corpus = replace(self._content, codes=self._content.codes.copy())
                self._sorted = EnhancedSuffixArray(corpus, suffixes[ends:], lcp[ends:])
            return self._sorted

    def _matched_length(self, pattern: Ints) -> int:
        with self._lock:
            return self._current().locate(pattern)[0]

    def _occurrences(self, pattern: Ints) -> Ints:
        with self._lock:
            core = self._current()
            length, reference = core.locate(pattern)
            if length < len(pattern) - 1:
                return np.empty(0, np.int64)
            found = core.leaves_below(reference)
            if core.read - core.leaves < length:
                return found
            # The text after the last leaf repeats an earlier stretch, so it has the same matches.
            earlier, last = core.earlier_copy(), core.read - length
            period = core.leaves - earlier
        sources = found[found >= earlier]
        copies = sources + period * np.arange(1, (last - earlier) // period + 1)[:, None]
        return np.concatenate([found, copies[copies <= last]])

    def _matching_statistics(self, query: Ints) -> Ints:
        with self._lock:
            return self._current().matching_statistics(query)

    def _partition_marks(self, query: Text) -> Ints:
        with self._lock:
            return self._current().partition_marks(self._content.encode(query))


def _after_fork() -> None:
    for tree in list(_LIVE):
        tree._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def order_from_tree(codes: Ints) -> Ints:
    """The suffix array of `codes`, read off the leaves of their tree."""
    # With 0 as a letter like any other, ties between texts break as in the other constructions.
    letters = np.append(codes.astype(np.int32) + 1, np.int32(0))
    tree, _ = _empty_tree(letters)
    tree.mccreight()
    return tree.sorted_suffixes(True)[0][1:].copy()


def _enlarged(buffer: Ints, size: int, more: Ints) -> Ints:
    """A copy with room for `size` codes, among them those of `more`."""
    larger = np.zeros(max(size, len(buffer) * 3 // 2), np.promote_types(buffer.dtype, more.dtype))
    larger[: len(buffer)] = buffer
    return larger


def _empty_tree(codes: Ints) -> tuple[_tree.Tree, set[int]]:
    """A tree that has read none of `codes` yet, and the alphabet that its layout was chosen for."""
    alphabet = distinct_codes(codes, _MOST_LISTED)
    return _tree.Tree(codes, len(alphabet) > _MOST_LISTED), alphabet
