"""Each choice of free ends, against Biopython."""

from itertools import combinations

import pytest
from Bio.Align import PairwiseAligner

import adp
from adp.pairwise import count_alignments
from adp.pairwise.everyday import ENDS

GAPS = dict(
    zip(ENDS, ("left_deletion", "right_deletion", "left_insertion", "right_insertion"), strict=True)
)


@pytest.mark.parametrize("ends", [each for k in range(5) for each in combinations(ENDS, k)])
def test_scores_and_counts(ends):
    solver = adp.aligner(free_ends=ends).using(engine="reference")
    peer = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-5, extend_gap_score=-2)
    for end in ends:
        setattr(peer, f"{GAPS[end]}_score", 0)
    for x, y in [("CCGAT", "GATAA"), ("GATAA", "CCGAT"), ("CATC", "AT"), ("A", "CCC")]:
        result, expected = solver(x, y), peer.align(x, y)
        assert (result.score, result.count) == (expected.score, len(expected))
        assert result.total == count_alignments(len(x), len(y))
    for track, pair in (("x", ("AC", "")), ("y", ("", "AC"))):
        is_free = any(end.startswith(track) for end in ends)
        assert (solver(*pair).score, solver(*pair).total) == (0 if is_free else -7, 1)


def test_bad_choices_are_named():
    with pytest.raises(adp.InputError, match="did you mean 'x_start'"):
        adp.aligner(free_ends="xstart")
    with pytest.raises(adp.InputError, match="not 'local'"):
        adp.aligner("local", free_ends="x_start")
