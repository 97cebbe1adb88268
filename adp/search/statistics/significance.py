"""E-values in a database, corrected for the edges and the composition of the sequences.

An alignment cannot start near the end of a sequence, and a higher score needs a longer alignment.
The effective length of a sequence therefore depends on the score. It is tabulated over a grid of
scores, as are the E-values.
"""

import math
from dataclasses import dataclass

import numpy as np

from adp import blas
from adp.search.packing import Floats, Ints
from adp.search.scoring import Scoring
from adp.search.statistics.extreme_values import (
    Gumbel,
    scaled_gumbel,
    score_distributions,
    solve_lambdas,
    ungapped_gumbel,
)

# The grid of scores, in nats: each is a score times lambda.
_NATS = np.arange(0.0, 64)
# The lengths of chance alignments are taken to be log-normal, and summed over at these deviations.
_DEVIATIONS = np.linspace(-6, 4, 81)
_LEAST_LENGTH = 1e-3
# Below this E-value the effective length is held fixed, since the fit does not reach so far.
_LOG_TAIL = math.log(1e-3)

# Letters at the usual frequencies that are added to each sequence's own.
_PSEUDOCOUNTS = 20
_LOWEST_FACTOR, HIGHEST_FACTOR = 0.5, 1.05


@dataclass(frozen=True)
class Evalues:
    """The E-values of one query in one database. `logs` holds their logarithms over the grid."""

    law: Gumbel
    logs: Floats

    def of(self, score: float) -> float:
        nats, tail = self.law.lambda_ * score, self._nats_at(_LOG_TAIL)
        log = float(np.interp(min(nats, tail), _NATS, self.logs))
        return math.exp(log - max(0, nats - tail))

    def cutoff(self, evalue: float) -> float:
        """The score that has this E-value."""
        log = math.log(evalue)
        nats = self._nats_at(max(log, _LOG_TAIL))
        beyond = min(_LOG_TAIL, float(self.logs[0])) - log
        return (nats + max(0, beyond)) / self.law.lambda_

    def _nats_at(self, log: float) -> float:
        return float(np.interp(-log, -self.logs, _NATS))


class Significance:
    """The statistics of one scoring scheme, for the integer scores of the kernels."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring = scoring
        self.ungapped, self.law = ungapped_gumbel(scoring), scaled_gumbel(scoring)
        # A short sequence has no room for gaps, and there the ungapped law predicts more hits.
        laws = self.law, self.ungapped
        scores = _NATS / self.law.lambda_
        self._lengths = np.array([_random_lengths(law, scores) for law in laws])
        self._log_rates = np.array([math.log(law.k) - law.lambda_ * scores for law in laws])
        self._weights = np.exp(-(_DEVIATIONS**2) / 2) / np.exp(-(_DEVIATIONS**2) / 2).sum()

    @blas.one_thread()
    def effective_length(self, lengths: Ints) -> Floats:
        """For each distribution and score, the number of places where an alignment can start."""
        ordered = np.sort(lengths) + 1
        tails = np.append(ordered[::-1].cumsum()[::-1], 0)
        short = np.searchsorted(ordered, self._lengths)
        starts = tails[short] - (len(ordered) - short) * self._lengths
        effective_length: Floats = np.maximum(starts @ self._weights, _LEAST_LENGTH)
        return effective_length

    def evalues(self, query_length: int, target_lengths: Floats) -> Evalues:
        space = self.effective_length(np.array([query_length])) * target_lengths
        return Evalues(self.law, (np.log(space) + self._log_rates).max(axis=0))

    def factors(self, query_counts: Ints, target_counts: Ints) -> Floats:
        """The factor on each pair's score that offsets a bias in composition.

        It is the pair's own ungapped lambda over the usual one (Schäffer and others, 2001).
        """
        usual = _PSEUDOCOUNTS * self.scoring.frequencies
        first, second = (
            (counts + usual) / (counts.sum(axis=1, keepdims=True) + _PSEUDOCOUNTS)
            for counts in (query_counts, target_counts)
        )
        distributions = score_distributions(self.scoring, first, second)
        lambdas = solve_lambdas(*distributions, HIGHEST_FACTOR * self.ungapped.lambda_, steps=24)
        return np.maximum(lambdas / self.ungapped.lambda_, _LOWEST_FACTOR)


def _random_lengths(law: Gumbel, scores: Floats) -> Floats:
    """For each score, the length of an alignment at each of the deviations."""
    nats = law.lambda_ * scores[:, None]
    variances = np.log1p(law.dispersion / np.maximum(nats, 1))
    lengths: Floats = nats / law.entropy * np.exp(np.sqrt(variances) * _DEVIATIONS - variances / 2)
    return lengths
