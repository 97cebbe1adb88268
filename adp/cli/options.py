"""The arguments and options that several verbs take, as annotations for Typer."""

from enum import StrEnum
from typing import Annotated

import typer


class Strand(StrEnum):
    FORWARD = "forward"
    REVERSE = "reverse"
    BOTH = "both"


First = Annotated[str, typer.Argument(help="A sequence file, - for standard input, or a sequence.")]
Second = Annotated[
    str | None, typer.Argument(help="The same. Without it, all pairs within X are compared.")
]
Texts = Annotated[
    list[str], typer.Argument(help="Sequence or text files, - for standard input, or the text.")
]
Literal = Annotated[bool, typer.Option("--literal", help="No argument names a file.")]
Paired = Annotated[
    bool, typer.Option("--paired", help="Compare record k of X with record k of Y alone.")
]
Strands = Annotated[Strand, typer.Option(help="Which strands to search.")]
KeepCase = Annotated[bool, typer.Option("--keep-case", help="Letter case counts.")]
IgnoreCase = Annotated[
    bool | None,
    typer.Option(
        "--ignore-case/--keep-case",
        "-i",
        help="By default, case counts in plain text but not in sequence files.",
        show_default=False,
    ),
]
Matrix = Annotated[str | None, typer.Option(help="A name such as BLOSUM62, or a file.")]
Match = Annotated[float | None, typer.Option(help="By default 2.")]
Mismatch = Annotated[float | None, typer.Option(help="By default -3.")]
Threads = Annotated[int | None, typer.Option(help="By default ADP_THREADS, or 1.")]
Output = Annotated[str, typer.Option("--output", "-o", help="Write to this file.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
JsonLines = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
JsonFormat = Annotated[bool, typer.Option("--json", help="The same as --format json.")]
