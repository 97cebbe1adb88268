import pickle
import random
import shutil
import subprocess
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adp
from adp.text import SuffixArray, SuffixTree

METHODS = ("ukkonen", "mccreight", "wotd", "lazy")
WIDE = "zyxwvutsrqponmlkjihgfedcя"

texts = st.one_of(
    st.text("ab", max_size=16),
    st.text("a$\0", max_size=8),
    st.text("ab" + WIDE, max_size=12).map(lambda text: WIDE + text + text),
)


def shape(tree):
    return [(node.label, node.edge, node.position) for node in tree.walk()]


def branching_words(many):
    """The labels of the inner nodes, by definition: each text ends in a letter of its own."""
    followers = {}
    for number, text in enumerate(many):
        for i in range(len(text) + 1):
            for j in range(i, len(text) + 1):
                followers.setdefault(text[i:j], set()).add(text[j : j + 1] or number)
    return sorted(word for word, letters in followers.items() if len(letters) > 1 or not word)


@given(st.lists(texts, min_size=1, max_size=3))
def test_every_construction_gives_the_tree_of_the_definition(many):
    suffixes = sorted(
        (text[i:], (t, i)) for t, text in enumerate(many) for i in range(len(text) + 1)
    )
    for method in METHODS:
        nodes = list(SuffixTree(many, method).walk())
        assert [node.label for node in nodes if not node.is_leaf] == branching_words(many)
        assert [(node.label, node.position) for node in nodes if node.is_leaf] == suffixes
        for node in nodes[1:]:
            assert node.parent.label + node.edge == node.label
            if node.depth:
                link = node.suffix_link
                assert (link.label, link.is_leaf) == (node.label[1:], node.is_leaf)
                assert link in link.parent.children if link.parent else link == nodes[0]


@given(st.lists(st.tuples(texts, st.booleans(), st.booleans()), max_size=5))
def test_a_tree_answers_after_every_append(steps):
    tree, many = SuffixTree([""]), [""]
    for more, is_new_text, walk in steps:
        (tree.add if is_new_text else tree.append)(more)
        many[-1:] = [many[-1], more] if is_new_text else [many[-1] + more]
        for pattern in ("a", "ab", "aa", "bab", many[-1][-4:]):
            assert tree.find(pattern) == [
                (t, i)
                for t, text in enumerate(many)
                for i in range(len(text) + 1)
                if text.startswith(pattern, i)
            ]
        if walk:
            assert shape(tree) == shape(SuffixTree(many, "wotd"))
            assert tree.maximal_repeats() == SuffixTree(many).maximal_repeats()


def test_letter_by_letter():
    tree, text = SuffixTree(), "adcdacdad" * 30
    for end, letter in enumerate(text, 1):
        tree.append(letter)
        assert tree.count("dad") == sum(text.startswith("dad", i, end) for i in range(end))


def test_the_tree_of_abab():
    tree = SuffixTree("abab")
    assert [(node.edge, node.position) for node in tree.walk()] == [
        *[("", None), ("", 4)],
        *[("ab", None), ("", 2), ("ab", 0)],
        *[("b", None), ("", 3), ("ab", 1)],
    ]
    assert tree.node("a").suffix_link == tree.node("b")
    assert tree.node("b").suffix_link == tree.root
    assert tree.node("a").positions == [0, 2]
    assert tree.node("abb") is tree.root.parent is tree.root.suffix_link is None


def test_a_million_equal_letters_are_walked_and_pickled():
    tree = pickle.loads(pickle.dumps(SuffixTree("A" * 1_000_000)))
    assert sum(1 for _ in tree.walk()) == 2_000_001
    assert tree.count("A" * 10) == 999_991
    assert tree.nbytes <= 24 * len(tree)


def test_a_lazy_tree_builds_only_what_is_visited():
    # Evaluating all of it would take 10^11 steps.
    tree = SuffixTree("A" * 500_000 + "CGT", "lazy")
    assert tree.find("AACG") == [499_998]
    assert tree.count("AAA") == 499_998


@pytest.mark.parametrize("method", METHODS)
def test_a_node_survives_pickling(method):
    for node in SuffixTree("mississippi", method).walk():
        copy = pickle.loads(pickle.dumps(node))
        assert (copy.label, copy.edge, copy.positions) == (node.label, node.edge, node.positions)


def test_children_are_in_the_order_of_their_letters():
    edges = [child.edge for child in SuffixTree(WIDE * 2).root.children]
    assert all(a < b for a, b in pairwise(edges))


def test_a_node_from_before_an_append_is_refused():
    tree = SuffixTree("aba")
    node = tree.node("a")
    tree.append("b")
    with pytest.raises(adp.InputError, match="has grown"):
        _ = node.children


def test_only_the_online_construction_grows():
    with pytest.raises(adp.InputError, match="ukkonen"):
        SuffixTree("ab", "mccreight").append("a")


def test_graphviz_output():
    dot = SuffixTree("abab").to_dot()
    assert dot.count("shape=box") == 5 and dot.count("dashed") == 2 and 'label="ab$"' in dot
    with pytest.raises(adp.LimitError, match="1,000"):
        SuffixTree("a" * 1001).to_dot()


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_reads_any_letters():
    dot = SuffixTree('"\\\n\0$я&lt;\\').to_dot()
    drawn = subprocess.run(["dot", "-Tplain"], input=dot.encode(), capture_output=True, check=True)
    assert drawn.stdout.count(b" box ") == 12 and not drawn.stderr


@pytest.mark.parametrize("method", ["ukkonen", "mccreight"])
@pytest.mark.parametrize("alphabet", ["ACGT", "ACDEFGHIKLMNPQRSTVWYя"])
def test_a_tree_too_large_for_the_cache_agrees_with_the_suffix_array(method, alphabet):
    text = "".join(random.Random(1).choices(alphabet, k=140_000))
    texts = [text[:-99] + text[:99], text[::-1]]
    tree, array = SuffixTree(texts, method), SuffixArray(texts)
    assert tree.maximal_repeats(14) == array.maximal_repeats(14)
    assert tree.distinct_substrings() == array.distinct_substrings()
