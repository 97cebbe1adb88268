"""The objects that are kept as pickles, and the questions that are put to each.

The release runs this file to write the pickles and to record its own answers. The tests put the
same questions to the opened pickles. So it uses only the release's public interface, and a question
changes only together with the fixtures.
"""

import json
import pickle
import random
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

import adp
from adp import io, msa, pairwise, search, text


class Sample(NamedTuple):
    """With `comparable`, the opened object must also equal one that is made afresh."""

    make: Callable
    ask: Callable
    comparable: bool
    protocol: int


SAMPLES = {}


def asked_of(*, comparable=False, protocol=4, **makers):
    """Registers the decorated function as the questions for each of these objects."""

    def register(ask):
        for name, make in makers.items():
            assert name not in SAMPLES
            SAMPLES[name] = Sample(make, ask, comparable, protocol)
        return ask

    return register


def answers(name, value):
    """The answers of an object to its questions, each as JSON text, which tells 1 from 1.0."""
    return {key: json.dumps(plain(each)) for key, each in SAMPLES[name].ask(value).items()}


def plain(value):
    """Floats keep nine digits, since the last ones depend on the order of a sum."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float):
        return float(f"{value:.9g}") + 0.0
    if isinstance(value, bytes | Fraction):
        return repr(value)
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plain(each) for each in value]
    return value


def fields(value, names):
    return {name: getattr(value, name) for name in names.split()}


def raised(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except adp.Error as error:
        return error
    raise AssertionError("no error was raised")


def slow(solver):
    return solver.using(engine="reference")


# Solvers

WORDS = """
input w: token
grammar:
    S -> empty() | keep(S, w) | drop(S, a=w) if a in {"the", "of", 7}
algebra cost: min int
    empty() = 0
    keep(s, a) = s + (5 if a == "of" else 2 if a == "x" else 1)
    drop(s, a) = s + (1 if a == "the" else 3)
algebra kept: text
    empty() = ""
    keep(s, a) = s + str(a) + " "
    drop(s, a) = s
"""
LETTERS = """
input x: text
grammar:
    S -> first(x) | skip(S, x) | take(S, a=x) if a > "m"
algebra code: max int
    first(a) = 0
    skip(s, a) = s
    take(s, a) = s + ord(a)
"""
RUNS = """
input x: {kind}
param fee: {kind} = 2
grammar:
    S -> empty() | skip(S, x) | run(S, x{{1,}})
algebra gain: max {kind}
    empty() = 0
    skip(s, a) = s
    run(s, r) = s + sum(r) - fee
"""
FLAWED = """
input x: int
param scale: int
grammar:
    S -> keep(x) | flip(x) | join(S, S)
algebra value: max int
    keep(a) = a * scale
    flip(a) = -a
    join(l, r) = 10 - l + r
algebra signs: text
    keep(a) = "+"
    flip(a) = "-"
    join(l, r) = l + r
"""
# The function `negate` breaches Bellman's principle, but no optimum uses it.
HIDDEN_FLAW = """
input x: text
grammar:
    S -> negate(A) | safe(x)
    A -> one(x) | two(x)
algebra value: max int
    negate(a) = -a
    safe(a) = ord(a)
    one(a) = 1
    two(a) = 2
