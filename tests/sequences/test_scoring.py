import math
from fractions import Fraction

import numpy as np
import pytest

import adp
from adp import msa, pairwise, search
from adp.sequences.scaling import common_denominator, exact, round_to_integers
from adp.sequences.scoring import Scoring, affine_gaps

APPLICATIONS = [
    msa.Scoring,
    search.Scoring,
    lambda **scores: pairwise.dag_score("A", "A", **scores),
    lambda **scores: pairwise.normalized_alignment("A", "A", 1, **scores),
]


@pytest.mark.parametrize("application", APPLICATIONS)
@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ({"matrix": "BLOSUM62", "match": 1}, "but not both"),
        ({"mismatch": math.inf}, "mismatch must be a finite number, or -inf"),
        ({"match": "2"}, "match must be a finite number"),
        ({"gap_extend": 1}, "gap_extend is 1, but scores are added"),
    ],
)
def test_every_application_refuses_the_same_scores(application, scores, message):
    with pytest.raises(adp.InputError, match=message):
        application(**scores)


def test_a_default_gap_score_gives_way_to_the_one_that_is_given():
    assert affine_gaps(Scoring(), -5, -2) == (-5, -2)
    assert affine_gaps(Scoring(gap_open=-1), -5, -2) == (-1, -1)
    assert affine_gaps(Scoring(gap_extend=-9), -5, -2) == (-9, -9)


@pytest.mark.parametrize(
    ("value", "expected"), [(3, (1, 3, True)), (0.1 * 3, (10, 3, True)), (1 / 3, (100, 33, False))]
)
def test_the_first_exact_scale_is_taken_or_else_the_last(value, expected):
    assert round_to_integers(np.float64(value), (1, 10, 100)) == expected


def test_decimals_are_read_as_they_were_typed():
    assert exact(0.1) == Fraction(1, 10)
    assert common_denominator(map(exact, (0.1, 0.25, 7))) == 20
