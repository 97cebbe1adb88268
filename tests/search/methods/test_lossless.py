import math
import random

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

import adp
from adp.io import Record, reverse_complement
from adp.search import Scoring, search
from adp.search.alphabets import DNA
from adp.search.methods.lossless import Quasar, Swift
from adp.search.methods.method import Task
from adp.search.packing import Packed
from adp.search.statistics.significance import Significance
from benchmarks.simulation import random_dna
from tests.search.oracles import edited


def kept_hits(kind, options, query, target):
    method = kind(Significance(Scoring("DNA", gapped=False)), **options)
    queries, targets = (Packed.of([Record("", each)], DNA) for each in (query, target))
    task = Task(queries, targets, method.prepare(targets), np.ones(1), 1)
    return np.concatenate(list(method.kept_hits(task))) - queries.starts[0], method


def all_matches(query, target, lengths, errors_in):
    for length in lengths:
        errors = errors_in(length)
        for i in range(len(query) - length + 1):
            for j in range(len(target)):
                for end in range(j + length - errors, min(j + length + errors, len(target)) + 1):
                    if Levenshtein.distance(query[i : i + length], target[j:end]) <= errors:
                        yield i, i + length, j, end


@pytest.mark.parametrize(
    ("kind", "options", "lengths", "errors_in"),
    [
        (Quasar, {"word": 4, "min_length": 16, "max_errors": 2}, [16], lambda n: 2),
        (Quasar, {"word": 5, "min_length": 20, "max_errors": 3}, [20], lambda n: 3),
        (Swift, {"word": 4, "min_length": 18, "error_rate": 0.1}, range(18, 41), lambda n: n // 10),
        (Swift, {"word": 3, "min_length": 14, "error_rate": 0.2}, range(14, 26), lambda n: n // 5),
    ],
)
def test_every_match_that_brute_force_finds_keeps_its_hits(kind, options, lengths, errors_in):
    rng, matches = random.Random(1), 0
    for seed in range(12):
        query = random_dna(40, seed)
        target = random_dna(rng.randrange(30), 99 + seed) + edited(query, rng.randint(3, 7), rng)
        hits, method = kept_hits(kind, options, query, target)
        for i, query_end, j, end in all_matches(query, target, lengths, errors_in):
            inside = (hits >= (i, j)) & (hits + method.word <= (query_end, end))
            assert inside.all(axis=1).sum() >= method.threshold
            matches += 1
    assert matches > 30


def with_the_worst_errors(sequence, errors, word, kind):
    """Each error spoils as many q-grams as one can."""
    for at in range(errors * word - 1, 0, -word):
        other = "ACGT".replace(sequence[at], "").replace(sequence[at - 1], "")[0]
        middle = {"replace": other, "delete": "", "insert": other + sequence[at]}[kind]
        sequence = sequence[:at] + middle + sequence[at + 1 :]
    return sequence


@pytest.mark.parametrize("method", ["quasar", "swift"])
def test_the_worst_matches_are_reported_at_every_offset_on_both_strands(method):
    length = 50 if method == "quasar" else 60
    errors = 3 if method == "quasar" else math.floor(0.05 * length)
    queries = {f"q{k}": random_dna(length, k) for k in range(150)}
    parts, places = [], {}
    for k, (name, query) in enumerate(queries.items()):
        copy = with_the_worst_errors(query, errors, 11, ("replace", "delete", "insert")[k % 3])
        parts += [random_dna(k + 20, 999 + k), reverse_complement(copy) if k % 2 else copy]
        places[name] = len("".join(parts)) - len(copy) // 2, "+-"[k % 2]
    hits = search(queries, "".join(parts), method, evalue=1e-3)
    assert [hit.query for hit in hits] == list(queries)
    for hit in hits:
        middle, strand = places[hit.query]
        assert hit.target_span[0] < middle < hit.target_span[1] and hit.strand == strand


@pytest.mark.parametrize("kind", [Quasar, Swift])
def test_the_filters_drop_chance_hits(kind):
    query, target = random_dna(2000, 1), random_dna(50_000, 2)
    assert len(adp.text.QGramIndex(target, 8).hits(query)) > 1000
    assert len(kept_hits(kind, {"word": 8}, query, target)[0]) == 0


def test_swift_has_the_parameters_of_its_paper():
    method = kept_hits(Swift, {}, "A", "A")[1]
    assert (method.word, method.threshold, method.errors) == (11, 17, 4)


def test_many_copies_in_the_database_are_no_reason_to_lose_one():
    query = random_dna(3000, 1)
    assert len(search(query, [query] * 400, "swift", strand="forward")) == 400


def test_a_word_that_could_lose_a_match_is_shortened_or_refused():
    assert kept_hits(Quasar, {"max_errors": 6}, "A", "A")[1].word == 7
    with pytest.raises(adp.InputError, match="use a word of 7"):
        kept_hits(Quasar, {"max_errors": 6, "word": 8}, "A", "A")
    with pytest.raises(adp.InputError, match="allow fewer errors"):
        kept_hits(Quasar, {"max_errors": 50}, "A", "A")


@pytest.mark.parametrize("method", ["quasar", "swift"])
def test_repeats_that_would_void_the_guarantee_are_told_of(method):
    plain = random_dna(200, 1)
    with pytest.warns(adp.Warning, match="may be lost"):
        hits = search(plain + "A" * 3000, ["A" * 100_000, plain], method)
    assert [hit.target for hit in hits] == ["target2"]
