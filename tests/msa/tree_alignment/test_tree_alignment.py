import pytest
from hypothesis import given, settings

from adp import msa
from tests.msa import oracles


@settings(max_examples=25)
@given(oracles.families(4, 4, least=3))
def test_found_trees_never_beat_tree_alignment(sequences):
    for method in ("three-way", "deferred-path"):
        alignment = msa.align(sequences, method)
        best = msa.optimum(sequences, "sankoff", tree=alignment.tree).score
        assert msa.tree_score(alignment, alignment.tree) <= best
    assert -msa.tree_score(alignment, alignment.tree) <= sum(alignment.tree.lengths)


@pytest.mark.parametrize("method", ["three-way", "deferred-path"])
def test_published_steiner_tree(method):
    alignment = msa.align(["AA", "CA", "AT", "GC"], method)
    assert msa.tree_score(alignment, alignment.tree) == -4
