"""Where the files are that the release wrote. See write_fixtures.py."""

from importlib import import_module
from pathlib import Path

RELEASE = Path(__file__).with_name("release_0_1_0")


def imported(module, name):
    """What `from module import name` gives."""
    return getattr(import_module(module), name)
