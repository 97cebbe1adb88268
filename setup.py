"""Maps the three outer folders into the package and builds the hand-written Cython modules."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

OUTER_FOLDERS = {"adp.codegen": "codegen", "adp.grammars": "grammars", "adp.algebras": "algebras"}


def extensions() -> list[Extension]:
    modules = [
        Extension(
            ".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=["-O3", "-g0"]
        )
        for path in sorted(Path("adp").rglob("*.pyx"))
    ]
    return cythonize(modules, build_dir="build/cython", language_level=3)


setup(
    packages=[
        *find_packages(include=["adp", "adp.*"]),
        *OUTER_FOLDERS,
        *(f"adp.codegen.{name}" for name in find_packages("codegen")),
    ],
    package_dir={"adp": "adp", **OUTER_FOLDERS},
    package_data={"": ["*.adp", "*.lark", "*.h", "*.pxi", "*.pyi", "py.typed"]},
    ext_modules=extensions(),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
