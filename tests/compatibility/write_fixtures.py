"""Writes what a release lets its users store, as fixtures that every later version must open.

Run it with the release's own Python, from a folder outside any checkout:

    python write_fixtures.py FOLDER

A pickle of a built-in grammar holds the path at which adp is installed, so install the release at
a path that says nothing about the machine, such as /opt/adp. Never edit what this script wrote.
"""

import contextlib
import inspect
import io
import json
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from samples import INDEXES, SAMPLES, answers, genome_alignment, slow

import adp

GRAMMARS = Path(__file__).resolve().with_name("grammars")
PACKAGES = ("io", "msa", "pairwise", "plot", "search", "text")
# The installed command and every built package import these.
ENTRY_POINTS = [("adp.cli", "main"), ("adp.authoring.packages", "open_package")]


def write_indexes(folder):
    folder.mkdir()
    for name, (texts, options) in INDEXES.items():
        adp.text.SuffixArray(texts, **options).save(folder / f"{name}.idx")
    Path("genome.fa").write_text(">chr1\nACGTGATTACAnnGATTTACA\n>chr2\nTTGTAATC\n")
    command = ["index", "build", "genome.fa", "--wildcards", "N", "-o", folder / "command.idx"]
    subprocess.run([sys.executable, "-m", "adp", *command], check=True)


def write_package(folder):
    """The compiled modules are left out, since they suit one machine and can be built again."""
    for module in list(adp.build("edits.adp", folder).rglob("*.so")):
        module.unlink()


def write_pickles(folder):
    """Each object is pickled again after use, and that pickle is kept too if it holds more."""
    folder.mkdir()
    recorded = {}
    for name, sample in SAMPLES.items():
        value = sample.make()
        fresh = pickle.dumps(value, sample.protocol)
        given = answers(name, value)
        used = pickle.dumps(value, sample.protocol)
        (folder / f"{name}.pickle").write_bytes(fresh)
        if used != fresh:
            (folder / f"{name}.used.pickle").write_bytes(used)
        kind = type(pickle.loads(fresh))
        recorded[name] = {"class": [kind.__module__, kind.__qualname__], "answers": given}
    (folder / "answers.json").write_text(json.dumps(recorded, indent=1) + "\n")


def globals_named(content):
    """Those of adp that a pickle names."""
    found = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            if module.partition(".")[0] == "adp":
                found.add((module, name))
            return super().find_class(module, name)

    Reader(io.BytesIO(content)).load()
    return found


def figures():
    """Their pickles are large and open only in one version of Matplotlib, so none is kept."""
    aligned = slow(adp.aligner())("GATTACA", "GATCA")
    family = adp.msa.align(["VIEQLA", "VINLA", "VINQLA"])
    drawn = [aligned, aligned.best, aligned.ensemble(), family, family.tree]
    drawn += [genome_alignment(), adp.pairwise.parametric_polygons("AC", "CA")]
    yield from (each.plot() for each in drawn)
    yield adp.plot.dots("GATTACA", "GATCA", 2)
    yield from (draw("((..))") for draw in (adp.plot.arcs, adp.plot.circle, adp.plot.mountain))


def defining_module(package, name):
    """A constant or a type alias does not know its module, so its assignment is looked for."""
    value = getattr(package, name)
    if inspect.isclass(value) or inspect.isfunction(inspect.unwrap(value)):
        return value.__module__
    (path,) = (
        each
        for each in Path(package.__file__).parent.glob("*.py")
        if re.search(rf"^{name}\b.* = ", each.read_text(), re.MULTILINE)
    )
    return f"{package.__name__}.{path.stem}"


def write_import_paths(path, pickles):
    """A line has a module and a name, then the public package that has the same object, if any."""
    named = {*ENTRY_POINTS, ("adp", "__version__")}
    named |= {("adp", name) for name in (*PACKAGES, "algebras", "grammars")}
    named |= {("adp.grammars", name) for name in dir(adp.grammars)}
    for file in pickles.glob("*.pickle"):
        named |= globals_named(file.read_bytes())
    for figure in figures():
        named |= globals_named(pickle.dumps(figure))
    lines = {each: each for each in named}
    for package in (adp, *(import_module(f"adp.{name}") for name in PACKAGES)):
        for name in package.__all__:
            public, home = (package.__name__, name), (defining_module(package, name), name)
            lines |= {public: public, home: (*home, package.__name__)}
    path.write_text("".join(" ".join(line) + "\n" for line in sorted(lines.values())))


def main(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(GRAMMARS, scratch, dirs_exist_ok=True)
        write_pickles(folder / "pickles")
        write_import_paths(folder / "import_paths.txt", folder / "pickles")
        write_indexes(folder / "indexes")
        write_package(folder / "package")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
