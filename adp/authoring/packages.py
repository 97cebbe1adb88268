"""Opens the packages that `adp build` writes.

Every package that was ever built calls `open_package`, so its name and place never change, and
it reads every earlier format. Only the manifest and the grammar's source are part of the format.
The names of kernels and of parsed declarations are hashes of all that they depend on. So a release
that cannot use them does not find them, and compiles the source instead.
"""

import json
import sys
from pathlib import Path
from typing import Any

from adp import cache
from adp.authoring.importing import GrammarModule
from adp.errors import InputError
from adp.language.loader import find_used, load_module, read_source
from adp.language.syntax import Name
from adp.model.options import Options
from adp.model.program import Grammar, Program
from adp.solving.solver import Solver

FORMAT = 1
MANIFEST = "manifest.json"
KERNELS = "kernels"

_FIELDS = {"format": int, "grammar": str, "uses": dict, "written": dict}


def read_manifest(folder: Path) -> dict[str, Any]:
    """Reads and checks a manifest. In it, `grammar` is the main file, `uses` gives the file that
    each `use` refers to, and `written` has a digest of each file that the build wrote."""
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
        newer = manifest["format"] > FORMAT
        whole = newer or all(isinstance(manifest[name], kind) for name, kind in _FIELDS.items())
    except (OSError, ValueError, TypeError, KeyError):
        whole = False
    if not whole:
        raise InputError(f"{folder / MANIFEST} is missing or damaged; run adp build again")
    if newer:
        raise InputError(
            f"{folder} has format {manifest['format']}, and this adp reads up to {FORMAT}; "
            "upgrade adp"
        )
    return manifest


def open_package(name: str) -> Solver:
    """The Solver of the package that is being imported. The package can then be called like it."""
    package = sys.modules[name]
    folder = Path(str(package.__file__)).absolute().parent
    manifest = read_manifest(folder)
    if folder / KERNELS not in cache.SHIPPED:
        cache.SHIPPED.append(folder / KERNELS)
    uses = {folder / user: copies for user, copies in manifest["uses"].items()}

    def find(used: Name, user: Path | None) -> Path:
        known = uses.get(user, {}).get(used.text)
        return folder / str(known) if known else find_used(used, user)

    main = folder / manifest["grammar"]
    solver = Solver(Program(Grammar(load_module(read_source(main), main, find)), Options(), {}))
    package.__class__ = GrammarModule
    return solver
