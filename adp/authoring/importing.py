"""Makes `import my_problem` load `my_problem.adp`."""

import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any


class GrammarModule(ModuleType):
    """Stands for its `solver`: call it, or use the Solver's methods."""

    def __call__(self, /, *inputs: Any, **parameters: Any) -> Any:
        return self.solver(*inputs, **parameters)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(vars(self).get("solver"), name):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(self.solver, name)


class _GrammarImporter(MetaPathFinder, Loader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        for folder in sys.path if path is None else path:
            file = Path(str(folder), f"{fullname.rpartition('.')[2]}.adp")
            if file.is_file():
                return spec_from_file_location(fullname, file.absolute(), loader=self)
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return GrammarModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        from adp.solving.solver import load

        file = Path(str(module.__file__))
        names = dict.fromkeys(("solver", file.stem), load(file))
        vars(module).update(names, __all__=list(names))


_IMPORTER = _GrammarImporter()


def install_import_hook() -> None:
    """Let `import` find `.adp` files on `sys.path` and in packages. Python modules come first.

    The module can be called like its Solver, which is its `solver` and also has the file's name.
    """
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.append(_IMPORTER)
