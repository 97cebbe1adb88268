import io

import pytest
from Bio import Phylo

import adp
from adp.io import read_tree, read_trees


def test_real_trees_read_as_in_biopython(data):
    for path in (data / "formats/newick").iterdir():
        expected = [tree.format("newick") for tree in Phylo.parse(path, "newick")]
        assert [tree.format("newick") for tree in read_trees(path)] == expected


def test_comments_quotes_and_wrapped_lines():
    text = "# note\r\n[&R] ('a b;':1, (Gink\r\ngo : 2e-1,c)[x])"
    leaves = read_tree(io.BytesIO(text.encode("utf-16"))).get_terminals()
    found = [(leaf.name, leaf.branch_length) for leaf in leaves]
    assert found == [("a b;", 1), ("Ginkgo", 0.2), ("c", None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no tree"),
        ("(a,\n(b,c);", "input:2: unexpected ';'"),
        ("(a,b));", r"unexpected '\)'"),
        ("(a:x,b);", "unexpected 'x'"),
        ("(Homo sapiens,b);", "single quotes"),
        ("(a,(b", "cut short"),
        (">a\nACGT\n", "input:2"),
    ],
)
def test_a_malformed_tree_names_its_fault(text, message):
    with pytest.raises(adp.InputError, match=message):
        read_tree(io.StringIO(text))


def test_any_mutation_gives_a_tree_or_an_error(survives_mutations):
    survives_mutations(b"((a:0.1,'b c':2)90:1e-2,\n[note]d);\n", read_tree)
