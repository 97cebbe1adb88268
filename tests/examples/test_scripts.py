import math
import runpy
from itertools import product
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PRINTED = {
    "changepoint": "segments: 0..3 3..7 7..9\n",
    "tour": "length 21 through the cities 0 2 3 1\n",
    "tree_set": "The heaviest of 14 sets weighs 9.\n",
    "unigram": "there is no space\n",
    "cyk": "5 readings:\n-15.06 I ((saw the man) in the park) with a telescope\n",
    "hidden_markov": "..........LLLLLLLLLL........\n",
    "knapsack": "the best are worth 13:\nrope, tent, map\n",
    "line_breaking": "looks ahead\nraggedness 21\n",
    "matrix_chain": "42 orders takes 15125 multiplications:\n((M1 (M2 M3)) ((M4 M5) M6))\n",
    "time_warping": "distance 1.25\n0:0 1:0 2:1 3:2 4:2 5:3 6:4\n",
    "train_gap_scores": "gap_open -3.5: used 3 times, and expected 3.4 times\n",
    "word_diff": "the {+compiled+} solver fills",
}


@pytest.mark.parametrize("name", PRINTED)
def test_the_script_prints_its_answer(name, capsys):
    runpy.run_path(EXAMPLES / f"{name}.py")
    assert PRINTED[name] in capsys.readouterr().out


def test_viterbi_and_forward_equal_a_sum_over_paths():
    casino, faces = runpy.run_path(EXAMPLES / "hidden_markov.py")["casino"], [5, 0, 5, 5, 2]
    moves, emissions = [[0.95, 0.05], [0.1, 0.9]], [[1 / 6] * 6, [0.1] * 5 + [0.5]]
    every = [
        math.prod(
            (moves[path[k - 1]][state] if k else 0.5) * emissions[state][faces[k]]
            for k, state in enumerate(path)
        )
        for path in product((0, 1), repeat=len(faces))
    ]
    assert casino(faces).score == pytest.approx(math.log(max(every)))
    assert casino.using(algebra="forward")(faces).score == pytest.approx(sum(every))
