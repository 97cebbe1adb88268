"""Tell when a casino uses its loaded die: Viterbi and forward from one grammar."""

import math
from pathlib import Path

import adp

ROLLS = "3152416234666626666631425312"

casino = adp.load(Path(__file__).with_suffix(".adp")).bind(
    initial=[0.5, 0.5],
    transition=[[0.95, 0.05], [0.1, 0.9]],
    emission=[[1 / 6] * 6, [0.1] * 5 + [0.5]],
)
faces = [int(roll) - 1 for roll in ROLLS]
likeliest = casino(faces).best
all_paths = casino.using(algebra="forward")(faces).score

print(ROLLS)
print(likeliest.states.replace("0", ".").replace("1", "L"))
print(f"log probability: {likeliest.score:.3f} on this path, {math.log(all_paths):.3f} on all")
