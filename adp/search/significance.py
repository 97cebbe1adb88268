"""E-values in a database, which allow for the ends and the composition of the sequences."""

import math

import numpy as np

from adp.search.extreme_values import law_in_units, score_distributions, solve_lambdas, ungapped_law
from adp.search.packing import Floats, Ints
from adp.search.scoring import Scoring

# The standard deviation of the lengths of chance alignments, as a share of their mean.
_LENGTH_SPREAD = 0.35
# Letters at the usual frequencies that are added to each sequence's own.
_PSEUDOCOUNTS = 20
_LOWEST_DISCOUNT = 0.5


class Significance:
    """The statistics of one scoring scheme, for scores in its whole units."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring = scoring
        self.ungapped, self.law = ungapped_law(scoring), law_in_units(scoring)

    def target_room(self, lengths: Ints) -> float:
        """At how many positions of these database sequences an alignment has room to start."""
        return float(self._room(lengths, lengths).sum())

    def spaces(self, query_lengths: Ints, target_room: float) -> Floats:
        """The size of each query's search space."""
        return self._room(query_lengths, target_room) * max(target_room, 1)

    def cutoffs(self, spaces: Floats, evalue: float) -> Ints:
        """The least score that can have this E-value in each search space."""
        scores = (np.log(self.law.k * spaces) - math.log(evalue)) / self.law.lambda_
        cutoffs: Ints = np.ceil(np.maximum(scores - 1e-9, 1)).astype(np.int64)
        return cutoffs

    def discounts(self, query_counts: Ints, target_counts: Ints) -> Floats:
        """The factor on each pair's score that offsets a shared bias in composition.

        It is the pair's own ungapped lambda over the usual one (Schäffer and others, 2001).
        """
        usual = _PSEUDOCOUNTS * self.scoring.frequencies
        first, second = (
            (counts + usual) / (counts.sum(axis=1, keepdims=True) + _PSEUDOCOUNTS)
            for counts in (query_counts, target_counts)
        )
        ceiling = self.ungapped.lambda_
        lambdas = solve_lambdas(*score_distributions(self.scoring, first, second), ceiling, 14)
        return np.maximum(lambdas / ceiling, _LOWEST_DISCOUNT)

    def _room(self, lengths: Ints, partners: Ints | float) -> Floats:
        """The mean of `max(0, length - L)`, where L is the length of a chance alignment."""
        expected = np.log(np.maximum(self.law.k * lengths * partners, math.e)) / self.law.entropy
        # L is taken to be logistic, for which that mean has a closed form.
        scale = expected * _LENGTH_SPREAD * math.sqrt(3) / math.pi
        room: Floats = np.maximum(scale * np.logaddexp(0, (lengths + 1 - expected) / scale), 1)
        return np.minimum(room, np.maximum(lengths, 1))
