"""The questions that `adp run` asks of one Result, and their answers as text and as JSON."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from adp.cli.output import NOTHING_ALLOWED, to_json
from adp.errors import InputError
from adp.io import Matrix
from adp.solutions.alignments import is_alignment
from adp.solutions.solution import Solution, printing_algebra
from adp.solutions.tree import Tree
from adp.solving.result import Result

_LARGEST_EXPONENT = 100_000
_BY_NAME = ("evaluate", "marginals", "table", "through", "additional_cost")


@dataclass(frozen=True)
class Questions:
    """The answers that were asked for, with one field for each flag of `adp run`."""

    score_only: bool = False
    count: bool = False
    total: bool = False
    all: bool = False
    index: str | None = None
    top: int | None = None
    within: float | None = None
    sample: int | None = None
    seed: int | None = None
    evaluate: Sequence[str] = ()
    ensemble: bool = False
    temperature: float | None = None
    marginals: Sequence[str] = ()
    gradient: bool = False
    table: Sequence[str] = ()
    through: Sequence[str] = ()
    additional_cost: Sequence[str] = ()

    def __post_init__(self) -> None:
        if len(listings := self._listing_flags()) > 1 and listings != ["--top", "--within"]:
            raise InputError(
                f"{listings[0]} and {listings[1]} choose different solutions; give one"
            )
        if self.seed is not None and self.sample is None:
            raise InputError("--seed needs --sample")

    def _listing_flags(self) -> list[str]:
        given = {name: getattr(self, name) for name in ("index", "top", "within", "sample")}
        names = [name for name, value in given.items() if value is not None]
        return [f"--{name}" for name in ["all"] * self.all + names]

    @property
    def _needs_ensemble(self) -> bool:
        return self.ensemble or self.temperature is not None or self.gradient or any(self.marginals)

    @property
    def _is_plain(self) -> bool:
        """Whether nothing is asked for but the score, counts and one solution."""
        by_name = any(getattr(self, name) for name in _BY_NAME)
        return not (self._listing_flags() or self._needs_ensemble or by_name)

    @property
    def batched(self) -> list[str]:
        """What to ask of a whole batch. Other questions need each member's own tables anyway."""
        if not self._is_plain:
            return []
        return ["score" if self.score_only else "best", *["count"] * self.count]

    def answers(self, result: Result, cutoff: float | None = None) -> dict[str, Any]:
        """Computes all but the lazy lists of solutions now, so that errors precede any output.

        With a `cutoff`, marginals are rows of a place and its probability, if that reaches it.
        """
        temperature = 1.0 if self.temperature is None else self.temperature
        ensemble = result.ensemble(temperature) if self._needs_ensemble else None
        listed = self._solutions(result, ensemble or result)
        # Asking for these first lets the score come from the same tables.
        best = {"best": result.best} if self._is_plain and not self.score_only else {}
        count = {"count": result.count} if self.count else {}
        found = {"score": result.score, **count, **({"total": result.total} if self.total else {})}
        if ensemble:
            found["log_z"] = ensemble.log_z
            if self.gradient:
                found["gradient"] = ensemble.gradient()
        for name in _BY_NAME:
            if subjects := getattr(self, name):
                is_marginals = name == "marginals"
                ask = (
                    partial(_marginals, ensemble, cutoff) if is_marginals else getattr(result, name)
                )
                found[name] = {subject: ask(subject) for subject in subjects}
        return found | best | ({} if listed is None else {"solutions": iter(listed)})

    def _solutions(self, result: Result, sampled: Any) -> Iterable[Solution] | None:
        if self.sample is not None:
            drawn: list[Solution] = sampled.sample(self.sample, seed=self.seed)
            return drawn
        if self.index is not None:
            return _indexed(result, self.index)
        if self.within is not None:
            near = result.within(self.within)
            return near if self.top is None else near[: self.top]
        if self.top is not None:
            return result.top(self.top)
        return result.optimal if self.all else None


def _marginals(ensemble: Any, cutoff: float | None, function: str) -> Any:
    if cutoff is not None and 0 < cutoff <= 1:
        places, probabilities, shape = ensemble.marginals(function, cutoff=cutoff)
        if shape:
            return sorted(zip(*places.T.tolist(), probabilities.tolist(), strict=True))
    dense = ensemble.marginals(function)
    return dense if cutoff is None or not dense.ndim else list(_entries(dense, dense >= cutoff))


