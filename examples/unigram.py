"""Split a text into words: a dict as a parameter."""

from pathlib import Path

import adp

TEXT = "thereisnospace"
SCORES = {"the": -3, "there": -5, "re": -8, "is": -3, "no": -4, "nos": -9, "pace": -7, "space": -6}

result = adp.load(Path(__file__).with_suffix(".adp"))(TEXT, score=SCORES, longest=5)

print(*(TEXT[start:end] for start, end in result.best.positions("word")))
