"""`adp distance`: the edit distance of sequences, or one of its relatives."""

from typing import Annotated, Any

import typer

from adp.cli import pairs
from adp.cli.options import First, JsonLines, Literal, Output, Paired, Second
from adp.cli.output import print_json
from adp.io import load_matrix, tsv_field
from adp.pairwise.everyday import METRICS, distance

Cost = Annotated[float | None, typer.Option(help="Its cost; 1 by default.")]


def command(
    x: First,
    y: Second = None,
    metric: Annotated[str, typer.Option(help=f"One of {', '.join(METRICS)}.")] = "levenshtein",
    substitution: Cost = None,
    insertion: Cost = None,
    deletion: Cost = None,
    transposition: Cost = None,
    matrix: Annotated[str | None, typer.Option(help="A file of substitution costs.")] = None,
    max_distance: Annotated[
        float | None, typer.Option(min=0, help="Print no pair that is further apart.")
    ] = None,
    paired: Paired = False,
    keep_case: Annotated[
        bool, typer.Option("--keep-case", help="Letter case counts in sequence files too.")
    ] = False,
    literal: Literal = False,
    as_json: JsonLines = False,
    output: Output = "-",
) -> None:
    """Print the distance of X and Y, or a table with a row for each pair of their records."""
    options: dict[str, Any] = {
        "substitution": substitution,
        "insertion": insertion,
        "deletion": deletion,
        "transposition": transposition,
        "max_distance": max_distance,
        "matrix": None if matrix is None else load_matrix(matrix),
    }
    compared = pairs.read_pairs(x, y, paired, literal, keep_case)
    header = "x\ty\tdistance\n"
    with pairs.printing(output, [x, y, matrix], "Comparing") as advance:
        for second, firsts in compared.groups:
            for first in firsts:
                with pairs.naming(first, second):
                    found = distance(first.sequence, second.sequence, metric, **options)
                if found is None:
                    continue
                if as_json:
                    names = {"x": first.name, "y": second.name}
                    print_json({**names, "metric": metric, "distance": found})
                elif compared.single:
                    print(found)
                else:
                    print(f"{header}{tsv_field(first.name)}\t{tsv_field(second.name)}\t{found}")
                    header = ""
            advance(len(firsts))
