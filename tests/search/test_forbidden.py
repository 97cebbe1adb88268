"""A score of -inf forbids a step."""

import math
import random
from math import inf, nan

import pytest

import adp
from adp.search import Scoring, align_genomes, gumbel, search

METHODS = ("blast", "fasta", "blat", "quasar", "swift", "exact")
QUERY = "".join(random.Random(1).choices("ACGT", k=400))


def changed(text, place):
    return text[:place] + "CGTA"["ACGT".index(text[place])] + text[place + 1 :]


def test_the_law_of_exact_matches():
    """A run of s matches starts at a given place with the chance (1 - p) p^s."""
    law = gumbel(Scoring("DNA", match=1, mismatch=-inf, gap_open=-inf))
    assert (law.lambda_, law.k) == pytest.approx((math.log(4), 0.75))


def test_a_forbidden_pair_is_the_limit_of_ever_worse_ones():
    def law(transversion):
        matrix = {
            a + b: 2 if a == b else -1 if (a in "AG") == (b in "AG") else transversion
            for a in "ACGT"
            for b in "ACGT"
        }
        found = gumbel(Scoring("DNA", matrix=matrix, gapped=False))
        return found.lambda_, found.k, found.entropy

    assert law(-inf) == pytest.approx(law(-101))


@pytest.mark.parametrize("method", METHODS)
def test_a_hit_ends_at_a_forbidden_step(method):
    target = changed(QUERY, 150)
    hits = search(QUERY, target, method, evalue=1e-9, mismatch=-inf, gap_open=-inf)
    assert [(hit.score, hit.alignment.cigar) for hit in hits] == [(498, "249="), (300, "150=")]


def test_no_gain_pays_for_a_forbidden_step():
    scores = {"match": 100_000, "mismatch": -inf, "gap_open": -inf, "gap_extend": -inf}
    hits = search(QUERY, changed(QUERY, 200), "exact", evalue=1e-9, **scores)
    assert [hit.alignment.cigar for hit in hits] == ["200=", "199="]


def test_gaps_go_round_a_forbidden_pair():
    target = changed(QUERY, 150)
    (hit,) = search(QUERY, target, evalue=1e-9, mismatch=-inf)
    assert (hit.score, "X" in hit.alignment.cigar) == (2 * 399 - 7 - 7, False)
    (block,) = align_genomes(QUERY, target, scoring=Scoring("DNA", mismatch=-inf)).blocks
    assert (block.score, "X" in block.cigar()) == (hit.score, False)


def test_a_block_ends_at_a_forbidden_step():
    other = changed(QUERY, 150)[:300] + QUERY[303:]
    scoring = Scoring("DNA", mismatch=-inf, gap_open=-inf)
    blocks = align_genomes(QUERY, other, scoring=scoring).blocks
    assert len(blocks) == 3
    assert all(block.segments[0].row == block.segments[1].row for block in blocks)
    assert sum(block.score for block in blocks) == 2 * 396


@pytest.mark.parametrize("value", [inf, nan])
@pytest.mark.parametrize("name", ["match", "mismatch", "gap_open", "gap_extend", "matrix"])
def test_an_infinite_reward_or_nan_is_no_score(name, value):
    with pytest.raises(adp.InputError, match=f"{name}.*{value}"):
        Scoring("DNA", **{name: {"AA": value} if name == "matrix" else value})
