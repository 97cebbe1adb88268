"""Prints the requirements of the project and of the extras that its checks use."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = (project["optional-dependencies"][name] for name in ("plot", "dask", "test", "lint"))
for own in (project["dependencies"], *extras):
    print(*(each for each in own if not each.startswith("adp[")), sep="\n")