def _entries(array: Any, shown: Any) -> Iterator[tuple[Any, ...]]:
    """The place and the value of each entry that is shown."""
    return zip(*np.argwhere(shown).T.tolist(), array[shown].tolist(), strict=True)


def _indexed(result: Result, text: str) -> Iterable[Solution]:
    def integer(part: str) -> int:
        found = re.fullmatch(r"\s*(-?)(\d+)(?:(\*\*|\^|[eE])(\d+))?\s*", part)
        if not found or int(found[4] or 0) > _LARGEST_EXPONENT:
            raise InputError(
                f"--index takes a number or a slice, as in 10**20 or 5:9, not {text!r}"
            )
        base, exponent = int(found[2]), int(found[4] or 1)
        value: int = base * 10**exponent if found[3] in ("e", "E") else base**exponent
        return -value if found[1] else value

    try:
        if ":" not in text:
            return [result.optimal[integer(text)]]
        return result.optimal[slice(*(integer(p) if p else None for p in text.split(":", 2)))]
    except (IndexError, ValueError) as error:
        raise InputError(str(error)) from None


def write_json(answers: Mapping[str, Any]) -> None:
    """Writes one JSON object with no line end. Solutions are written as they are found."""
    write = sys.stdout.write
    head = to_json({name: _plain(value) for name, value in answers.items() if name != "solutions"})
    if "solutions" not in answers:
        write(head)
        return
    write(f'{head[:-1]}, "solutions": [')
    for k, solution in enumerate(answers["solutions"]):
        write(", " * bool(k) + to_json(_plain(solution)))
    write("]}")


def _plain(value: Any) -> Any:
    if isinstance(value, Solution):
        recurrence = value._problem.recurrence
        name = printing_algebra(recurrence)
        shown = {name: value.evaluate(name)} if name else {"tree": str(value.tree)}
        more = ("spans", "cigar")[: 1 + (len(recurrence.tracks) == 2)] * is_alignment(recurrence)
        return {"score": _plain(value.score), **shown, **{key: getattr(value, key) for key in more}}
    if isinstance(value, Matrix):
        return {"alphabet": value.alphabet, "values": value.values}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return str(value) if isinstance(value, Tree) else value


def lines(answers: Mapping[str, Any]) -> Iterator[str]:
    """The answers as text."""
    for name, value in answers.items():
        if name == "solutions":
            for solution in value:
                yield f"\n# score {solution.score}\n{solution}"
        elif name == "best":
            if value is not None:
                yield str(value)
            elif answers["score"] is None:
                yield "the grammar derives nothing from this input"
            else:
                yield NOTHING_ALLOWED
        elif isinstance(value, Mapping):
            for subject, each in value.items():
                yield from _section(f"{name.replace('_', ' ')} {subject}:", each)
        elif isinstance(value, list):
            yield from _section(f"{name}:", value)
        else:
            yield f"{name}: {_cell(value)}"


def _section(title: str, value: Any) -> Iterator[str]:
    if isinstance(value, Matrix):
        yield "\n".join([title, "\t".join(["", *value.alphabet])])
        rows = zip(value.alphabet, value.values.tolist(), strict=True)
        yield from (_row([letter, *row]) for letter, row in rows)
    elif isinstance(value, Mapping):
        yield title
        yield from map(_row, value.items())
    elif isinstance(value, list):
        yield title
        yield from (_row(each if isinstance(each, tuple) else [each]) for each in value)
    elif np.ndim(value) == 0:
        yield f"{title} {_cell(value.tolist() if isinstance(value, np.ndarray) else value)}"
    elif value.ndim > 2:
        yield title
        yield from map(_row, _entries(value, ~np.ma.getmaskarray(value)))
    else:
        yield title
        yield from (_row(row.tolist(), ".") for row in (value if value.ndim == 2 else [value]))


def _row(values: Iterable[Any], absent: str = "none") -> str:
    return "\t".join(absent if each is None else _cell(each) for each in values)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(f"{value:.12g}"))
    return "none" if value is None else str(value)
