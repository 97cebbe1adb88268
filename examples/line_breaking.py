"""Set a paragraph with an even right edge: regions, and guards on them."""

from pathlib import Path

import adp

PARAGRAPH = """A greedy typesetter fills each line as far as it can and so may leave a short one
before an uncharacteristically long word while a thoughtful one looks ahead"""
WORDS = PARAGRAPH.split()

paragraph = adp.load(Path(__file__).with_suffix(".adp"))
best = paragraph([len(word) for word in WORDS], width=30).best

for start, end in [*best.positions("full_line"), *best.positions("last_line")]:
    print(" ".join(WORDS[start:end]))
print(f"raggedness {best.score}")
