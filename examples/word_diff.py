"""Show what changed between two sentences: alignment over tokens."""

from pathlib import Path

import adp

OLD = "the solver fills a table and then walks back through the table"
NEW = "the compiled solver fills one row at a time and then walks back"

diff = adp.load(Path(__file__).with_suffix(".adp"))

print(diff(OLD.split(), NEW.split()).best.marked.strip())
