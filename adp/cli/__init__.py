"""The command line. Each verb is a module in `verbs`, which is loaded only when that verb runs."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import Any

from adp import __version__, blas
from adp.errors import BuildError, Error, LimitError

VERBS = {
    "run": "Solve inputs with a grammar.",
    "check": "Search a grammar for ambiguity and for breaches of Bellman's principle.",
    "explain": "Show a grammar's tables, its cost and the kernel chosen for it.",
    "build": "Write a grammar as an installable Python package.",
    "list": "List the built-in grammars.",
    "align": "Align two sequences.",
    "distance": "Measure the distance between sequences.",
    "fold": "Fold RNA into the structure with the most base pairs.",
    "find": "Find a pattern in a text, with errors.",
    "index": "Build, save and query a suffix index.",
    "search": "Search a sequence database.",
    "genome": "Align whole genomes.",
    "msa": "Align many sequences.",
    "plot": "Draw a picture.",
}

BAD_INPUT, BAD_USAGE, PAST_LIMIT, BUILD_FAILED, INTERRUPTED, PIPE_CLOSED = 1, 2, 3, 4, 130, 141


def main() -> None:
    """Run the verb that the process's arguments name, and exit with its code."""
    sys.set_int_max_str_digits(0)
    blas.start_no_threads()
    # Garbage collection during imports and on exit would slow a short run, so both are avoided.
    gc.set_threshold(100_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    try:
        code = _dispatch(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes again as it exits, so give it somewhere quiet to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = PIPE_CLOSED
    except KeyboardInterrupt:
        code = INTERRUPTED
    except MemoryError:
        print("adp: error: the machine ran out of memory", file=sys.stderr)
        code = PAST_LIMIT
    except (Error, OSError) as error:
        print(f"adp: error: {error}", file=sys.stderr)
        codes: dict[type, int] = {LimitError: PAST_LIMIT, BuildError: BUILD_FAILED}
        code = codes.get(type(error), BAD_INPUT)
    gc.freeze()
    sys.exit(code)


def _dispatch(arguments: list[str]) -> int:
    verb = arguments[0] if arguments else "--help"
    if verb == "--version":
        print(f"adp {__version__}")
        return 0
    if verb in ("--help", "-h"):
        print("Usage: adp VERB [ARGUMENTS]...   (adp VERB --help describes one)\n")
        print("\n".join(f"  {name:<9} {summary}" for name, summary in VERBS.items()))
        return 0
    if verb not in VERBS:
        from adp.suggestions import unknown

        print(f"adp: error: {unknown('verb', verb, VERBS)}", file=sys.stderr)
        return BAD_USAGE
    return _run_verb(verb, arguments[1:])


def _run_verb(verb: str, arguments: list[str]) -> int:
    import typer

    app = import_module(f"adp.cli.verbs.{verb}").command
    if not isinstance(app, typer.Typer):
        function, app = app, typer.Typer(add_completion=False)
        app.command()(function)
    try:
        typer.main.get_command(app).main(
            arguments, prog_name=f"adp {verb}", help_option_names=["--help", "-h"]
        )
    except SystemExit as stop:
        # Click turns a closed pipe into a plain failure.
        if isinstance(stop.__context__, BrokenPipeError):
            raise stop.__context__ from None
        return int(stop.code or 0)
    return 0


def _show_warning(message: Warning | str, *_where: Any, **_more: Any) -> None:
    print(f"adp: warning: {message}", file=sys.stderr)
