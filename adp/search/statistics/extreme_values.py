"""The Gumbel distribution of the scores of local alignments between random sequences.

Without gaps, its parameters are computed. With gaps, they are fitted to 4,096 alignments of 1,000
by 1,000 letters, and cached on disk.
"""

import json
import math
from dataclasses import astuple, dataclass, replace

import numpy as np

import adp
from adp import blas, cache
from adp.errors import InputError
from adp.search._kernels import FORBIDDEN
from adp.search.packing import Floats, Ints, decode
from adp.search.scoring import Scoring
from adp.search.solvers import Aligners, best_path

# The simulation aligns each of _QUERIES random sequences with _TARGETS others.
_LENGTH, _QUERIES, _TARGETS, _TRACED = 1000, 64, 64, 4
# Random alignments that are longer than this on average grow with the sequences.
_LONGEST_LOCAL = _LENGTH // 3
_LARGEST_GRID = 1 << 22


@dataclass(frozen=True)
class Gumbel:
    """The distribution of the best local alignment score of two random sequences.

    Sequences of lengths m and n are expected to have `k * m * n * exp(-lambda_ * s)` local
    alignments that score s or more. An alignment that scores `lambda_ * s` nats spans `nats /
    entropy` letters on average. The variance of that length is `dispersion / nats` times the square
    of its mean.
    """

    lambda_: float
    k: float
    entropy: float
    dispersion: float

    def bit_score(self, score: float) -> float:
        """The score in a unit that is the same for every scoring scheme."""
        return (self.lambda_ * score - math.log(self.k)) / math.log(2)

    def evalue(self, score: float, m: float, n: float) -> float:
        """The expected number of random alignments with this score, with no edge correction."""
        return m * n * 2 ** -self.bit_score(score)

    def pvalue(self, score: float, m: float, n: float) -> float:
        """The probability that at least one random alignment has this score."""
        return -math.expm1(-self.evalue(score, m, n))

    def score_of(self, bits: float) -> int:
        """The least integer score that has this bit score."""
        return max(1, math.ceil((bits * math.log(2) + math.log(self.k)) / self.lambda_))

    def drop_of(self, bits: float) -> int:
        """The fall in score that loses this many bits, up to the largest X-drop that is safe."""
        return min(math.ceil(bits * math.log(2) / self.lambda_), -FORBIDDEN // 2)


def gumbel(scoring: Scoring, seed: int = 0) -> Gumbel:
    """The law of a scoring scheme. With gaps it is fitted once for each seed, and kept on disk."""
    law = scaled_gumbel(scoring, seed)
    return replace(law, lambda_=law.lambda_ * scoring.scale)


def scaled_gumbel(scoring: Scoring, seed: int = 0) -> Gumbel:
    if not scoring.gapped:
        return ungapped_gumbel(scoring)
    inputs = (scoring.standard.tolist(), scoring.frequencies.tolist(), scoring.gap_open)
    setup = (scoring.gap_extend, seed, _LENGTH, _QUERIES, _TARGETS, _TRACED, adp.__version__)
    name = f"gumbel_{cache.key(repr((inputs, setup)))}.json"
    if stored := cache.read(name):
        return Gumbel(*json.loads(stored))
    law = _fitted_gumbel(scoring, seed)
    cache.write(name, json.dumps(astuple(law)).encode())
    return law


@blas.one_thread()
def ungapped_gumbel(scoring: Scoring) -> Gumbel:
    """The parameters of Karlin and Altschul (1990)."""
    every_score, every_chance = score_distributions(scoring, *[scoring.frequencies[None]] * 2)
    occurs = every_chance[0] > 0
    # A forbidden pair ends an alignment, so it adds nothing to the entropy or to the series.
    allowed = occurs & (every_score != FORBIDDEN)
    scores, chances = every_score[allowed], every_chance[0, allowed]
    # At this lambda the best pair alone brings the sum to one, so the root is below it.
    above = -math.log(chances[-1]) / scores[-1]
    lambda_ = float(solve_lambdas(every_score[occurs], every_chance[:, occurs], above, steps=60)[0])
    nats = lambda_ * scores
    in_alignments = chances * np.exp(nats)
    entropy = float(in_alignments @ nats)
    dispersion = float(in_alignments @ (nats - entropy) ** 2) / entropy
    step = math.gcd(*scores.tolist())
    rate = lambda_ * step
    # Their series sums, over k, the mean of min(1, exp(lambda S_k)) / k. Weighted by
    # exp(lambda S / 2), the distributions of all S_k / k add up to one logarithm of a transform.
    size = 1 << int(160 / rate + 4 * np.abs(scores).max() / step).bit_length()
    if size > _LARGEST_GRID:
        raise InputError("the expected score is too near zero; lower the scores of mismatches")
    tilted = np.zeros(size)
    tilted[scores // step] = chances * np.exp(lambda_ * scores / 2)
    sums = np.fft.irfft(-np.log(1 - np.fft.rfft(tilted)))
    sigma = float(sums @ np.exp(-rate / 2 * np.abs(np.fft.fftfreq(size, 1 / size))))
    k = rate * math.exp(-2 * sigma) / (entropy * -math.expm1(-rate))
    return Gumbel(lambda_, k, entropy, dispersion)


@blas.one_thread()
def score_distributions(scoring: Scoring, first: Floats, second: Floats) -> tuple[Ints, Floats]:
    """The distinct scores, and the chance of each for every pair of letter frequencies."""
    scores, places = np.unique(scoring.standard, return_inverse=True)
    chances = np.zeros((len(first), len(scores)))
    for letter, row in enumerate(places.reshape(scoring.standard.shape)):
        chances += first[:, letter, None] * (second @ (row[:, None] == np.arange(len(scores))))
    return scores.astype(np.int64), chances


def solve_lambdas(scores: Ints, chances: Floats, ceiling: float, steps: int) -> Floats:
    """For each row, by bisection, the positive root of `sum(chances * exp(root * scores)) = 1`.

    It is the ceiling if the root is higher, and near zero if there is none.
    """
    roots = np.full(len(chances), ceiling)
    for step in range(1, steps + 1):
        lower = roots - ceiling / 2**step
        roots = np.where(
            (chances * np.expm1(lower[:, None] * scores)).sum(axis=1) > 0, lower, roots
        )
    return roots


def _fitted_gumbel(scoring: Scoring, seed: int) -> Gumbel:
    ungapped = ungapped_gumbel(scoring)
    scores, letters_per_unit = _simulate(scoring, seed)
    middle, mean_letters = float(scores.mean()), float(letters_per_unit.mean())
    pairs = scoring.standard[scoring.standard != FORBIDDEN]
    step = math.gcd(*pairs.tolist(), scoring.gap_open, scoring.gap_extend)
    slope, mode = _maximum_likelihood(scores, step)
    # This is the edge correction: an alignment cannot start within its own length of an end.
    effective_length = _LENGTH - mean_letters * middle
    lambda_ = min(slope - 2 * mean_letters / effective_length, ungapped.lambda_)
    k = math.exp(slope * (mode - middle) + lambda_ * middle) / effective_length**2
    dispersion = lambda_ * middle * float(letters_per_unit.var()) / mean_letters**2
    return Gumbel(lambda_, k, lambda_ / mean_letters, dispersion)


def _simulate(scoring: Scoring, seed: int) -> tuple[Ints, Floats]:
    """The scores of random pairs and, for some of them, the letters aligned per unit of score."""
    random = np.random.default_rng(seed)
    solver = Aligners("local", scoring).for_length(_LENGTH)
    alphabet = scoring.alphabet
    scores, traced, spans = [], [], []
    for _ in range(_QUERIES):
        codes = random.choice(alphabet.size, (1 + _TARGETS, _LENGTH), p=scoring.frequencies)
        query, *targets = (decode(row, alphabet) for row in codes.astype(np.uint8))
        scores.append(solver.scores(query, adp.Batch(targets)))
        for target, score in zip(targets[:_TRACED], scores[-1].tolist(), strict=False):
            if score:
                path = best_path(solver(query, target))
                spans.append((path[-1, :2] + path[-1, 2] - path[0, :2]).mean())
                traced.append(score)
    if not spans or np.mean(spans) > _LONGEST_LOCAL:
        raise InputError(
            "with these scores, unrelated sequences align over most of their length, so no "
            "E-value is sound; lower gap_open, gap_extend or the scores of mismatches"
        )
    return np.concatenate(scores).astype(np.int64), np.divide(spans, traced)


@blas.one_thread()
def _maximum_likelihood(scores: Ints, step: int) -> tuple[float, float]:
    """Fits `P(S < s) = exp(-exp(slope * (mode - s)))` on ever finer grids of slope and mode."""
    values, counts = np.unique(scores, return_counts=True)
    spread = max(float(scores.std()), step / 2)
    slope, mode = 1.28 / spread, float(scores.mean())
    for width in 0.5 ** np.arange(12):
        offsets = np.linspace(-width, width, 9)
        slopes, modes = np.meshgrid(slope * np.exp(offsets), mode + 2 * spread * offsets)
        with np.errstate(over="ignore"):
            below, up_to = (
                np.exp(-np.exp(slopes[..., None] * (modes[..., None] - edge)))
                for edge in (values, values + step)
            )
        best = (np.log(np.maximum(up_to - below, 1e-300)) @ counts).argmax()
        slope, mode = float(slopes.flat[best]), float(modes.flat[best])
    return slope, mode
