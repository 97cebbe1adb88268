import io
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from Bio import Phylo
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp import msa
from adp.msa import clustering
from adp.msa.guides import fixed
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
    tree = clustering.scalable_upgma(fixed(apart * (kinds != kinds[:, None])), list("x" * 100))
    assert leaf_distances(tree) == pytest.approx(apart * (kinds != kinds[:, None]))
    assert sorted(tree.leaves()) == list(range(100))


@pytest.mark.parametrize("distances", [[], [[0, 1]], [[0, 1], [2, 0]], [[0, -1], [-1, 0]], "ab"])
def test_bad_distances(distances):
    with pytest.raises(adp.InputError, match="distances must be"):
        msa.upgma(distances)


def test_relatives_share_their_weight():
    weights = tree_for("((a:1,b:1):2,c:4);", "abc").weights()
    assert weights == pytest.approx([0.75, 0.75, 1.5], abs=0.01)
    assert tree_for("(a:0,b:0);", "ab").weights().tolist() == [1, 1]


def test_trees_come_from_text_files_and_objects(tmp_path):
    names, newick = ["x y", "it's", "c", "c"], "((c:1,'x y':2):3,'it''s':4,c:5);"
    tree = tree_for(newick, names)
    assert (tree.children[4:], tree.parents) == (((2, 0), (4, 1, 3)), (4, 5, 4, 5, 5, None))
    assert tree.newick() == newick
    (tmp_path / "tree.nwk").write_text(newick)
    for source in (tmp_path / "tree.nwk", Phylo.read(io.StringIO(newick), "newick"), tree):
        assert tree_for(source, names) == tree
    assert tree_for(tree, names[::-1]).newick() == newick


def test_a_deep_tree_needs_no_recursion():
    names = [f"s{k}" for k in range(3000)]
    newick = "(" * 2999 + "s0" + "".join(f",{name})" for name in names[1:]) + ";"
    alignment = msa.align(dict.fromkeys(names, ""), "fast", tree=newick)
    assert alignment.tree.newick().replace(":1", "") == newick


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
