"""`adp run`: solve inputs with a grammar."""

import sys
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated, Any

import typer

from adp.cli import batches
from adp.cli.grammar_arguments import GrammarArgument, ParameterOption, read_inputs, solver_for
from adp.cli.mapping import solved
from adp.cli.options import Json
from adp.cli.output import progress
from adp.cli.questions import Questions, lines, write_json
from adp.errors import InputError
from adp.io import tsv_field
from adp.solving.solver import Solver

_SOLUTIONS, _ANSWERS, _ENSEMBLE, _ENGINE = "Solutions", "Other answers", "Ensemble", "Engine"


def _option(name: str, panel: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel, metavar=metavar, show_default=False)


def command(
    grammar: GrammarArgument,
    inputs: Annotated[
        list[str] | None,
        typer.Argument(help="For each track: a file, - for standard input, or the input itself."),
    ] = None,
    parameters: ParameterOption = None,
    algebra: Annotated[str | None, typer.Option(help="The algebra; by default the first.")] = None,
    literal: Annotated[bool, typer.Option("--literal", help="No input names a file.")] = False,
    all_against_all: Annotated[
        bool, typer.Option("--all-against-all", help="Score every pair of one file's records.")
    ] = False,
    as_json: Json = False,
    score_only: Annotated[bool, _option("--score-only", _SOLUTIONS, "Print no solution.")] = False,
    best: Annotated[bool, _option("--best", _SOLUTIONS, "Print one for each record too.")] = False,
    every: Annotated[bool, _option("--all", _SOLUTIONS, "Every optimal solution.")] = False,
    index: Annotated[
        str | None, _option("--index", _SOLUTIONS, "Optimal ones by rank: 10**20, -1, 5:9.", "I")
    ] = None,
    top: Annotated[int | None, _option("--top", _SOLUTIONS, "The K best.", "K")] = None,
    within: Annotated[
        float | None, _option("--within", _SOLUTIONS, "All at most D from the optimum.", "D")
    ] = None,
    sample: Annotated[
        int | None,
        _option("--sample", _SOLUTIONS, "Draw N optimal ones, or N from the ensemble.", "N"),
    ] = None,
    seed: Annotated[int | None, _option("--seed", _SOLUTIONS, "Seeds --sample.", "S")] = None,
    count: Annotated[bool, _option("--count", _ANSWERS, "How many solutions are optimal.")] = False,
    total: Annotated[bool, _option("--total", _ANSWERS, "How many candidates exist.")] = False,
    evaluate: Annotated[
        list[str] | None,
        _option("--evaluate", _ANSWERS, "An algebra or a product: 'score * count'.", "PRODUCT"),
    ] = None,
    table: Annotated[
        list[str] | None, _option("--table", _ANSWERS, "A nonterminal's table.", "NAME")
    ] = None,
    through: Annotated[
        list[str] | None,
        _option("--through", _ANSWERS, "The best score through each cell.", "NAME"),
    ] = None,
    additional_cost: Annotated[
        list[str] | None,
        _option("--additional-cost", _ANSWERS, "How far that is from the optimum.", "NAME"),
    ] = None,
    ensemble: Annotated[
        bool, _option("--ensemble", _ENSEMBLE, "The log partition function.")
    ] = False,
    temperature: Annotated[
        float | None, _option("--temperature", _ENSEMBLE, "Its temperature; by default 1.", "T")
    ] = None,
    marginals: Annotated[
        list[str] | None,
        _option("--marginals", _ENSEMBLE, "Where a function is applied, how likely.", "FUNCTION"),
    ] = None,
    cutoff: Annotated[
        float, _option("--cutoff", _ENSEMBLE, "The least of those in text; by default 0.001.", "P")
    ] = 0.001,
    gradient: Annotated[
        bool, _option("--gradient", _ENSEMBLE, "The derivative of log_z by parameters and floats.")
    ] = False,
    engine: Annotated[str | None, _option("--engine", _ENGINE, "compiled or reference.")] = None,
    schedule: Annotated[
        str | None, _option("--schedule", _ENGINE, "Force a kind of kernel, such as scalar.")
    ] = None,
    threads: Annotated[int | None, _option("--threads", _ENGINE, "How many to use.", "N")] = None,
    memory: Annotated[
        str | None, _option("--memory", _ENGINE, "The budget, such as 2G.", "SIZE")
    ] = None,
    band: Annotated[
        int | None, _option("--band", _ENGINE, "Keep within K of the diagonal.", "K")
    ] = None,
    alphabet: Annotated[
        str | None, _option("--alphabet", _ENGINE, "Read letters as DNA, RNA, protein or text.")
    ] = None,
) -> None:
    """Solve INPUTS with GRAMMAR, and print the score and one optimal solution.

    A file of many records gives a line of scores for each. Two such files are taken in step.
    """
    inputs = inputs or []
    asked = Questions(
        *(score_only, count, total, every, index, top, within, sample, seed, evaluate or ()),
        *(ensemble, temperature, marginals or (), gradient),
        *(table or (), through or (), additional_cost or ()),
    )
    options = {"engine": engine, "schedule": schedule, "threads": threads, "memory": memory}
    solver = solver_for(
        grammar, parameters, algebra=algebra, band=band, alphabet=alphabet, **options
    )
    scores_suffice = not best and asked in (Questions(), Questions(score_only=True))
    if all_against_all:
        if not scores_suffice or len(inputs) != 1 or len(solver._program.recurrence.tracks) != 2:
            raise InputError(
                "--all-against-all takes one file and a grammar with two tracks, and gives scores"
            )
        batches.write_matrix(solver, list(*read_inputs(solver, inputs, literal)), as_json)
        return
    cases = batches.Cases(solver, inputs, literal)
    if cases.many and scores_suffice and batches.has_numbers(solver):
        batches.write_scores(solver, cases, as_json)
    else:
        _write_answers(solver, cases, asked, as_json, cutoff)


def _write_answers(
    solver: Solver, cases: batches.Cases, asked: Questions, as_json: bool, cutoff: float
) -> None:
    def naming(case: batches.Case) -> AbstractContextManager[None]:
        return batches.naming(case if cases.many else ())

    write = sys.stdout.write
    with progress("Solving", None) if cases.many else nullcontext(lambda _: None) as advance:
        results = solved(solver, cases, batches.values, naming, asked.batched)
        for k, (case, result) in enumerate(results):
            names = [each.name for each in case]
            with naming(case):
                answers = asked.answers(result, None if as_json else cutoff)
            if as_json:
                write((",\n" if k else "[") * cases.many)
                write_json({"names": names, **answers} if cases.many else answers)
            else:
                write(("\n" * bool(k) + f"> {' '.join(map(tsv_field, names))}\n") * cases.many)
                sys.stdout.writelines(f"{line}\n" for line in lines(answers))
            advance(1)
    write(("]\n" if cases.many else "\n") * as_json)
