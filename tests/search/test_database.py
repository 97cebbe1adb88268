import random
import tracemalloc

import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

import adp
from adp.io import Record, format_fasta, reverse_complement
from adp.search import search
from adp.search.methods.blat import Blat
from benchmarks.simulation import diverged, random_dna
from tests.search.oracles import METHODS, biopython, check_hit, edited, random_protein

DNA, PROTEIN = random_dna(300, 1), random_protein(120, 1)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_dna_on_both_strands_at_the_optimal_score(method):
    copies = diverged(DNA, 0.03, seed=1), reverse_complement(diverged(DNA, 0.04, seed=2))
    targets = {
        "none": random_dna(5000, 2),
        "plus": random_dna(700, 3) + copies[0] + random_dna(20, 4),
        "minus": copies[1] + random_dna(9000, 5),
    }
    hits = search(DNA, targets, method, evalue=1e-6)
    assert {(hit.target, hit.strand) for hit in hits} == {("plus", "+"), ("minus", "-")}
    for hit in hits:
        check_hit(hit, DNA, targets[hit.target])
        assert hit.score == biopython("local", False).score(targets[hit.target], DNA, hit.strand)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_proteins_at_the_optimal_score(method):
    rng = random.Random(2)
    targets = {f"t{k}": random_protein(200, 10 + k) for k in range(40)}
    for k in (3, 17, 39):
        targets[f"t{k}"] = random_protein(k, k) + edited(PROTEIN, 9, rng, "DEKLS")
    hits = search(PROTEIN, targets, method, evalue=1e-6)
    assert sorted(hit.target for hit in hits) == ["t17", "t3", "t39"]
    assert [hit.evalue for hit in hits] == sorted(hit.evalue for hit in hits)
    for hit in hits:
        check_hit(hit, PROTEIN, targets[hit.target], protein=True)
        assert hit.score == biopython("local", True).score(targets[hit.target], PROTEIN)


def test_the_exact_method_gives_every_smith_waterman_score():
    targets = {f"t{k}": random_protein(5 + 3 * k, 10 + k) for k in range(70)}
    hits = search(PROTEIN, targets, "exact", evalue=float("inf"), max_per_target=1)
    oracle = biopython("local", True)
    assert {hit.target: hit.score for hit in hits} == {
        name: oracle.score(target, PROTEIN) for name, target in targets.items()
    }


@pytest.mark.parametrize("method", METHODS)
def test_every_copy_in_a_long_target_is_found_once(method):
    # The copies lie across the places where the exact method cuts its windows.
    target = "".join(random_dna(1200, 10 + k) + DNA for k in range(12))
    hits = search(DNA, target, method, evalue=1e-6)
    assert sorted(hit.target_span for hit in hits) == [
        (start, start + 300) for start in range(1200, len(target), 1500)
    ]
    assert len(search(DNA, target, method, evalue=1e-6, max_per_target=5)) == 5


@pytest.mark.parametrize("method", METHODS)
def test_no_alignment_runs_from_one_sequence_into_the_next(method):
    hits = search([DNA[:100], DNA[100:]], [DNA[:200], DNA[200:]], method, evalue=1e-6)
    assert sorted((hit.query, hit.target, hit.alignment.cigar) for hit in hits) == [
        ("query1", "target1", "100="),
        ("query2", "target1", "100="),
        ("query2", "target2", "100="),
    ]


@pytest.mark.parametrize("method", METHODS)
def test_queries_shorter_than_the_word_are_searched_exactly_and_keep_their_order(method):
    queries = {"short": DNA[50:58], "long": DNA, "empty": "", "shorter": DNA[7:12]}
    hits = search(queries, DNA, method, evalue=100, max_per_target=1, strand="forward")
    assert [(hit.query, hit.score) for hit in hits] == [
        ("short", 16),
        ("long", 600),
        ("shorter", 10),
    ]
    assert search("W", PROTEIN + "W", method, evalue=100)[0].score == 11


def test_parts_and_threads_do_not_change_the_answer(monkeypatch):
    targets = [diverged(DNA, 0.01 * (k % 7), seed=k) for k in range(150)]
    queries = [DNA, DNA[:120], DNA[150:]]
    whole = search(queries, targets, "blat", evalue=1e-9, max_targets=40)
    assert len(whole) == 120
    monkeypatch.setattr(Blat, "target_letters", 2000)
    monkeypatch.setattr(Blat, "query_letters", 100)
    steps = []
    options = {"evalue": 1e-9, "max_targets": 40, "threads": 2, "progress": steps.append}
    parts = search(queries, iter(targets), "blat", **options)
    assert [hit.to_table() for hit in parts] == [hit.to_table() for hit in whole]
    assert sum(steps) == sum(map(len, targets))


