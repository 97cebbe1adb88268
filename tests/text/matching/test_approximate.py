import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

import adp
from adp.io import reverse_complement
from adp.text import ColumnAutomaton, Costs
from adp.text.matching import prefilter
from adp.text.matching.costs import prepare

METHODS = ("auto", "sellers", "cutoff", "automaton", "agrep", "myers")

alphabets = st.sampled_from(["ab", "ACGT", "a$\0ÿ", "aя", "aя😀"])
cases = alphabets.flatmap(lambda a: st.tuples(st.text(a, max_size=6), st.text(a, max_size=16)))


def by_definition(pattern, text, limit, distance=Levenshtein.distance):
    best = [
        min((distance(pattern, text[start:end]), start) for start in range(end + 1))
        for end in range(len(text) + 1)
    ]
    return [(start, end, cost) for end, (cost, start) in enumerate(best) if cost <= limit]


def mutated(draw, word, errors, alphabet="ACGT"):
    letters = list(word)
    for _ in range(errors):
        at = draw.randrange(len(letters) or 1)
        letters[at : at + draw.randrange(2)] = draw.choices(alphabet, k=draw.randrange(2))
    return "".join(letters)


def planted(seed, length, errors, size, alphabet="ACGT"):
    """A pattern, and a text with copies of it at both ends and in between."""
    draw = random.Random(seed)
    pattern, parts = "".join(draw.choices(alphabet, k=length)), []
    while sum(map(len, parts)) < size:
        parts += [mutated(draw, pattern, draw.randint(0, errors + 1), alphabet)]
        parts += ["".join(draw.choices(alphabet, k=draw.randrange(600)))]
    return pattern, "".join(parts) + pattern


@given(cases, st.integers(0, 7))
def test_every_method_gives_the_definition(case, errors):
    expected = by_definition(*case, errors)
    for method in METHODS:
        assert adp.find(*case, errors, method=method) == expected
    for match in adp.find(*case, errors):
        alignment = match.alignment
        assert [row.replace("-", "") for row in alignment.rows] == [case[0], match.text]
        assert sum(a != b for a, b in zip(*alignment.rows, strict=True)) == match.distance
        assert alignment.spans == ((0, len(case[0])), (match.start, match.end))


@given(cases, st.integers(0, 4))
def test_mismatches_only(case, errors):
    pattern, text = case
    windows = [(i, i + len(pattern)) for i in range(len(text) - len(pattern) + 1)]
    counted = [(i, j, sum(map(str.__ne__, pattern, text[i:j]))) for i, j in windows]
    for method in ("auto", "mismatches", "sellers", "cutoff"):
        found = adp.find(pattern, text, errors, indels=False, method=method)
        assert found == [match for match in counted if match[2] <= errors]


def ends_by_grammar(pattern, text, limit, substitute=1, gap=1):
    solver = adp.grammars.semiglobal_linear.using(alphabet="text", engine="reference")
    solver = solver.bind(match=0, mismatch=-substitute, gap=-gap)
    # This table holds only the alignments that one more letter of the pattern follows.
    costs = (-solver(pattern + "a", text).table("Alignment")[len(pattern)]).tolist()
    assert solver(pattern, text).score == -min(costs)
    return [(end, cost) for end, cost in enumerate(costs) if cost <= limit]


@given(cases, st.integers(0, 7))
def test_every_method_agrees_with_the_semiglobal_grammar(case, errors):
    expected = ends_by_grammar(*case, errors)
    for method in METHODS:
        found = adp.find(*case, errors, method=method)
        assert [(match.end, match.distance) for match in found] == expected


@given(cases, st.integers(0, 12), st.integers(0, 5), st.integers(0, 5))
def test_weighted_methods_agree_with_the_semiglobal_grammar(case, limit, substitute, gap):
    expected = ends_by_grammar(*case, limit, substitute, gap)
    for method in ("auto", "sellers", "cutoff"):
        found = adp.find(*case, limit, method=method, costs=Costs(substitute, gap, gap))
        assert [(match.end, match.distance) for match in found] == expected


prices = st.sampled_from(["0", "0.1", "0.2", "0.3", "1", "2.5", "1/3"]).map(Fraction)


