"""`adp fold`: the RNA structures with the most base pairs."""

from itertools import islice
from typing import Annotated, Any

import typer

from adp.cli import pairs
from adp.cli.options import First, JsonLines, Literal, Output
from adp.cli.output import print_json
from adp.io import format_fasta, read_argument
from adp.io.arguments import LITERAL_NAME
from adp.pairwise.everyday import fold

Weight = Annotated[
    float | None, typer.Option(help="This pair's weight. Once one is set, the rest are 3, 2, 1.")
]


def command(
    rna: First,
    min_loop: Annotated[int, typer.Option(help="The fewest bases that a pair encloses.")] = 3,
    wobble: Annotated[bool, typer.Option(help="Allow G-U pairs.")] = True,
    gc: Weight = None,
    au: Weight = None,
    gu: Weight = None,
    count: Annotated[bool, typer.Option("--count", help="Count the optimal structures.")] = False,
    every: Annotated[bool, typer.Option("--all", help="Print every optimal structure.")] = False,
    limit: Annotated[int | None, typer.Option(min=1, help="Print up to this many of them.")] = None,
    shape: Annotated[bool, typer.Option("--shape", help="Add each structure's shape.")] = False,
    literal: Literal = False,
    as_json: JsonLines = False,
    output: Output = "-",
) -> None:
    """Fold each sequence of RNA, and print it in dot-bracket notation with its score."""
    weights = {name: w for name, w in (("gc", gc), ("au", au), ("gu", gu)) if w is not None}
    several = every or limit is not None
    with pairs.printing(output, [rna], "Folding") as advance:
        for record in read_argument(rna, literal=literal):
            with pairs.naming(record):
                result = fold(record.sequence, min_loop, wobble=wobble, **weights)
                best = result.best
            assert best is not None
            solutions = islice(result.optimal, limit) if several else [best]
            facts: dict[str, Any] = {"score": best.score}
            facts |= {"count": result.count} if count else {}
            if as_json:
                facts |= {"structure": best.structure} | ({"shape": best.shape} if shape else {})
                facts |= {"structures": [each.structure for each in solutions]} if several else {}
                print_json({"name": record.name, "sequence": record.sequence, **facts})
            else:
                if record.name != LITERAL_NAME:
                    print(format_fasta(record.name, ""), end="")
                print(record.sequence)
                note = f"{best.score}, count {result.count}" if count else best.score
                for each in solutions:
                    print(f"{each.structure} ({note})", *[each.shape] if shape else [])
            advance(1)