def test_the_database_is_streamed():
    filler = random_dna(1 << 20, 9)
    search(DNA, DNA)
    tracemalloc.start()
    hits = search(DNA, (filler[k:] + DNA[k:] for k in range(60)), evalue=1e-9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(hits) == 60 and peak < 45 << 20


@pytest.mark.filterwarnings("ignore:a query shares so many repeats")
@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize("unit", ["N", "A", "CA", random_dna(171, 7)])
def test_repeats_do_not_hide_a_match_or_swamp_the_search(method, unit):
    repeat = unit * (200_000 // len(unit))
    hits = search(repeat[:20_000] + DNA, {"repeat": repeat, "plain": DNA}, method, evalue=1e-9)
    assert [(hit.target, hit.alignment.cigar) for hit in hits] == [("plain", "300=")]


def test_repeats_are_found_without_the_mask():
    with pytest.warns(adp.Warning, match="has no seed"):
        assert search("CA" * 30, "CA" * 30) == []
    assert search("CA" * 30, "CA" * 30, mask=False)[0].score == 120
    assert search("CA" * 30, "CA" * 30, "exact")[0].score == 120
    assert search("N" * 30, "N" * 30, "exact") == []


def test_a_shared_bias_in_composition_is_discounted():
    rng = random.Random(1)
    query, target = ("".join(rng.choices("KKEEDRAS" * 3 + PROTEIN[:16], k=600)) for _ in range(2))
    assert search(query, target, "exact", composition=False)[0].evalue < 1e-6
    assert search(query, target, "exact", evalue=1e-3) == []


def test_ungapped_and_decimal_scores():
    target = DNA[:150] + "T" + DNA[150:]
    assert len(search(DNA, target, evalue=1e-9)) == 1
    for method in ("blast", "exact"):
        hits = search(DNA, target, method, evalue=1e-9, gapped=False)
        assert len(hits) == 2 and all(set(hit.alignment.operations) <= {*"=X"} for hit in hits)
    (hit,) = search(
        DNA, target, evalue=1e-9, match=0.2, mismatch=-0.3, gap_open=-0.7, gap_extend=-0.2
    )
    assert hit.score == 59.3
    assert hit.bit_score == pytest.approx(search(DNA, target)[0].bit_score)


def test_blat_may_allow_a_mismatch_in_each_word():
    target = "".join("CA"[a == "C"] if k % 11 == 5 else a for k, a in enumerate(DNA))
    assert search(DNA, target, "blat") == []
    assert search(DNA, target, "blat", one_mismatch=True)[0].target_span == (0, 300)


def test_inputs_of_every_kind(tmp_path):
    (tmp_path / "db.fa").write_text(format_fasta("t", DNA.lower()))
    for query in (DNA.replace("T", "U"), Seq(DNA), SeqRecord(Seq(DNA), "q"), [Record("", DNA)]):
        hit = search(query, tmp_path / "db.fa")[0]
        assert hit.alignment.cigar == "300=" and hit.query in ("q", "query1")


def test_a_letter_that_the_matrix_lacks_is_scored_as_x_with_one_warning():
    with pytest.warns(adp.Warning, match="no score for U") as caught:
        (hit, *_) = search("HWLEKNFSKRUKKTRLAG", "HWLEKNFSKRUKKTRLAG")
    assert (hit.score, len(caught)) == (92, 1)


@pytest.mark.parametrize(
    ("query", "database", "options", "message"),
    [
        (DNA, [], {}, "database is empty"),
        (DNA, [""], {}, "database is empty"),
        ([], DNA, {}, "no query has any letters"),
        (DNA, PROTEIN, {}, "queries are DNA, but the database is protein"),
        (PROTEIN, DNA, {}, "queries are protein, but the database is DNA"),
        ([PROTEIN, DNA], PROTEIN, {}, "'query2' is DNA"),
        (DNA, [DNA * 99, PROTEIN], {}, "'target2' has .* outside the DNA alphabet"),
        ("MKV1", PROTEIN, {}, "'1' at position 3"),
        (DNA, "plain words", {}, "' ' at position 5, which is no letter"),
        ("queries.fa", DNA, {}, "pathlib.Path"),
        (DNA, DNA, {"match": 3, "mismatch": -1}, "expected score .* is 0, and must be negative"),
        (DNA, DNA, {"match": -1}, "no pair of letters has a positive score"),
        (DNA, DNA, {"gap_open": 11}, "scores are added"),
        (DNA, DNA, {"gap_open": -1, "gap_extend": -5}, "cannot be higher than gap_extend"),
        (DNA, DNA, {"matrix": "BLOSUM62"}, "is for proteins"),
        (PROTEIN, PROTEIN, {"matrix": "NUC.4.4"}, "lacks the protein letter"),
        (PROTEIN, PROTEIN, {"strand": "both"}, "only a forward strand"),
        (DNA, DNA, {"method": "blats"}, "unknown method"),
        (DNA, DNA, {"error_rate": 0.1}, "option of swift, not of blast"),
        (DNA, DNA, {"evalu": 1}, "did you mean 'evalue'"),
        (DNA, DNA, {"evalue": float("nan")}, "above 0"),
        (DNA, DNA, {"word": 32}, "at most 31 letters"),
        (DNA, DNA, {"max_targets": 0}, "1 or more"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_bad_input_is_named(query, database, options, message):
    with pytest.raises(adp.InputError, match=message):
        search(query, database, **options)


def test_too_many_neighbours_are_refused(monkeypatch):
    monkeypatch.setenv("ADP_MEMORY", "10M")
    with pytest.raises(adp.LimitError, match="raise the threshold"):
        search(PROTEIN, PROTEIN, threshold=-20)
