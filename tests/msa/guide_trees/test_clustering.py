from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp import msa
from adp.msa.guide_trees import clustering
from adp.msa.guide_trees.guides import matrix_distance_function
from adp.msa.trees import tree_for
from tests.msa import oracles


def leaf_distances(tree):
    matrix = np.zeros((len(tree.names),) * 2)
    for node, length in enumerate(tree.lengths):
        below = np.isin(range(len(tree.names)), tree.leaves(node))
        matrix += length * (below != below[:, None])
    return matrix


@st.composite
def trees(draw):
    parts = [f"s{k}" for k in range(draw(st.integers(1, 8)))]
    names = list(parts)
    while len(parts) > 1:
        pair = [parts.pop(draw(st.integers(0, len(parts) - 1))) for _ in range(2)]
        parts.append("(" + ",".join(f"{each}:{draw(st.integers(0, 9))}" for each in pair) + ")")
    return tree_for(parts[0] + ";", names)


@settings(max_examples=60)
@given(trees())
def test_neighbour_joining_recovers_additive_distances(tree):
    distances = leaf_distances(tree)
    found = msa.neighbour_joining(distances, tree.names)
    assert leaf_distances(found) == pytest.approx(distances)
    depths = np.zeros(len(found.names))
    for node, length in enumerate(found.lengths):
        depths[found.leaves(node)] += length
    assert depths.max() == pytest.approx(distances.max() / 2)


@pytest.mark.parametrize("seed", range(5))
def test_upgma_joins_the_nearest_clusters(seed):
    distances = np.random.default_rng(seed).random((9, 9))
    distances += distances.T
    clusters, expected = [[k] for k in range(9)], np.zeros((9, 9))
    while len(clusters) > 1:
        a, b = min(combinations(clusters, 2), key=lambda pair: distances[np.ix_(*pair)].mean())
        expected[np.ix_(a, b)] = expected[np.ix_(b, a)] = distances[np.ix_(a, b)].mean()
        clusters = [each for each in clusters if each not in (a, b)] + [a + b]
    assert leaf_distances(msa.upgma(distances)) == pytest.approx(expected)


@pytest.mark.parametrize("apart", [0, 1])
def test_thousands_are_clustered_in_parts(monkeypatch, apart):
    monkeypatch.setattr(clustering, "_MOST_AT_ONCE", 12)
    monkeypatch.setattr(clustering, "_SEEDS", 4)
    kinds = np.arange(100) // 50
    tree = clustering.scalable_upgma(
        matrix_distance_function(apart * (kinds != kinds[:, None])), list("x" * 100)
    )
    assert leaf_distances(tree) == pytest.approx(apart * (kinds != kinds[:, None]))
    assert sorted(tree.leaves()) == list(range(100))


@pytest.mark.parametrize("distances", [[], [[0, 1]], [[0, 1], [2, 0]], [[0, -1], [-1, 0]], "ab"])
def test_bad_distances(distances):
    with pytest.raises(adp.InputError, match="distances must be"):
        msa.upgma(distances)


@given(oracles.families(4, 9, "ACGT"), st.sampled_from([1, 2, 3, 32]))
def test_kmer_distances_count_shared_words(sequences, k):
    words = [Counter(each[i : i + k] for i in range(len(each) - k + 1)) for each in sequences]
    found = msa.kmer_distances(sequences, k)
    for p, q in combinations(range(len(words)), 2):
        shared, fewer = (words[p] & words[q]).total(), min(words[p].total(), words[q].total())
        assert found[p, q] == found[q, p] == pytest.approx(1 - shared / max(1, fewer))


def test_kimura_distances():
    found = msa.kimura_distances(["MKVLE-" * 50, "MKVLAW" * 50, "-----W" * 50])
    assert found[0, 1] == pytest.approx(-np.log(1 - 0.2 - 0.2**2 / 5))
    assert found[1, 2] == 0 and found[0, 2] > 3
    assert msa.kimura_distances(["ACGT", "ACGA"])[0, 1] == pytest.approx(-0.75 * np.log(2 / 3))
