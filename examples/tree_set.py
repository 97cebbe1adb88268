"""Choose nodes of a tree, of which none is another's parent: indexes that the data order."""

from pathlib import Path

import adp

# Node 2 is the root. Its children are 0 and 3, and those of 0 are 1 and 4.
TREE = {"child": [1, -1, 0, -1, -1], "sibling": [3, 4, -1, -1, -1], "root": 2}

result = adp.load(Path(__file__).with_suffix(".adp"))(weight=[6, 2, 4, 3, 2], **TREE)

print(f"The heaviest of {result.total} sets weighs {result.score}.")
