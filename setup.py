"""Maps the three outer folders into the package and builds the hand-written Cython modules."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

OUTER_FOLDERS = {"adp.codegen": "codegen", "adp.grammars": "grammars", "adp.algebras": "algebras"}


def extensions() -> list[Extension]:
    folders = {"adp": "adp", "adp.codegen": "codegen"}
    modules = [
        Extension(
            ".".join((package, *path.relative_to(folder).with_suffix("").parts)),
            [str(path)],
            include_dirs=[str(path.parent), "codegen/include"],
            extra_compile_args=["-O3", "-g0"],
        )
        for package, folder in folders.items()
        for path in sorted(Path(folder).rglob("*.pyx"))
    ]
    return cythonize(
        modules, build_dir="build/cython", include_path=["codegen/include"], language_level=3
    )


setup(
    packages=[
        *find_packages(include=["adp", "adp.*"]),
        *OUTER_FOLDERS,
        *(f"adp.codegen.{name}" for name in find_packages("codegen")),
    ],
    package_dir={"adp": "adp", **OUTER_FOLDERS},
    package_data={"": ["*.adp", "*.lark", "*.h", "*.pxi", "*.pxd", "*.pyi", "py.typed"]},
    ext_modules=extensions(),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
