import re
from itertools import combinations, pairwise

import pytest
from Bio.Align import PairwiseAligner
from Bio.Seq import translate
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.pairwise import Dag, alignment_dag, codon_dag, dag_alignment, dag_score, splicing_graph

SCORES = ("match", "mismatch", "gap_open", "gap_extend")


@st.composite
def graphs(draw):
    labels = draw(st.lists(st.text("ACG", max_size=3), min_size=1, max_size=5))
    order = draw(st.permutations(range(len(labels))))
    return Dag(labels, [edge for edge in combinations(order, 2) if draw(st.booleans())])


def spellings(graph):
    ending = {}
    for vertex, label in graph.labels.items():
        before = {text for tail in graph.predecessors[vertex] for text in ending[tail]}
        ending[vertex] = {
            text + label for text in before | ({""} if vertex in graph.starts else set())
        }
    return {text for vertex in graph.ends for text in ending[vertex]}


def worth(operations, match, mismatch, gap_open, gap_extend):
    gaps = sum(gap_open + (len(gap) - 1) * gap_extend for gap in re.findall("D+|I+", operations))
    return match * operations.count("=") + mismatch * operations.count("X") + gaps


def biopython_score(x, y, mode, values):
    if mode == "semiglobal":
        parts = {"", *(y[i:j] for i, j in combinations(range(len(y) + 1), 2))}
        return max(biopython_score(x, part, "global", values) for part in parts)
    if not x or not y:
        return 0 if mode == "local" else worth("D" * len(x + y), *values)
    names = ("match_score", "mismatch_score", "open_gap_score", "extend_gap_score")
    return PairwiseAligner(mode=mode, **dict(zip(names, values, strict=True))).score(x, y)


@given(
    graphs(),
    graphs(),
    st.sampled_from(["global", "local", "semiglobal"]),
    st.tuples(st.integers(1, 5), st.integers(-6, 0), st.integers(-4, 0), st.integers(-3, 0)),
)
@settings(max_examples=400)
def test_equals_the_best_of_all_pairs_of_paths(x, y, mode, values):
    options = dict(zip(SCORES, values, strict=True), mode=mode)
    best = max(biopython_score(a, b, mode, values) for a in spellings(x) for b in spellings(y))
    found = dag_alignment(x, y, **options)
    assert found.score == dag_score(x, y, **options) == worth(found.operations, *values) == best
    whole = (mode != "local", mode == "global")
    for side, graph in enumerate((x, y)):
        path, (start, end) = found.paths[side], found.spans[side]
        text = "".join(graph.labels[vertex] for vertex in path)
        assert all(tail in graph.predecessors[head] for tail, head in pairwise(path))
        assert found.rows[side].replace("-", "") == text[start:end]
        if whole[side]:
            assert path[0] in graph.starts and path[-1] in graph.ends
            assert (start, end) == (0, len(text))


def test_local_alignments_have_no_ends_that_score_zero():
    found = dag_alignment("NVLEQ", "QVLEN", mode="local", matrix="BLOSUM62", gap_open=-11)
    assert (found.score, found.rows, found.spans) == (13, ("VLE", "VLE"), ((1, 4), (1, 4)))


def test_the_published_pair_of_alignment_graphs():
    first, second = alignment_dag(["AAGACAC", "AGAAC-C"]), alignment_dag(["AGA-CAC", "AGAGCAC"])
    assert {"AAGACAC", "AGAACC", "AGAACAC", "AAGACC"} == spellings(first)
    assert {"AGACAC", "AGAGCAC"} == spellings(second)
    # The printed alignment, AAGA-CAC over A-GAGCAC, is optimal when only matches count.
    assert dag_score(first, second, match=1, mismatch=0, gap_open=0, gap_extend=0) == 6


def test_a_row_that_starts_late_is_still_a_path():
    assert spellings(alignment_dag(["ACG", "-C-"])) == {"ACG", "AC", "CG", "C"}


@pytest.mark.parametrize(("protein", "table", "count"), [("MLS*", 1, 108), ("MW", 2, 4)])
def test_a_codon_dag_spells_just_the_coding_sequences(protein, table, count):
    coding = spellings(codon_dag(protein, table=table))
    assert len(coding) == count
    assert {translate(dna, table) for dna in coding} == {protein}


def test_a_protein_finds_its_exons_even_across_split_codons():
    genome = "CC" + "ATGAA" + "GTAAGTTTTCAG" + "ATGGCA" + "GTAAGCCCAG" + "TTAA" + "CC"
    exons = [(2, 7), (4, 12), (12, 17), (19, 25), (21, 30), (35, 39)]
    found = dag_alignment(codon_dag("MKWH*"), splicing_graph(genome, exons))
    assert found.paths[1] == ((2, 7), (19, 25), (35, 39))
    assert [codon for _, codon in found.paths[0]] == ["ATG", "AAA", "TGG", "CAT", "TAA"]
    assert (found.score, found.cigar) == (30, "15=")


def test_junctions_restrict_the_transcripts():
    exons = a, b, c = (0, 2), (2, 4), (4, 6)
    assert spellings(splicing_graph("AACCGG", exons, [(a, b), (a, c)])) == {"AACC", "AAGG"}
    assert len(spellings(splicing_graph("AACCGG", exons))) == 7


def test_vertices_on_no_path_are_left_out():
    graph = Dag({"a": "AC", "b": "GT", "c": "TTTT"}, ["ab", "ac"], ends=["b"])
    assert dag_score(graph, "TTTT", mode="local") == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Dag(["A", "C"], [(0, 1), (1, 0)]), "cycle: 0 -> 1 -> 0"),
        (lambda: Dag(["A"], [(0, 0)]), "cycle"),
        (lambda: Dag(["A"], [(0, 1)]), "no vertex 1"),
        (lambda: Dag(["A"], [0]), "expected a pair"),
        (lambda: Dag([]), "at least one label"),
        (lambda: Dag(["A", "C"], starts=[0], ends=[1]), "no path"),
        (lambda: codon_dag("M1"), "'1' at position 1"),
        (lambda: codon_dag("M", table=99), "genetic code"),
        (lambda: splicing_graph("ACGT", [(2, 9)]), "end <= 4"),
        (lambda: splicing_graph("ACGT", [(0, 3), (2, 4)], [((0, 3), (2, 4))]), "cannot follow"),
        (lambda: alignment_dag(["AC", "A"]), "same length"),
        (lambda: dag_score("A", "A", mode="locl"), "did you mean 'local'"),
        (lambda: dag_score("A", "A", gap_extend=1), "zero or negative"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(adp.InputError, match=message):
        call()


def test_only_the_alignment_needs_a_table(monkeypatch):
    monkeypatch.setenv("ADP_MEMORY", "200K")
    assert dag_score("A" * 1000, "A" * 1000) == 2000
    with pytest.raises(adp.LimitError, match="dag_score"):
        dag_alignment("A" * 1000, "A" * 1000)
