"""Translates Cython to C in a child process, which is this file run as a script.

Cython takes longer to start than to translate a kernel, so a child stays for a while in case more
are wanted. It runs apart so that several can work at once, and so that its memory is given back.
"""

import atexit
import json
import os
import subprocess
import sys
from contextlib import suppress

_IDLE_SECONDS = 20

_idle: list["subprocess.Popen[str]"] = []


def warm_up(include: str, environment: dict[str, str]) -> None:
    """Starts a child ahead of any request, unless one is waiting."""
    if all(child.poll() is not None for child in _idle):
        _idle.append(_start(include, environment))


def translate(source: str, target: str, include: str, environment: dict[str, str]) -> str:
    """Writes `target`, or else returns what went wrong."""
    request = json.dumps([source, target, include])
    with suppress(IndexError):
        while True:
            if (said := _ask(_idle.pop(), request)) is not None:
                return said
    child = _start(include, environment)
    said = _ask(child, request)
    return f"it exited with {child.returncode}" if said is None else said


def _start(include: str, environment: dict[str, str]) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=environment,
        cwd=include,
    )


def _ask(child: "subprocess.Popen[str]", request: str) -> str | None:
    """None if the child has gone. Only one that has answered with no complaint is used again."""
    assert child.stdin and child.stdout
    said = None
    try:
        with suppress(BrokenPipeError, json.JSONDecodeError):
            print(request, file=child.stdin, flush=True)
            said = json.loads(child.stdout.readline())
    finally:
        if said == "":
            _idle.append(child)
        else:
            _stop(child)
    return said


def _stop(child: "subprocess.Popen[str]") -> None:
    with suppress(BrokenPipeError), child:
        child.kill()


@atexit.register
def _stop_all() -> None:
    while _idle:
        _stop(_idle.pop())


def _serve() -> None:
    import gc
    import select

    # Cython makes little garbage, and searching for it would take a quarter of the time.
    gc.disable()
    frozen = False
    with suppress(ImportError):
        # Importing this builds the lexer and the built-in types.
        import Cython.Compiler.ParseTreeTransforms  # noqa: F401
    while select.select([sys.stdin], [], [], _IDLE_SECONDS)[0] and (line := sys.stdin.readline()):
        print(json.dumps(_run_cython(*json.loads(line))), flush=True)
        gc.collect()
        if not frozen:
            gc.freeze()
            frozen = True


def _run_cython(source: str, target: str, include: str) -> str:
    import io
    import traceback
    from contextlib import redirect_stderr, redirect_stdout

    said = io.StringIO()
    try:
        with redirect_stderr(said), redirect_stdout(said):
            from Cython.Compiler import Main

            result = Main.compile(
                source,
                output_file=target,
                include_path=[os.path.dirname(source), include],
                compiler_directives={"emit_code_comments": False},
            )
    except Exception:
        return traceback.format_exc()
    return said.getvalue() or "it gave no reason" if result.num_errors else ""


os.register_at_fork(after_in_child=_idle.clear)

if __name__ == "__main__":
    _serve()
    os._exit(0)