@given(
    st.text("ab", max_size=4),
    st.text("abc", max_size=7),
    st.lists(prices, min_size=15, max_size=15),
)
def test_any_costs_with_exact_ties(pattern, text, drawn):
    substitute = {(a, b): drawn.pop() for a in "abc" for b in "abc"}
    insert, delete = {b: drawn.pop() or 2 for b in "abc"}, {a: drawn.pop() for a in "ab"}
    limit = drawn.pop() * 3

    def distance(x, y):
        row = [sum(insert[b] for b in y[:j]) for j in range(len(y) + 1)]
        for a in x:
            above, row = row, [row[0] + delete[a]]
            for j, b in enumerate(y):
                row.append(
                    min(above[j] + substitute[a, b], above[j + 1] + delete[a], row[j] + insert[b])
                )
        return row[-1]

    expected = [(i, j, float(cost)) for i, j, cost in by_definition(pattern, text, limit, distance)]
    tables = ({key: float(cost) for key, cost in t.items()} for t in (substitute, insert, delete))
    costs = Costs(*tables)
    for method in ("auto", "sellers", "cutoff"):
        assert adp.find(pattern, text, float(limit), costs=costs, method=method) == expected
    for match in adp.find(pattern, text, float(limit), costs=costs):
        columns = zip(*match.alignment.rows, strict=True)
        paid = [
            insert[b] if a == "-" else delete[a] if b == "-" else substitute[a, b]
            for a, b in columns
        ]
        assert float(sum(paid)) == match.distance


def test_costs_as_numbers_functions_and_matrices():
    assert adp.find("abc", "axxbc", 0.3, costs=Costs(1, 0.15, 1)) == [(0, 5, 0.3)]
    assert adp.find("abc", "axxbc", 0, costs=Costs(1, 0, 1)) == [(0, 5, 0)]
    assert adp.find("ab", "xb", math.inf, costs=Costs(math.inf, math.inf, math.inf)) == []
    (match,) = adp.find("abc", "axc", math.pi, costs=Costs(math.pi, 9, 9))
    assert match == (0, 3, math.pi) and match.alignment.cigar == "1=1X1="
    wild = Costs(lambda a, b: 0 if a in ("N", b) else 1)
    assert adp.find("GANTC", "GAATCGAGTC", costs=wild) == [(0, 5, 0), (5, 10, 0)]
    matrix = adp.io.load_matrix({"AA": 0, "GG": 0, "AG": 0.5})
    assert adp.find("AG", "GG", 0.5, costs=Costs(matrix)) == [(0, 2, 0.5)]


@pytest.mark.parametrize(
    ("length", "errors"), [(63, 9), (64, 20), (65, 3), (128, 64), (129, 70), (300, 40), (200, 199)]
)
def test_patterns_longer_than_a_word(length, errors):
    pattern, text = planted(length, length, errors, 3000)
    expected = adp.find(pattern, text, errors, method="sellers")
    for method in ("auto", "cutoff", "agrep", "myers"):
        assert adp.find(pattern, text, errors, method=method) == expected
    assert all(Levenshtein.distance(pattern, match.text) == match.distance for match in expected)


