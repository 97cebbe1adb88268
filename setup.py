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
# Cython's support for memory views is compiled once, into this module, and not into every other.
SHARED = "adp._views"
FLAGS = ["-O3", "-fwrapv", *["-g0"] * ("-g" not in os.environ.get("CFLAGS", "").split())]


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
            shared_utility_qualified_name=SHARED,
        )
        by_name = {each.name: each for each in translated}
        for extension in self.extensions:
            vars(extension).update(vars(by_name[extension.name]))
        # The longest first, so that no core idles at the end.
        self.extensions.sort(key=lambda each: -os.path.getsize(each.sources[0]))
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


def modules():
    for package, folder in FOLDERS.items():
        for path in sorted(Path(folder).rglob("*.pyx")):
            name = ".".join((package, *path.relative_to(folder).with_suffix("").parts))
            folders = [str(path.parent), INCLUDE]
            yield Extension(name, [str(path)], include_dirs=folders, extra_compile_args=FLAGS)


setup(
    packages=[
        name
        for package, folder in FOLDERS.items()
        for name in (package, *(f"{package}.{inner}" for inner in find_packages(folder)))
    ],
    package_dir=FOLDERS,
    package_data={"": ["*.adp", "*.lark", "*.pyi", "py.typed"], "adp.codegen": ["include/*"]},
    include_package_data=False,
    ext_modules=[Extension(SHARED, [], extra_compile_args=FLAGS), *modules()],
    cmdclass={"build_ext": BuildModules},
)
