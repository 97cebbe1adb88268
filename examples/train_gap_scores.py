"""Learn gap scores from trusted alignments, by the gradient of their likelihood.

An alignment has the probability exp(score) / Z. The slope of its logarithm in a gap score is how
often the trusted alignment uses that score, less how often the whole ensemble does.
"""

import re

from adp.grammars import global_affine

TRUSTED = [
    ("GATTACAGGCTA", "GATT----GCTA"),
    ("CCGTA---TGCA", "CCGTAGGATGCA"),
    ("TTGACCATGA", "TTGTCCTTGA"),
    ("ACGTTGCAATC", "ACG---CAATC"),
]
ROUNDS, RATE = 30, 0.05

runs = [len(run) for rows in TRUSTED for row in rows for run in re.findall("-+", row)]
used = {"gap_open": len(runs), "gap_extend": sum(runs) - len(runs)}
scores = {"gap_open": -2.0, "gap_extend": -2.0}

for _ in range(ROUNDS):
    aligner = global_affine.bind(match=1, mismatch=-1, **scores)
    expected = [
        aligner(x.replace("-", ""), y.replace("-", "")).ensemble(temperature=1).gradient()
        for x, y in TRUSTED
    ]
    for name in scores:
        slope = used[name] - sum(each[name] for each in expected)
        scores[name] = min(0.0, scores[name] + RATE * slope)

for name, score in scores.items():
    times = sum(each[name] for each in expected)
    print(f"{name} {score:.1f}: used {used[name]} times, and expected {times:.1f} times")
