"""Prints the requirements of the project and of the extras that its checks use.

With `--lowest`, it prints those of building and using adp, each pinned to its lowest version.
"""

import re
import sys
import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
project, lowest = settings["project"], "--lowest" in sys.argv
names = ("plot", "dask") if lowest else ("plot", "dask", "test", "lint")
extras = (project["optional-dependencies"][name] for name in names)
for own in (project["dependencies"], *extras):
    for each in own:
        if not each.startswith("adp["):
            print(re.sub(">=([^,]+).*", r"==\1", each) if lowest else each)
if lowest:
    print(*(each.replace(">=", "==") for each in settings["build-system"]["requires"]), sep="\n")
