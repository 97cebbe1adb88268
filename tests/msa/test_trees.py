import io

import pytest
from Bio import Phylo
from hypothesis import strategies as st

from adp import msa
from adp.msa.trees import tree_for


@st.composite
def trees(draw):
    parts = [f"s{k}" for k in range(draw(st.integers(1, 8)))]
    names = list(parts)
    while len(parts) > 1:
        pair = [parts.pop(draw(st.integers(0, len(parts) - 1))) for _ in range(2)]
        parts.append("(" + ",".join(f"{each}:{draw(st.integers(0, 9))}" for each in pair) + ")")
    return tree_for(parts[0] + ";", names)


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