"""
SENTENCE = ["the", "end", "of", "x", 7, ("a", 1), "the"]
DNA = "gGCTauAC"
COSTS = {"AA": 0, "CC": 0, "GG": 0, "AC": 1.5, "AG": 0.5, "CG": 2}


def pieces():
    return adp.load("pieces.adp")


def bound_pieces():
    return pieces().bind(
        most=4,
        plain=False,
        bonus=0.25,
        by_length=np.array([0, 0, 2, 1, 5]),
        by_cost=[[0, 0], [1.5, 0.125]],
        pairs={a + b: 2 if a == b else 7 for a in "ACGT" for b in "ACGT"},
    )


def runs(kind):
    return adp.compile(RUNS.format(kind=kind), "runs")


def words():
    return adp.compile(WORDS)


def tree_facts(tree):
    subtrees = list(tree.walk())
    return {
        "text": repr(tree),
        "functions": [each.function for each in subtrees],
        "children": [len(each.children) for each in subtrees],
        "arguments": [repr(each) for each in tree.arguments],
    }


def result_facts(result):
    return {
        **fields(result, "score count total"),
        "optimal": [repr(each.tree) for each in result.optimal[:3]],
        "top": [each.score for each in result.top(4)],
    }


@asked_of(solver=pieces, solver_bound=bound_pieces)
@asked_of(protocol=5, solver_bound_protocol5=bound_pieces)
def _(solver):
    solver = slow(solver)
    return {
        **result_facts(solver(DNA)),
        "shape": solver(DNA).best.shape,
        "census": solver(DNA).best.census,
        "ways": solver.using(algebra="ways")(DNA).score,
        "bound again": solver.bind(longest=2)(DNA).score,
        "refusal": str(raised(solver, "A" * 41)).partition(" (")[0],
    }


@asked_of(
    solver_with_options=lambda: adp.load("edits.adp").using(
        algebra="cost",
        engine="reference",
        threads=2,
        memory="64M",
        band=1,
        alphabet="DNA",
        schedule="scalar",
        cpu="baseline",
    )
)
def _(solver):
    result = solver("acguaaCCC", "CCCACGTAA")
    return {
        **result_facts(result),
        "rows": result.best.rows,
        "without the band": solver.using(band=None)("acguaaCCC", "CCCACGTAA").score,
    }


@asked_of(
    solver_builtin=lambda: adp.grammars.edit_distance,
    solver_aligner=lambda: adp.aligner("local", matrix="BLOSUM62", gap_open=-4, gap_extend=-1),
)
def _(solver):
    result = solver("HEAGAWGHEE", "PAWHEAE")
    return {
        "score": result.score,
        "rows": result.best.rows,
        "scores": slow(solver).scores("HEAG", adp.Batch(["EAG", "WW"])),
    }


@asked_of(solver_of_tokens=words)
def _(solver):
    return result_facts(slow(solver)(SENTENCE))


@asked_of(solver_of_floats=lambda: runs("float").bind(fee=0.75))
@asked_of(protocol=2, solver_of_ints_protocol2=lambda: runs("int"))
def _(solver):
    return result_facts(slow(solver)([4, -1, 3, -9, 5]))


# Results, solutions and ensembles


def banded():
    return slow(adp.load("edits.adp")).using(band=1)("abcab", "cabb", indel=1)


asked_of(
    result=lambda: slow(bound_pieces())(DNA),
    result_banded=banded,
    result_of_tokens=lambda: slow(words())(SENTENCE),
    result_of_ints=lambda: slow(runs("int"))([4, -1, 3, -9, 5], fee=1),
    result_of_floats=lambda: slow(runs("float"))(np.array([0.1, -2.5, 1 / 3, 4]), fee=0.2),
    result_of_unicode=lambda: slow(adp.compile(LETTERS))("naïve😀"),
)(result_facts)


@asked_of(result_of_align=lambda: adp.align("GAUUACAgg", "GATCAGG"))
def _(result):
    return {**fields(result, "score count"), **fields(result.best, "rows cigar spans")}


@asked_of(result_of_fold=lambda: adp.fold("GGGAAAUCCAGCAAAGC", gc=3))
def _(result):
    return {**fields(result, "score count"), "structure": result.best.structure}


@asked_of(result_of_tokens_compiled=lambda: words()(SENTENCE))
def _(result):
    """A kernel reads the stored codes of the tokens, which the reference engine does not."""
    return {"score": result.score}


@asked_of(result_without_solution=lambda: slow(adp.compile(LETTERS))(""))
def _(result):
    return fields(result, "score count total best")


@asked_of(result_of_enumerate=lambda: slow(runs("int")).using(algebra="enumerate")([1, 2]))
def _(result):
    return {"score": [repr(each) for each in result.score], "total": result.total}


@asked_of(result_for_tables=lambda: slow(runs("int"))([4, -1, 3]))
def _(result):
    return {
        "table": result.table("S"),
        "through": result.through("S"),
        "additional cost": result.additional_cost("S"),
        "product": result.evaluate("gain * count"),
        "within": [each.score for each in result.within(2)],
        "samples are optimal": [each in result.optimal for each in result.sample(2, seed=1)],
        "log_z": result.ensemble().log_z,
    }


def piece_facts(solution):
    return {
        **fields(solution, "score shape census ways gain"),
        "tree": repr(solution.tree),
        "positions": [solution.positions(each) for each in ("letter", "word", "wrap")],
        "product": solution.evaluate("gain * shape"),
    }


asked_of(
    comparable=True,
    solution=lambda: slow(bound_pieces())(DNA).best,
    solution_suboptimal=lambda: slow(pieces())(DNA).top(2)[1],
)(piece_facts)
asked_of(solution_sampled=lambda: slow(pieces())(DNA).ensemble(3).sample(1, seed=2)[0])(piece_facts)


@asked_of(
    solution_of_align=lambda: adp.align("TTGATTACAGG", "CCGATACAGCC", "local", mismatch=-4).best,
    solution_banded=lambda: banded().best,
)
def _(solution):
    return {
        **fields(solution, "score rows cigar spans operations"),
        "tree": repr(solution.tree),
        "alignment": alignment_facts(solution.alignment),
    }


@asked_of(solution_of_fold=lambda: adp.fold("GGGAAAUCCAGCAAAGC").best)
def _(solution):
    return {**fields(solution, "score structure shape stability"), "tree": repr(solution.tree)}


@asked_of(comparable=True, solution_of_tokens=lambda: slow(words())(SENTENCE).best)
def _(solution):
    return {**fields(solution, "score kept"), "dropped": solution.positions("drop")}


@asked_of(comparable=True, solutions=lambda: slow(runs("int"))([4, -1, 3, -9, 5]).top(5))
def _(solutions):
    return {
        "scores": [each.score for each in solutions],
        "runs": [each.positions("run") for each in solutions[::-1]],
        "index": solutions.index(solutions[3]),
    }


asked_of(
    comparable=True,
    derivation_tree=lambda: slow(bound_pieces())(DNA).best.tree,
    derivation_subtree=lambda: slow(runs("int"))([4, -1, 3, -9, 5]).best.tree.children[0],
)(tree_facts)


@asked_of(ensemble=lambda: slow(bound_pieces())("GGCTAC").ensemble(2.5))
def _(ensemble):
    gradient = ensemble.gradient()
    (drawn,) = ensemble.sample(1, seed=1)
    weight = np.exp(drawn.score / ensemble.temperature - ensemble.log_z)
    return {
        **fields(ensemble, "temperature log_z"),
        "marginals": ensemble.marginals("letter"),
        "gradient": [gradient["bonus"], gradient["by_cost"], gradient["pairs"]["G", "T"]],
        "probability over weight": ensemble.probability(drawn) / weight,
    }


def reads_file():
    Path("reads.fa").write_text(">one\nGATTACA\n>two\nTTAC\n")
    return "reads.fa"


@asked_of(
    batch=lambda: adp.Batch(["GATTACA", b"TTAC", io.Record("empty", "")]),
    batch_of_file=lambda: adp.Batch(reads_file()),
)
def _(batch):
    solver = slow(adp.grammars.edit_distance)
    return {
        "members": [io.as_text(each) for each in batch],
        "scores": solver.scores("GATACA", batch),
        "all against all": solver.all_against_all(batch),
    }


@asked_of(
    check_report=lambda: adp.check(slow(adp.compile(FLAWED, "flawed")), max_length=3),
    check_report_of_hidden_flaw=lambda: adp.check(slow(adp.compile(HIDDEN_FLAW)), max_length=1),
    check_report_without_findings=lambda: adp.check(slow(runs("int")), max_length=2),
)
def _(report):
    own = ("value", "tabulated", "brute_force", "function", "calls")
    return {
        **fields(report, "ok grammar passed notes symbols exhaustive_length longest"),
        **fields(report, "tried derived skipped"),
        "findings": [
            {
                **fields(each, "kind algebra inputs parameters"),
                **{name: getattr(each, name) for name in own if hasattr(each, name)},
                "trees": [repr(tree) for tree in each.trees],
                "is printed": each.algebra in str(each) and str(each) in repr(report),
            }
            for each in report.findings
        ],
    }


@asked_of(
    error=lambda: adp.Error("any error"),
    error_in_build=lambda: adp.BuildError("no compiler"),
    error_in_evaluation=lambda: raised(lambda: slow(pieces())(DNA, by_length=[1]).score),
    error_in_grammar=lambda: raised(adp.compile, "input x: DNA\ngrammar:\n    S -> f(y)\n"),
    error_in_input=lambda: raised(adp.align, "A", "C", mode="globl"),
    error_at_limit=lambda: raised(text.ColumnAutomaton, "abba", 1, max_states=2),
    warning=lambda: adp.Warning("perhaps not meant"),
)
def _(error):
    kinds = [adp.Error, adp.BuildError, adp.EvaluationError, adp.GrammarError, adp.InputError]
    kinds += [adp.LimitError, adp.Warning, ValueError, UserWarning]
    return {"message": str(error), "kinds": [isinstance(error, kind) for kind in kinds]}


# adp.io


def matrix_facts(matrix):
    first, last = matrix.alphabet[0], matrix.alphabet[-1]
    return {
        **fields(matrix, "name alphabet"),
        "rows": matrix.values[:3],
        "corner": matrix[first, last],
        "score": slow(adp.aligner(matrix=matrix))("ACGGA", "AGCA").score,
    }


asked_of(
    comparable=True,
    matrix=lambda: io.load_matrix("BLOSUM62"),
    matrix_of_floats=lambda: io.load_matrix(COSTS),
)(matrix_facts)


@asked_of(comparable=True, record=lambda: io.Record("one", "GGAAACC", "a hairpin", "((...))"))
@asked_of(comparable=True, protocol=2, record_protocol2=lambda: io.Record("two", "acgt"))
def _(record):
    return {
        **fields(record, "name sequence description structure"),
        "distance": adp.distance(record, "GGACC"),
    }


# adp.pairwise


def alignment_facts(alignment):
    return {
        **fields(alignment, "score rows spans cigar operations identity"),
        "fasta": alignment.to_fasta(("x", "y")),
        "paf": alignment.to_paf(("x", "y"), (40, 50)),
    }


asked_of(comparable=True, alignment=lambda: pairwise.greedy_alignment("kitten", "sitting"))(
    alignment_facts
)


def variants():
    labels = {"left": "GAT", "ref": "T", "alt": "CC", "right": "ACA"}
    edges = [("left", "ref"), ("left", "alt"), ("ref", "right"), ("alt", "right")]
    return pairwise.Dag(labels, edges)


@asked_of(
    comparable=True,
    path_alignment=lambda: pairwise.dag_alignment(variants(), "TCCAC", mode="local"),
)
def _(alignment):
    return {**alignment_facts(alignment), "paths": alignment.paths}


@asked_of(dag=variants, dag_of_codons=lambda: pairwise.codon_dag("DH"))
def _(dag):
    return {
        **fields(dag, "labels predecessors starts ends"),
        "score": pairwise.dag_score(dag, "GATCCACA"),
        "path": pairwise.dag_alignment(dag, "GATCCACA").paths[0],
    }


@asked_of(
    comparable=True,
    conversion=lambda: pairwise.costs_to_scores(pairwise.transition_transversion_costs(), 3),
)
def _(conversion):
    return {
        **fields(conversion, "indel shift"),
        "matrix": conversion.matrix.values,
        "total": conversion.total(4, 5, 4),
    }


@asked_of(normalized_alignment=lambda: pairwise.normalized_alignment("GAGTT", "AGT", 2))
def _(found):
    return {"ratio": found.ratio, **alignment_facts(found.alignment), "members": len(found)}


@asked_of(polygons=lambda: pairwise.parametric_polygons("AC", "CA", gap_open=(-9, -1)))
def _(polygons):
    return {
        "polygons": [fields(each, "vertices pairs gaps extensions") for each in polygons],
        "rows": [each.alignment.rows for each in polygons],
        "scores": [each.score(-4, -1) for each in polygons],
        "can be drawn": callable(polygons.plot),
    }


@asked_of(
    ray_end=lambda: pairwise.ray_search("GAG", "AATTG", (-4, -2), (2.5, 1), match=3, mismatch=-3)
)
def _(end):
    return {"point": end.point, "rows": [end.alignment.rows, end.successor.rows]}


@asked_of(profile=lambda: pairwise.Profile.from_rows(["GATTA", "GACTA", "GAC-A", "GACTG"]))
def _(profile):
    return {
        "consensus": profile.consensus,
        "frequencies": profile.frequencies[:, [0, 2, 6, 19]],
        "scores": profile.scores("AC", 2, -1)[:, [0, 2]],
    }


# adp.text


def index_facts(index):
    kind = str.encode if isinstance(index.texts[0], bytes) else str
    return {
        "texts": index.texts,
        "length": len(index),
        "find": index.find(kind("ANA")),
        "longest prefix": index.longest_prefix(kind("NANO")),
        "matching statistics": index.matching_statistics(kind("CABANAS")),
        "distinct": index.distinct_substrings(),
        "repeats": index.maximal_repeats(2),
        "unique": index.shortest_unique_substrings(),
    }


def reloaded(index):
    index.save("saved.idx")
    return text.SuffixArray.load("saved.idx")


def named_array():
    return text.SuffixArray(["baNAna", "AXANA"], wildcards="X", ignore_case=True, names="pq")


@asked_of(
    suffix_array=lambda: text.SuffixArray("BANANAЯ😀ANA"),
    suffix_array_of_bytes=lambda: text.SuffixArray(b"BANANA\xff\0", "skew"),
    suffix_array_of_many=named_array,
    suffix_array_from_file=lambda: reloaded(named_array()),
)
@asked_of(protocol=5, suffix_array_protocol5=lambda: reloaded(named_array()))
def _(index):
    return {
        **index_facts(index),
        **fields(index, "names suffixes inverse lcp"),
        "intervals": index.lcp_intervals(1),
        "saved": reloaded(index).maximal_repeats(2),
    }


def grown_tree():
    tree = text.SuffixTree("BAN")
    tree.append("ANA")
    tree.add("CABANA")
    return tree


@asked_of(
    suffix_tree=lambda: text.SuffixTree("BANANA"),
    suffix_tree_grown=grown_tree,
    suffix_tree_of_bytes=lambda: text.SuffixTree(b"BANANA\xff", "mccreight"),
    suffix_tree_top_down=lambda: text.SuffixTree(["BANANA", "ANAЯ"], "wotd"),
    suffix_tree_lazy=lambda: text.SuffixTree("BANANA", "lazy"),
)
def _(tree):
    facts = {**index_facts(tree), "method": tree.method, "labels": [n.label for n in tree.walk()]}
    if tree.method == "ukkonen":
        copy = pickle.loads(pickle.dumps(tree))
        copy.append("NA")
        facts["after growing"] = copy.find("ANA")
    return facts


@asked_of(
    node=lambda: grown_tree().node("AN"),
    node_that_is_a_leaf=lambda: text.SuffixTree("BANANA", "mccreight").node("ANAN"),
    node_of_lazy_tree=lambda: text.SuffixTree("BANANA", "lazy").node("NA"),
)
def _(node):
    return {
        **fields(node, "label edge depth is_leaf positions"),
        "parent": node.parent.label,
        "children": [each.label for each in node.children],
        "suffix link": node.suffix_link and node.suffix_link.label,
    }


@asked_of(
    qgram_index=lambda: text.QGramIndex("GATTACATT", 3),
    qgram_index_of_many=lambda: text.QGramIndex(["CATTNATTAC", "ATTA"], 3, step=2, wildcards="N"),
)
def _(index):
    return {
        **fields(index, "q step"),
        "find": index.find("ATT"),
        "count": index.count("TTA"),
        "hits": index.hits("CATTNATTA"),
    }


@asked_of(
    comparable=True,
    rows=lambda: text.SuffixArray("banana").find("a"),
    rows_of_tuples=lambda: text.mems("abab", "bab", min_length=2),
)
def _(rows):
    return {"list": rows.tolist(), "array": rows.array, "last": rows[-1], "rest": rows[1:]}


def match_facts(match):
    return {
        **fields(match, "start end distance strand text"),
        "tuple": tuple(match),
        "alignment": fields(match.alignment, "score rows spans cigar"),
    }


def both_strands():
    return adp.find("GATTACA", "ccTGTAATCccgatacac", 1, strand="both", ignore_case=True)


def weighted_costs():
    return text.Costs(io.load_matrix(COSTS), {"A": 0.5, "C": 1, "G": 2}, 1.25)


@asked_of(
    comparable=True,
    matches=both_strands,
    matches_of_bytes=lambda: adp.find(b"abba", b"cabbcabba", 1, indels=False),
    matches_with_costs=lambda: adp.find("ACG", "GGCGAACAG", 1.25, costs=weighted_costs()),
)
def _(matches):
    return {
        **fields(matches, "starts ends distances strands"),
        "local minima": matches.local_minima(),
        "last": match_facts(matches[-1]),
    }


asked_of(comparable=True, match=lambda: both_strands()[1])(match_facts)


@asked_of(comparable=True, costs=weighted_costs, costs_plain=lambda: text.Costs(insert=0.5))
def _(costs):
    return {**fields(costs, "insert delete"), "found": adp.find("ACG", "GGCGAACAG", 1, costs=costs)}


@asked_of(
    column_automaton=lambda: text.ColumnAutomaton("abba", 1, alphabet="abc"),
    column_automaton_of_any_letter=lambda: text.ColumnAutomaton("aba", 1),
)
def _(automaton):
    states = [0]
    for letter in "abcbabba":
        states.append(automaton.step(states[-1], letter))
    return {
        "states": len(automaton),
        "columns": automaton.columns[states],
        "accepting": automaton.accepting[states],
    }


@asked_of(dictionary=lambda: text.Dictionary(["kitten", "sitting", "mitten", "bitter"], q=3))
def _(dictionary):
    return {
        "words": dictionary.words,
        "search": dictionary.search("sitten", 2),
        "candidates": dictionary.candidates("sitten", 1),
    }


@asked_of(comparable=True, transform=lambda: text.bwt("bana$na"))
def _(transform):
    return {**fields(transform, "last sentinel"), "inverse": text.inverse_bwt(*transform)}


# adp.msa

FAMILY = {"a": "VIEQLA", "b": "VINLA", "c": "VINQLA", "d": "IEQLAW"}
ROWS = ["L-CD", "LVCR", "-VC-", "L-C-"]


def guide_tree_facts(tree):
    return {
        **fields(tree, "names children lengths parents sizes root inner_nodes"),
        "newick": tree.newick(),
        "weights": tree.weights(),
        "leaves": tree.leaves(),
    }


@asked_of(
    multiple_alignment=lambda: msa.align(FAMILY, "progressive"),
    multiple_alignment_exact=lambda: msa.optimum(["CGCG", "ACGC", "GCGA"]).best,
)
@asked_of(
    comparable=True,
    multiple_alignment_from_rows=lambda: msa.MultipleAlignment.from_rows(
        [io.Record("x", "AC-GU", "the first"), io.Record("y", "A-CGU")]
    ),
)
def _(alignment):
    return {
        **fields(alignment, "rows names descriptions alphabet method width columns layout"),
        "tree": alignment.tree and guide_tree_facts(alignment.tree),
        "consensus": alignment.consensus(),
        "projection": alignment.project([1]).rows,
        "fasta": alignment.format("fasta"),
        "score": msa.sum_of_pairs(alignment, msa.UNIT_COSTS),
    }


@asked_of(
    comparable=True,
    guide_tree=lambda: msa.upgma(
        [[0, 2, 6, 8], [2, 0, 6, 8], [6, 6, 0, 8], [8, 8, 8, 0]], list(FAMILY)
    ),
)
def _(tree):
    rows = dict(zip(FAMILY, ROWS, strict=True))
    return {**guide_tree_facts(tree), "parsimony": msa.fitch(rows, tree).score}


@asked_of(
    comparable=True,
    msa_unit_costs=lambda: msa.UNIT_COSTS,
    msa_scoring=lambda: msa.Scoring(
        matrix="PAM250", gap_open=-7.5, gap_extend=-1, free_end_gaps=True, quasi_natural=True
    ),
)
def _(scoring):
    return {
        **fields(scoring, "match mismatch gap_open gap_extend free_end_gaps quasi_natural"),
        "matrix": scoring.matrix and scoring.matrix.name,
        "sum of pairs": msa.sum_of_pairs(ROWS, scoring),
        "optimum": msa.optimum(FAMILY, scoring=scoring).score,
    }


@asked_of(comparable=True, parsimony=lambda: msa.fitch(ROWS, "((seq1,seq2),(seq3,seq4));"))
def _(found):
    return {**fields(found, "score rows"), "tree": guide_tree_facts(found.tree)}


@asked_of(comparable=True, accuracy=lambda: msa.compare(ROWS, ["LC-D", "LVCR", "-VC-", "L-C-"]))
def _(accuracy):
    return fields(accuracy, "sp tc pairs columns")


# adp.search

GENOME = "".join(random.Random(1).choices("ACGT", k=450))


@asked_of(
    hits=lambda: search.search(
        {"read": GENOME[20:50] + GENOME[52:90] + io.reverse_complement(GENOME[200:240])},
        {"genome": GENOME},
        evalue=1e-6,
    )
)
def _(hits):
    return {
        "fields": [each.to_dict() for each in hits],
        "table": [each.to_table() for each in hits],
        "paf": [each.to_paf() for each in hits],
        "rows": [each.alignment.rows for each in hits],
    }


def genome_alignment():
    inverted = io.reverse_complement(GENOME[150:300])
    other = GENOME[:150] + inverted + GENOME[300:370] + GENOME[373:]
    return search.align_genomes({"chr": GENOME}, {"contig": other}, names=["a", "b"])


@asked_of(genome_alignment=genome_alignment)
def _(aligned):
    return {
        **fields(aligned, "coverage identity"),
        "genomes": [fields(each, "name contigs length") for each in aligned.genomes],
        "fields": aligned.to_dict(),
        "paf": aligned.to_paf(),
        "maf": aligned.to_maf(),
    }


@asked_of(
    search_scoring=lambda: search.Scoring("protein", gapped=False),
    search_scoring_of_dna=lambda: search.Scoring(
        "DNA", match=1.5, mismatch=-2, gapped=False, frequencies={"A": 3, "C": 2, "G": 2, "T": 3}
    ),
)
def _(scoring):
    law = search.gumbel(scoring)
    return {
        **scoring_facts(scoring),
        "law": [round(each, 4) for each in (law.lambda_, law.k, law.entropy)],
    }


def scoring_facts(scoring):
    parameters = scoring.kernel_parameters
    return {
        "standard": scoring.standard[:2],
        "present": scoring.present(3),
        "gaps": scoring.gapped and [parameters["gap_open"], parameters["gap_extend"]],
        "pair": parameters["matrix"]["A", "C"],
        "unscored": sorted(scoring.unscored_letters(np.arange(27))),
    }


def scoring_after_alignment():
    scoring = search.Scoring("DNA", gap_open=-8)
    search.align_genomes(GENOME, GENOME[:200] + GENOME[203:], scoring=scoring)
    return scoring


asked_of(search_scoring_with_gaps=scoring_after_alignment)(scoring_facts)


@asked_of(gumbel=lambda: search.gumbel(search.Scoring("protein", gapped=False)))
def _(law):
    return {
        **fields(law, "lambda_ k entropy dispersion"),
        "scores": [law.bit_score(50), law.score_of(30), law.drop_of(20)],
        "chances": [law.evalue(50, 300, 10**6), law.pvalue(50, 300, 10**6)],
    }


# Saved indexes: the texts, and the options of SuffixArray.

INDEXES = {
    "one_text": ("GATTACAGATTAC$\0TAC", {}),
    "empty": ("", {}),
    "list_of_one": (["GATTACATT"], {"method": "skew"}),
    "wide_letters": ("TACя😀TACя\ud800", {"method": "manber_myers"}),
    "bytes": (b"TAC\xff\0TAC\xff", {"method": "tree"}),
    "bytes_with_options": (
        [b"tacN?TAC", b"", b"GAtta"],
        {"wildcards": b"N?", "ignore_case": True},
    ),
    "wide_wildcards": (["TACяTAC", "😀TACя"], {"wildcards": "я"}),
    "version1": (
        ["GATTACANNgattaca", "TTAC"],
        {"wildcards": "N", "ignore_case": True, "names": ["first", "второй"]},
    ),
}
