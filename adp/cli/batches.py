"""Runs a grammar over files of many records, in constant memory."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice, zip_longest
from typing import Any

import adp
from adp.cli.grammar_arguments import NamedInput, read_inputs
from adp.cli.mapping import chunks, mapped
from adp.cli.output import print_json, progress, to_json
from adp.errors import EvaluationError, InputError
from adp.io import tsv_field
from adp.ir.expressions import NUMERIC
from adp.solving.solver import Solver

_LETTERS_PER_CHUNK = 1 << 23

Case = tuple[NamedInput, ...]


class Cases:
    """Yields an input for each track. Files of many records are zipped; single inputs repeat."""

    def __init__(self, solver: Solver, arguments: Sequence[str], literal: bool) -> None:
        solver._program.check_arity(len(arguments))
        self._arguments, self._records = arguments, read_inputs(solver, arguments, literal)
        self._heads = [list(islice(each, 2)) for each in self._records]
        for argument, head in zip(arguments, self._heads, strict=True):
            if not head:
                raise InputError(f"{argument} holds no sequence")
        self.varying = [k for k, head in enumerate(self._heads) if len(head) > 1]
        self.many = bool(self.varying)

    def letters(self, case: Case) -> int:
        """The length of the inputs that do not repeat."""
        return sum(len(case[k].value) for k in self.varying)

    def __iter__(self) -> Iterator[Case]:
        case = [head[0] for head in self._heads]
        if not self.many:
            yield tuple(case)
        files = [chain(self._heads[k], self._records[k]) for k in self.varying]
        for done, records in enumerate(zip_longest(*files)):
            for k, record in zip(self.varying, records, strict=True):
                if record is None:
                    raise InputError(
                        f"{self._arguments[k]} ends after {done} records, but another file has "
                        "more; files of many records are taken in step"
                    )
                case[k] = record
            yield tuple(case)


@contextmanager
def naming(case: Sequence[NamedInput]) -> Iterator[None]:
    """Name the records in any error that their content causes."""
    try:
        yield
    except (InputError, EvaluationError) as error:
        if not case:
            raise
        raise type(error)(f"{', '.join(each.name for each in case)}: {error}") from None


def has_numbers(solver: Solver) -> bool:
    """Whether each score is one number, so that a batch can give them all."""
    program = solver._program
    algebra = program.main.algebra
    return not program.is_free(program.algebra_name) and bool(
        algebra.choice and algebra.type in NUMERIC
    )


def write_scores(solver: Solver, cases: Cases, as_json: bool) -> None:
    write, first = sys.stdout.write, True
    header = "\t".join([*(track.name for track in solver._program.recurrence.tracks), "score\n"])
    with progress("Scoring", None) as advance:
        for chunk in chunks(cases, cases.letters, _LETTERS_PER_CHUNK):
            for case, score in zip(chunk, _scores(solver, chunk), strict=True):
                names = [each.name for each in case]
                if as_json:
                    write(("[" if first else ",\n") + to_json({"names": names, "score": score}))
                else:
                    write(header * first + _line(names, [score]))
                first = False
            advance(len(chunk))
    write("]\n" * as_json)


def write_matrix(solver: Solver, records: list[NamedInput], as_json: bool) -> None:
    names = [each.name for each in records]
    with progress("Scoring", None):
        scores = solver.all_against_all(adp.Batch([each.value for each in records]))
    if as_json:
        print_json({"names": names, "scores": scores})
        return
    sys.stdout.write(_line(["", *names], []))
    sys.stdout.writelines(_line([n], row.tolist()) for n, row in zip(names, scores, strict=True))


def _line(names: list[str], scores: list[Any]) -> str:
    shown = ("none" if score is None or score != score else str(score) for score in scores)
    return "\t".join([*map(tsv_field, names), *shown]) + "\n"


def values(case: Case) -> list[Any]:
    return [each.value for each in case]


def _scores(solver: Solver, chunk: list[Case]) -> list[Any]:
    try:
        scores: list[Any] = mapped(solver, list(map(values, chunk))).score.tolist()
    except (InputError, EvaluationError):
        for case in chunk:
            with naming(case):
                solver(*values(case))
        for case in chunk:
            with naming(case):
                _ = solver(*values(case)).score
        raise
    return scores
