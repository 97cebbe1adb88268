"""`adp msa`: align many sequences, or compare an alignment with a reference."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from typing import Annotated, Any

import typer

from adp import msa
from adp.cli.options import Output
from adp.cli.output import print_json, progress
from adp.errors import InputError
from adp.io import Record, atomic_write
from adp.io.alignments import expand_a3m
from adp.io.sequences import open_sequences
from adp.msa.formats import FORMATS, check_names, format_for
from adp.msa.methods import METHODS
from adp.msa.task import Progress


def _scoring_option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Scoring", show_default=False)


def command(
    source: Annotated[
        str, typer.Argument(metavar="IN", help="A file of sequences, or - for standard input.")
    ],
    output: Output = "-",
    method: Annotated[
        str, typer.Option("--method", "-m", help=f"One of auto, {', '.join(METHODS)}.")
    ] = "auto",
    form: Annotated[
        str | None,
        typer.Option("--format", help=f"One of {', '.join(FORMATS)}; by default, as OUT ends."),
    ] = None,
    tree: Annotated[
        str | None, typer.Option(help="The guide tree: upgma, nj, or a Newick file.")
    ] = None,
    tree_output: Annotated[
        str | None, typer.Option(help="Write the tree that was used or found to this Newick file.")
    ] = None,
    alphabet: Annotated[
        str | None, typer.Option(help="DNA, RNA, protein or text; by default, told by the letters.")
    ] = None,
    count: Annotated[
        bool, typer.Option("--count", help="With an exact method: print how many are optimal.")
    ] = False,
    reference: Annotated[
        str | None,
        typer.Option("--compare", help="Print SP and TC against this reference alignment."),
    ] = None,
    memory: Annotated[str | None, typer.Option(help="The memory budget, such as 2G.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="The time budget, in seconds.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Give the results as JSON.")] = False,
    matrix: Annotated[str | None, _scoring_option("A matrix's name or file.")] = None,
    match: Annotated[float | None, _scoring_option("The score of equal letters.")] = None,
    mismatch: Annotated[float | None, _scoring_option("The score of unequal letters.")] = None,
    gap_open: Annotated[float | None, _scoring_option("The score of a gap's first letter.")] = None,
    gap_extend: Annotated[float | None, _scoring_option("The score of each further one.")] = None,
    unit_costs: Annotated[
        bool, _scoring_option("Score -1 for each mismatch or gap.", "--unit-costs")
    ] = False,
    free_end_gaps: Annotated[bool, _scoring_option("End gaps score 0.", "--free-end-gaps")] = False,
    quasi_natural: Annotated[
        bool, _scoring_option("A gap opens anew after a column of two gaps.", "--quasi-natural")
    ] = False,
) -> None:
    """Align the sequences of IN, keeping their names and order.

    With --compare and no other request, an IN that is already aligned is compared as it stands.
    """
    form = format_for(output, form)
    _check_outputs([output, tree_output], [tree, reference, matrix], source)
    scores = {"match": match, "mismatch": mismatch, "gap_open": gap_open, "gap_extend": gap_extend}
    flags = {"matrix": matrix, "free_end_gaps": free_end_gaps, "quasi_natural": quasi_natural}
    scoring = _scoring(unit_costs, scores, flags)
    records = _records(source, alphabet)
    check_names([record.name for record in records], form)
    truth = None if reference is None else msa.MultipleAlignment.read(reference)
    options = {"scoring": scoring, "tree": tree, "alphabet": alphabet}
    is_plain = method == "auto" and output == "-" and not (count or any(options.values()))
    alignment: msa.MultipleAlignment | None
    if truth and is_plain and len({len(record.sequence) for record in records}) == 1:
        alignment, facts = msa.MultipleAlignment.from_rows(records), dict[str, Any]()
    else:
        limits = {"memory": memory, "time_limit": time_limit}
        alignment, facts = _aligned(records, method, count, {**options, **limits})
    if alignment is None:
        if output != "-" or tree_output is not None or truth or not (as_json or count):
            raise InputError("every alignment has a forbidden step, so there is none to write")
        _print_facts({"rows": None}, facts, as_json)
        return
    if tree_output is not None and alignment.tree is None:
        raise InputError("this method makes no tree, so there is none for --tree-output")
    if output != "-" or not (as_json or count or truth):
        alignment.write(output, form)
    if tree_output is not None and alignment.tree is not None:
        with atomic_write(tree_output) as file:
            print(alignment.tree.newick(), file=file)
    if truth:
        facts |= asdict(msa.compare(alignment, truth))
    if as_json or count or truth:
        _print_facts(_described(alignment), facts, as_json)


def _print_facts(described: dict[str, Any], facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(described | facts)
        return
    for name, value in facts.items():
        print(f"{name}\t{round(value, 4) if name in ('sp', 'tc') else value}")


def _aligned(
    records: list[Record], method: str, count: bool, options: dict[str, Any]
) -> tuple[msa.MultipleAlignment | None, dict[str, Any]]:
    """The alignment, and what an exact method proves about it."""
    with _stages() as report:
        if not count and not (method in METHODS and METHODS[method].is_exact):
            return msa.align(records, method, progress=report, **options), {}
        method = "astar" if method == "auto" else method
        found = msa.optimum(records, method, progress=report, **options)
        return found.best, {"score": found.score} | ({"count": found.count} if count else {})


def _records(source: str, alphabet: str | None) -> list[Record]:
    records, are_sequences = open_sequences(source, keep_gaps=True, bare=alphabet != "text")
    if are_sequences:
        rows = list(records)
        # With no gap and no such ending, small letters may be the masking of unaligned sequences.
        if source.endswith((".a2m", ".a3m")) or any("-" in row.sequence for row in rows):
            rows = expand_a3m(rows)
        return [replace(row, sequence=row.sequence.upper()) for row in rows]
    if alphabet != "text":
        raise InputError(
            f"{source} holds no sequences; give FASTA, or --alphabet text to align its lines"
        )
    lines = next(records).sequence.splitlines()
    return [Record(f"line{number}", line) for number, line in enumerate(lines, 1)]


def _scoring(unit_costs: bool, scores: dict[str, Any], flags: dict[str, Any]) -> msa.Scoring | None:
    given = {name: value for name, value in scores.items() if value is not None}
    given |= {name: value for name, value in flags.items() if value}
    if unit_costs:
        return replace(msa.UNIT_COSTS, **given)
    return msa.Scoring(**given) if given else None


def _check_outputs(outputs: list[str | None], inputs: list[str | None], source: str) -> None:
    """Checks the output paths before the work. Only the first output may overwrite `source`."""
    taken = [os.path.realpath(path) for path in inputs if path and os.path.isfile(path)]
    for path in outputs:
        if path not in (None, "-"):
            target = os.path.realpath(os.path.expanduser(str(path)))
            if target in taken and (os.path.isfile(target) or not os.path.exists(target)):
                raise InputError(f"the output {path!r} is also another of this command's files")
            if os.path.isdir(target) or not os.path.isdir(os.path.dirname(target)):
                reason = "it is a folder" if os.path.isdir(target) else "its folder does not exist"
                raise InputError(f"cannot write {path!r}: {reason}")
            taken.append(target)
        taken.append(os.path.realpath(source))


def _described(alignment: msa.MultipleAlignment) -> dict[str, Any]:
    return {
        "method": alignment.method,
        "alphabet": alignment.alphabet,
        "names": alignment.names,
        "rows": alignment.rows,
        "tree": alignment.tree and alignment.tree.newick(),
    }


@contextmanager
def _stages() -> Iterator[Progress]:
    """A progress report that shows one bar for each stage in turn."""
    advance: Callable[[int], None]

    def report(stage: str, done: int, total: int) -> None:
        nonlocal advance
        if done:
            advance(1)
        else:
            bars.close()
            advance = bars.enter_context(progress(stage, total))

    with ExitStack() as bars:
        advance = bars.enter_context(progress("Aligning", None))
        yield report
