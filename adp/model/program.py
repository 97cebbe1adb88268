"""A grammar with its options and parameters set: all that a call needs but the inputs."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from adp.analysis import analyse, band
from adp.analysis.encoding import TokenCodes, token_literals
from adp.analysis.resolution.algebras import indifferent
from adp.analysis.resolution.requirements import (
    Requirement,
    resolve_requirements,
    selecting_parameters,
)
from adp.errors import InputError
from adp.ir.expressions import TOKEN
from adp.ir.recurrence import FREE_ALGEBRAS, Algebra, Recurrence
from adp.language.syntax import Module
from adp.lazy import cached_property
from adp.model import dicts, inputs
from adp.model.inputs import Encoded
from adp.model.objective import Needs, Objective
from adp.model.options import Options
from adp.model.requirements import enforce

# Skips the Python code in a named tuple's own constructor.
_new_tuple = tuple.__new__


class Analysed:
    """One recurrence, and what is derived from it alone. Solvers that share it share kernels."""

    def __init__(self, recurrence: Recurrence, requirements: Sequence[Requirement] = ()) -> None:
        self.recurrence = recurrence
        self.of_parameters = [each for each in requirements if not each.tracks]
        self.of_inputs = [each for each in requirements if each.tracks]
        self.token_literals = token_literals(recurrence)
        self.indifferent = indifferent(recurrence.rules)
        self._needs: dict[Algebra, Needs] = {}

    def needs(self, algebra: Algebra) -> Needs:
        if algebra not in self._needs:
            self._needs[algebra] = Needs(self.recurrence, algebra)
        return self._needs[algebra]


class Grammar:
    """A parsed file, analysed once for each alphabet and for a band."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.name = Path(module.source.name).stem
        self.selecting = selecting_parameters(module)
        self._variants: dict[tuple[str | None, bool], Analysed] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Grammar, (self.module,)

    def analysed(self, options: Options) -> Analysed:
        key = (options.alphabet, options.band is not None)
        if key not in self._variants:
            recurrence = analyse(self.module, options.alphabet)
            self._variants[key] = Analysed(
                band.banded(recurrence) if key[1] else recurrence,
                resolve_requirements(self.module, options.alphabet),
            )
        return self._variants[key]


class Program:
    """`parameters` has passed `checked_parameters`."""

    def __init__(self, grammar: Grammar, options: Options, parameters: Mapping[str, Any]) -> None:
        self.grammar, self.options, self.parameters = grammar, options, parameters
        self.analysed = grammar.analysed(options)
        self.recurrence = self.analysed.recurrence
        selected = [name for given, name in grammar.selecting.items() if given in parameters]
        self.algebra_name = options.algebra or [*selected, *self.recurrence.algebras, "count"][0]
        self._objectives: dict[Algebra, Objective] = {}
        if self.algebra_name not in FREE_ALGEBRAS:
            self.recurrence.algebra(self.algebra_name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, (self.grammar, self.options, self.parameters)

    def expecting(self, names: Collection[str]) -> Program:
        """For a batch whose members bring these parameters, which may select the algebra."""
        given = {*names, *self.parameters}
        selected = [name for each, name in self.grammar.selecting.items() if each in given]
        if self.options.algebra or not names or not selected:
            return self
        return Program(self.grammar, replace(self.options, algebra=selected[0]), self.parameters)

    def is_free(self, name: str) -> bool:
        """Whether a name means `count`, `enumerate` or `traceback`, and no algebra of the file."""
        return name in FREE_ALGEBRAS and name not in self.recurrence.algebras

    def objective(self, algebra: Algebra | str) -> Objective:
        """An algebra with this program's parameters. The free ones find every candidate optimal."""
        if isinstance(algebra, str):
            free = self.is_free(algebra)
            algebra = self.analysed.indifferent if free else self.recurrence.algebra(algebra)
        if algebra not in self._objectives:
            width = (
                {} if self.options.band is None else {band.BAND: min(int(self.options.band), 2**40)}
            )
            bound = self.analysed.needs(algebra).bind({**self.parameters, **width}, self.tokens())
            self._objectives.setdefault(algebra, bound)
        return self._objectives[algebra]

    def tokens(self) -> TokenCodes:
        """For one call. It knows the tokens that the grammar and the parameters name."""
        return TokenCodes((), self._named_tokens)

    @cached_property
    def _named_tokens(self) -> TokenCodes | None:
        if all(track.kind != TOKEN for track in self.recurrence.tracks):
            return None
        return TokenCodes([*self.analysed.token_literals, *self.keys_and_texts()])

    def keys_and_texts(self) -> Iterator[Hashable]:
        """The keys of the dict parameters and the values of the text parameters."""
        for name, declared in self.recurrence.parameters.items():
            value = self.parameters.get(name, declared.default)
            if value is not None and declared.kind in ("dict", "text"):
                yield from dicts.keys_of(value) if declared.entry_types else [value]

    @cached_property
    def main(self) -> Objective:
        """The objective that `Result.score` answers."""
        enforce(self.analysed.of_parameters, self.recurrence, self.parameters)
        return self.objective(self.algebra_name)

    @cached_property
    def folds_u(self) -> bool:
        """Whether nucleotides in tracks of kind `sequence` may have their U read as T."""
        loose = any(track.kind == "sequence" for track in self.recurrence.tracks)
        return loose and not any(index.for_proteins for index, _ in self.main.matrices)

    @cached_property
    def _plain_letters(self) -> list[bytes]:
        """For each track, the codes of the ASCII letters that need no further thought."""
        tables = []
        for k, track in enumerate(self.recurrence.tracks):
            table = inputs.ascii_table(track)
            unusual = b"U" * (track.kind == "sequence" and self.folds_u)
            for index, _ in (each for each in self.main.matrices if k in each[1]):
                unusual += table.translate(None, index.known_ascii)
            tables.append(table.translate(bytes.maketrans(unusual, b"\xff" * len(unusual))))
        letters = all(track.has_letters for track in self.recurrence.tracks)
        return tables if letters and not self.analysed.of_inputs else []

    def check_arity(self, count: int) -> None:
        tracks = self.recurrence.tracks
        if count != len(tracks):
            names = ", ".join(track.name for track in tracks)
            raise InputError(
                f"{self.grammar.name} takes {len(tracks)} input(s) ({names}), not {count}"
            )

    def encode(self, given: Sequence[Any]) -> Sequence[Encoded]:
        """Check and encode one input for each track."""
        if given and len(given) == len(self._plain_letters):
            found = []
            for text, table in zip(given, self._plain_letters):  # noqa: B905
                if type(text) is not str or not text.isascii():
                    break
                if inputs.INVALID in (codes := text.encode().translate(table)):
                    break
                found.append(_new_tuple(Encoded, (text, codes)))
            else:
                return found
        self.check_arity(len(given))
        tracks, tokens = self.recurrence.tracks, self.tokens()
        encoded = [
            inputs.encode(track, each, tokens) for track, each in zip(tracks, given, strict=True)
        ]
        folded = inputs.with_u_as_t(tracks, encoded) if self.folds_u else encoded
        self.main.check_letters(folded)
        if self.analysed.of_inputs:
            enforce(self.analysed.of_inputs, self.recurrence, self.parameters, folded)
        return folded
