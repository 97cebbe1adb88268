"""Every name that a program, a pickle or a built package of the release imports is still there."""

from tests.compatibility.fixtures import RELEASE, imported

LINES = [line.split() for line in (RELEASE / "import_paths.txt").read_text().splitlines()]


def test_every_path_still_imports():
    missing = []
    for module, name, *_ in LINES:
        try:
            imported(module, name)
        except (ImportError, AttributeError) as error:
            missing.append(f"{module}.{name}: {error}")
    assert LINES and not missing


def test_a_defining_module_gives_the_same_object_as_the_public_package():
    """A copy in its place would break `isinstance` and `except`."""
    public = [line for line in LINES if len(line) == 3]
    different = [
        f"{module}.{name}"
        for module, name, package in public
        if imported(module, name) is not imported(package, name)
    ]
    assert public and not different
