"""Maps the three outer folders into the package, and builds its modules and the wheel's kernels."""

import compileall
import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

FOLDERS = {
    "adp": "adp",
    "adp.codegen": "codegen",
    "adp.grammars": "grammars",
    "adp.algebras": "algebras",
}
INCLUDE = "codegen/include"


class BuildModules(build_ext):
    def run(self):
        from Cython.Build import cythonize

        self.parallel = os.cpu_count()
        translated = cythonize(
            self.extensions,
            build_dir="build/cython",
            include_path=[INCLUDE],
            language_level=3,
            nthreads=self.parallel,
        )
        for extension, done in zip(self.extensions, translated, strict=True):
            vars(extension).update(vars(done))
        super().run()
        if self.editable_mode:
            # As pip does for any other install. Where Python may not keep byte code, compiling
            # it on each start would double the time of a short run.
            for folder in FOLDERS.values():
                compileall.compile_dir(folder, quiet=1)
        elif "bdist_wheel" in self.distribution.commands:
            self.prebuild_kernels()

    def prebuild_kernels(self):
        """The package that was just built makes its own kernels for align, distance and fold."""
        library = Path(self.build_lib).absolute()
        shutil.rmtree(library / "adp" / "prebuilt", ignore_errors=True)
        paths = filter(None, [str(library), os.environ.get("PYTHONPATH")])
        environment = {
            "ADP_CACHE": str(Path(self.build_temp, "cache").absolute()),
            **os.environ,
            "PYTHONPATH": os.pathsep.join(paths),
        }
        command = [sys.executable, "-B", "-m", "adp.authoring.ahead"]
        subprocess.run(command, cwd=library, env=environment, check=True)


setup(
    packages=[
        name
        for package, folder in FOLDERS.items()
        for name in (package, *(f"{package}.{inner}" for inner in find_packages(folder)))
    ],
    package_dir=FOLDERS,
    package_data={"": ["*.adp", "*.lark", "*.pyi", "py.typed"], "adp.codegen": ["include/*"]},
    include_package_data=False,
    ext_modules=[
        Extension(
            ".".join((package, *path.relative_to(folder).with_suffix("").parts)),
            [str(path)],
            include_dirs=[str(path.parent), INCLUDE],
            extra_compile_args=[
                "-O3",
                *["-g0"] * ("-g" not in os.environ.get("CFLAGS", "").split()),
            ],
        )
        for package, folder in FOLDERS.items()
        for path in sorted(Path(folder).rglob("*.pyx"))
    ],
    cmdclass={"build_ext": BuildModules},
)
