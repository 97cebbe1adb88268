"""Alignment by consistent pair-HMM posteriors, after ProbCons (Do and colleagues 2005).

For k sequences of length n, the posteriors take O(k²n²) time and consistency about O(k³n).
"""

from itertools import combinations, pairwise

import numpy as np

from adp.errors import InputError
from adp.msa.consistency.library import BYTES_AN_ENTRY, Entries, Library
from adp.msa.family import Array
from adp.msa.grammars import solve
from adp.msa.guide_trees.guides import guide_tree, matrix_distance_function
from adp.msa.progressive.anchors import score_anchors
from adp.msa.progressive.models import GAP_RESISTANCE, OCCUPANCY, log_odds_model
from adp.msa.task import MethodResult, Task

_GAPS = {"open_short": -4.0, "extend_short": -0.5, "open_long": -7.5, "extend_long": -0.016}
_INVERSE_TEMPERATURE = 0.9
_LEAST_POSTERIOR = 0.01
_CERTAIN = 80.0
"""The log odds of an anchor, which outweigh any gap on the way to it."""
_CONSISTENCY_ROUNDS = 2
_BYTES_A_CELL = 128


def posterior(task: Task) -> MethodResult:
    """Maximises the expected number of correct pairs, after the consistency transformation."""
    if task.family.alphabet == "text":
        raise InputError("the method 'posterior' needs proteins or nucleotides; use 'iterative'")
    lengths = task.family.lengths
    pairs = pair_posteriors(task)
    distances = np.zeros((len(lengths), len(lengths)))
    for (p, q), (_, _, chances) in pairs.items():
        expected_accuracy = chances @ chances / max(1, np.sqrt(lengths[p] * lengths[q]))
        distances[p, q] = distances[q, p] = max(0, 1 - expected_accuracy)
    tree = guide_tree(task, matrix_distance_function(distances))
    library, weights = Library.of(lengths, pairs), tree.weights()
    for _ in range(_CONSISTENCY_ROUNDS if len(lengths) > 2 else 0):
        library = library.consistent(task, weights, by_minimum=False, cutoff=_LEAST_POSTERIOR)
    return library.aligned(task, tree, weights, rounds=1).layout(), tree


def pair_posteriors(task: Task) -> dict[tuple[int, int], Entries]:
    """For each two sequences, the pairs of residues with some chance of being aligned."""
    model = log_odds_model(task.family)
    form = _INVERSE_TEMPERATURE * model.form
    form[OCCUPANCY, OCCUPANCY] = (
        0  # Only a best path needs a bonus to grow; a sum of paths does not.
    )
    features = list(map(model.features, task.family.codes))
    gap_bonuses = [
        np.convolve(np.append(1 - each[:, GAP_RESISTANCE], 0), [1.15, 1.15]) for each in features
    ]
    present = task.family.lengths.nonzero()[0].tolist()
    pairs, size = {}, 0
    for p, q in task.track("Posteriors", list(combinations(present, 2))):
        task.budget.check(size + _BYTES_A_CELL * len(features[p]) * len(features[q]))
        scores = features[p] @ form @ features[q].T
        pairs[p, q] = _likely_pairs(scores, gap_bonuses[p], gap_bonuses[q])
        size += BYTES_AN_ENTRY * len(pairs[p, q][0])
    return pairs


def _likely_pairs(scores: Array, gap_bonus_x: Array, gap_bonus_y: Array) -> Entries:
    """The pairs with a notable posterior. The parts between anchors are computed independently."""
    anchors, parts = score_anchors(scores), []
    scores[anchors[:, 0], anchors[:, 1]] = _CERTAIN
    corners = [(0, 0), *anchors.tolist(), (len(scores) - 1, scores.shape[1] - 1)]
    for number, ((top, left), (bottom, right)) in enumerate(pairwise(corners)):
        own = scores[top : bottom + 1, left : right + 1]
        gaps = {
            "gap_bonus_x": gap_bonus_x[top : bottom + 2],
            "gap_bonus_y": gap_bonus_y[left : right + 2],
            **_GAPS,
        }
        chances = solve("pair_hmm", own, **gaps).ensemble(1.0).marginals("replace")
        if number:
            chances[0, 0] = 0
        places = np.flatnonzero(chances > _LEAST_POSTERIOR)
        i, j = np.divmod(places.astype(np.int32), chances.shape[1])
        parts.append((i + top, j + left, chances.ravel()[places].astype(np.float32)))
    i, j, chances = map(np.concatenate, zip(*parts, strict=True))
    return i, j, chances
