"""Rank the readings of a sentence: a context-free grammar over tokens."""

from pathlib import Path

import adp

SENTENCE = "I saw the man in the park with a telescope"

parse = adp.load(Path(__file__).with_suffix(".adp"))
result = parse(SENTENCE.split())

print(f"{result.total} readings:")
for reading in result.top(result.total):
    print(f"{reading.score:.2f} {reading.brackets}")
