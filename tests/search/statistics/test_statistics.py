import itertools
import math
import random

import numpy as np
import pytest

import adp
from adp.io import read_sequences
from adp.search import (
    Scoring,
    diagonal_counts,
    expected_qgram_hits,
    fasta_score,
    fasta_score_pvalue,
    gumbel,
    longest_match_pvalue,
    qgram_probability,
    search,
)
from adp.search.statistics import extreme_values
from adp.search.statistics.significance import Significance
from benchmarks.simulation import random_dna
from tests.search.oracles import random_protein


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ({}, (0.3176, 0.134, 0.401)),
        ({"alphabet": "DNA"}, (0.634, 0.408, 0.912)),
        ({"alphabet": "DNA", "match": 1, "mismatch": -3}, (1.374, 0.711, 1.31)),
        ({"alphabet": "DNA", "match": 2, "mismatch": -6}, (1.374 / 2, 0.711, 1.31)),
        ({"alphabet": "DNA", "match": 0.1, "mismatch": -0.3}, (13.74, 0.711, 1.31)),
        ({"alphabet": "DNA", "match": 1, "mismatch": -1}, (math.log(3), 1 / 3, math.log(3) / 2)),
    ],
)
def test_ungapped_parameters_are_those_that_blast_reports(options, published):
    law = gumbel(Scoring(gapped=False, **options))
    assert (law.lambda_, law.k, law.entropy) == pytest.approx(published, rel=3e-3)


def test_frequencies_change_the_law():
    scoring = Scoring("DNA", match=1, mismatch=-2, gapped=False, frequencies={"A": 1, "T": 1})
    assert gumbel(scoring).lambda_ == pytest.approx(math.log((1 + math.sqrt(5)) / 2))


@pytest.mark.parametrize(
    ("alphabet", "lambda_", "k"), [("protein", 0.267, 0.041), ("DNA", 0.625, 0.41)]
)
def test_fitted_parameters_are_near_those_of_blast(alphabet, lambda_, k):
    law = gumbel(Scoring(alphabet))
    assert law.lambda_ == pytest.approx(lambda_, rel=0.03)
    assert law.k == pytest.approx(k, rel=0.35)
    assert law.evalue(50, 300, 400) == pytest.approx(law.k * 120_000 * math.exp(-50 * law.lambda_))
    assert law.pvalue(30, 300, 400) == pytest.approx(1 - math.exp(-law.evalue(30, 300, 400)))


def test_a_fit_is_seeded_and_kept_and_survives_a_damaged_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ADP_CACHE", str(tmp_path))
    monkeypatch.setattr(extreme_values, "_QUERIES", 2)
    scoring = Scoring()
    first = gumbel(scoring)
    (kept,) = tmp_path.glob("*/gumbel_*.json")
    kept.write_text("[0.3, ")
    assert gumbel(scoring) == first != gumbel(scoring, seed=1)
    monkeypatch.delattr(extreme_values, "_fitted_gumbel")
    assert gumbel(scoring) == first


def test_cheap_gaps_have_no_law(monkeypatch):
    monkeypatch.setattr(extreme_values, "_QUERIES", 2)
    with pytest.raises(adp.InputError, match="align over most of their length"):
        gumbel(Scoring(gap_open=-3))


@pytest.mark.parametrize("length", [0, 1, 12, 300, 10**6])
@pytest.mark.parametrize("target", [5, 10**9])
def test_cutoffs_invert_evalues(length, target):
    significance = Significance(Scoring())
    evalues = significance.evalues(length, significance.effective_length(np.array([target])))
    for score in (3, 20, 45, 70, 500):
        assert evalues.cutoff(evalues.of(score)) == pytest.approx(score)


def shuffled(sequence, rng):
    return "".join(rng.sample(sequence, len(sequence)))


def assert_calibrated(queries, targets, method, levels):
    hits = search(queries, targets, method, evalue=max(levels))
    for level in levels:
        observed = sum(hit.evalue <= level for hit in hits) / len(queries)
        assert level / 3 < observed < level * 3


@pytest.mark.filterwarnings("ignore:the matrix has no score")
@pytest.mark.parametrize(("method", "levels"), [("exact", (0.1, 1, 3)), ("blast", (0.1, 1))])
def test_evalues_are_calibrated_on_shuffled_real_proteins(data, method, levels):
    rng, path = random.Random(1), data / "proteins/ecoli_k12_swissprot.fasta"
    proteins = [shuffled(record.sequence, rng) for record in list(read_sequences(path))[::8]]
    assert_calibrated(proteins[:250], proteins[250:], method, levels)


@pytest.mark.parametrize("length", [10, 40])
def test_evalues_are_calibrated_for_short_queries(length):
    queries = [random_protein(length, seed) for seed in range(200)]
    assert_calibrated(queries, [random_protein(300, 999 + k) for k in range(99)], "exact", (0.2, 2))


def test_evalues_are_calibrated_for_biased_dna_on_both_strands():
    rng, letters = random.Random(1), "AAATTTCG" * 500
    queries = [shuffled(letters, rng)[:150] for _ in range(60)]
    assert_calibrated(queries, [shuffled(letters, rng)[:400] for _ in range(40)], "exact", (0.2, 2))


def test_the_fasta_score_of_the_textbook():
    assert diagonal_counts("freizeit", "zeitgeist", 2) == {-4: 3, -1: 1, 0: 1, 3: 1}
    assert fasta_score("freizeit", "zeitgeist", 2) == 3
    assert fasta_score("ab", "cd", 2) == 0


@pytest.mark.parametrize("mismatches", range(5))
def test_qgram_probabilities_are_exact(mismatches):
    words = list(itertools.product("ACGT", repeat=3))
    near = sum(sum(map(str.__ne__, word, "AAA")) <= mismatches for word in words)
    assert qgram_probability(3, 0.25, mismatches) == pytest.approx(near / 64)
    assert expected_qgram_hits(10, 7, 3, 0.25, mismatches) == pytest.approx(8 * 5 * near / 64)


def test_word_pvalues_agree_with_simulation():
    pairs = [(random_dna(60, 2 * seed), random_dna(90, 2 * seed + 1)) for seed in range(1000)]
    for q, score in [(6, 1), (7, 1), (2, 10), (3, 6), (4, 4)]:
        observed = sum(fasta_score(x, y, q) >= score for x, y in pairs) / len(pairs)
        assert fasta_score_pvalue(60, 90, q, score) == pytest.approx(observed, abs=0.05)
        if score == 1:
            assert longest_match_pvalue(60, 90, q) == pytest.approx(observed, abs=0.05)


def test_word_pvalues_at_their_limits():
    assert longest_match_pvalue(5, 9, 6) == fasta_score_pvalue(5, 9, 3, 4) == 0
    assert fasta_score_pvalue(5, 9, 3, 0) == 1
    assert longest_match_pvalue(40, 40, 40) == pytest.approx(0.25**40, abs=0)
    assert fasta_score_pvalue(40, 40, 5, 36) == pytest.approx(0.25**40, abs=0)
    with pytest.raises(adp.InputError, match="between 0 and 1"):
        qgram_probability(3, p=25)