@pytest.mark.parametrize("alphabet", ["ACGT", "ACDEFGHIKLMNPQRSTVWYacd\xe9"])
@pytest.mark.parametrize(
    ("length", "errors"), [(1, 0), (5, 0), (9, 2), (20, 3), (23, 5), (32, 3), (33, 8), (200, 20)]
)
def test_the_vector_filters_lose_nothing(alphabet, length, errors):
    pattern, text = planted(length, length, errors, 40_000, alphabet)
    for options in ({}, {"ignore_case": True}, {"indels": False}):
        expected = adp.find(pattern, text, errors, method="cutoff", **options)
        assert adp.find(pattern, text, errors, **options) == expected
    query, ends = prepare(pattern, text, Costs(), errors), adp.find(pattern, text, errors).ends
    for portable in (False, True):
        for choose in (prefilter.pigeonhole_filter, prefilter.myers_filter):
            assert choose(query, text, portable)[ends // 32].all()


@given(st.text("ab", max_size=5), st.text("ab", max_size=20), st.integers(0, 3))
def test_local_minima(pattern, text, errors):
    row = [match.distance for match in adp.find(pattern, text, math.inf)]

    def is_lowest(end):
        sides = (row[end::-1], row[end:])
        return all(next((d for d in side if d != row[end]), math.inf) > row[end] for side in sides)

    expected = [match for match in adp.find(pattern, text, errors) if is_lowest(match.end)]
    assert adp.find(pattern, text, errors, local_minima=True) == expected


@given(st.text("ACGT", max_size=5), st.text("ACGT", max_size=20), st.integers(0, 2))
def test_the_reverse_strand_is_the_reverse_complement_of_the_pattern(pattern, text, errors):
    both = adp.find(pattern, text, errors, strand="both")
    assert [m for m in both if m.strand == "+"] == adp.find(pattern, text, errors)
    assert [m for m in both if m.strand == "-"] == adp.find(
        reverse_complement(pattern), text, errors
    )
    assert list(both[::-1]) == list(both)[::-1]


def test_costs_belong_to_the_strand_that_matches():
    bisulfite = Costs(lambda a, b: 0 if a == b or (a, b) == ("C", "T") else 1)
    (match,) = adp.find("ACCG", reverse_complement("ATTG"), costs=bisulfite, strand="both")
    assert (match, match.strand) == ((0, 4, 0), "-")


def test_textbook_examples():
    found = adp.find("adbbc", "abbdadcbc", max_errors=2)
    assert found.ends.tolist() == [3, 4, 7, 8, 9] and found.distances.tolist() == [2, 2, 2, 2, 1]
    found = adp.find("AABB", "BABAABABB", 1, method="cutoff")
    assert [(match.end, match.distance) for match in found] == [(6, 1), (7, 1), (8, 1), (9, 1)]


def test_the_automaton_of_abba():
    automaton = ColumnAutomaton("abba", 1, alphabet="ab")
    names = ["".join(map(str, column)) for column in automaton.columns]
    table = """
        01222 01122 01112 01111 01101 01012 01011 00122 00121 00111 00110
        00122 00122 00121 00121 00110 00111 00111 00122 00122 00121 00121
        01122 01112 01112 01112 01111 01101 01101 01012 01012 01012 01011
    """
    states, on_a, on_b = map(str.split, table.strip().splitlines())
    assert sorted(names) == sorted(states) and automaton.accepting.sum() == 6
    for letter, targets in (("a", on_a), ("b", on_b)):
        assert [names[automaton.step(names.index(state), letter)] for state in states] == targets


def test_an_automaton_past_its_size_is_refused():
    with pytest.raises(adp.LimitError, match="5 states"):
        adp.find("abba", "abba", 1, method="automaton", max_states=5)
    for length, errors in ((60, 15), (100_000, 2)):
        with pytest.raises(adp.LimitError, match="max_states"):
            adp.find(*planted(1, length, 0, 0), errors, method="automaton")


def test_letters_are_compared_exactly_unless_case_is_ignored():
    assert adp.find("день", "тень", 1) == [(0, 4, 1)]
    assert adp.find("acgt", "ACGT") == []
    assert adp.find("acgtДς", "ACGTдΣ", ignore_case=True) == [(0, 6, 0)]
    assert adp.find(b"ab", b"x$ab\0ab#\xff").starts.tolist() == [2, 5]


def test_matches_read_as_a_list_and_as_arrays():
    found = adp.find("ab", "abxab")
    start, end, distance = found[-1]
    assert (start, end, distance, len(found)) == (3, 5, 0, 2) and type(distance) is int
    assert set(found) == {(0, 2, 0), (3, 5, 0)} and sorted(found) == found
    assert np.asarray(found).tolist() == [[0, 2, 0], [3, 5, 0]]
    assert repr(found[:1]) == "[Match(start=0, end=2, distance=0)]"
    assert pickle.loads(pickle.dumps(found)) == found
    assert found[1:] + found[:1] == found[::-1] == found.tolist()[::-1]
    assert found[found.ends > 2] == [(3, 5, 0)] and found[np.array([1, 1])] == [(3, 5, 0)] * 2
    assert pickle.loads(pickle.dumps(found[0])).alignment.cigar == "2="


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_errors": -1}, "max_errors must be"),
        ({"max_errors": math.nan}, "max_errors must be"),
        ({"method": "meyers"}, "did you mean 'myers'"),
        ({"method": "myers", "costs": Costs(2)}, "every edit to cost 1"),
        ({"method": "agrep", "indels": False}, "without indels"),
        ({"costs": Costs(insert=-1)}, "insert must be"),
        ({"costs": Costs({"ab": 1})}, "no cost for"),
        ({"costs": Costs(delete={"a": 1})}, "no cost for 'b'"),
        ({"costs": (1, 1, 1)}, "adp.text.Costs"),
    ],
)
def test_bad_options_are_refused_clearly(options, cause):
    with pytest.raises(adp.InputError, match=cause):
        adp.find("ab", "abc", **options)
