import io
import itertools
import random

import numpy as np
import pytest
from Bio import Align

import adp
from adp.io import read_sequences, reverse_complement
from adp.search import Scoring, align_genomes
from benchmarks.simulation import diverged, inverted, random_dna
from tests.search.oracles import on_strand, replay

A = random_dna(40_000, 1)


def checked(*genomes, **options):
    """The alignment, once each row and CIGAR replays and no letter is found in two blocks."""
    genomes = [each if isinstance(each, dict) else {"c": each} for each in genomes]
    result = align_genomes(*genomes, **options)
    used = [{name: np.zeros(len(text), bool) for name, text in each.items()} for each in genomes]
    for block in result.blocks:
        assert len({len(each.row) for each in block.segments}) == 1
        assert block.segments[0].strand == "+"
        texts = [
            on_strand(genomes[s.genome][s.contig], s.start, s.end, s.strand) for s in block.segments
        ]
        assert texts == [each.row.replace("-", "") for each in block.segments]
        scores = [replay(texts[0], texts[k], block.cigar(k)) for k in range(1, len(texts))]
        if len(genomes) == 2 and "scoring" not in options:
            assert scores == [block.score]
        for each in block.segments:
            assert not used[each.genome][each.contig][each.start : each.end].any()
            used[each.genome][each.contig][each.start : each.end] = True
    return result


def spans(result, strand):
    found = [b.segments[0] for b in result.blocks if b.segments[1].strand == strand]
    return np.array([(each.start, each.end) for each in found])


@pytest.mark.parametrize("anchors", ["mum", "mem"])
def test_inversions_are_recovered(anchors):
    inversions = [(3000, 3300), (10_000, 11_500), (20_000, 35_000)]
    result = checked(A, diverged(inverted(A, inversions), 0.02, seed=1), anchors=anchors)
    assert np.abs(spans(result, "-") - inversions).max() < 25
    assert [block.collinear for block in result.blocks] == list(range(7))
    assert min(result.coverage) > 0.998 and 0.97 < result.identity < 0.985


def test_contigs_in_any_order_and_on_any_strand():
    b = diverged(A, 0.03, seed=2)
    first = {"left": A[:15_000], "empty": "", "right": A[15_000:]}
    second = {"z": reverse_complement(b[30_000:]), "y": b[:9000], "x": b[9000:30_000]}
    result = checked(first, second)
    assert [(*(s.contig for s in b.segments), b.segments[1].strand) for b in result.blocks] == [
        *(("left", "y", "+"), ("left", "x", "+"), ("right", "x", "+"), ("right", "z", "-"))
    ]
    assert result.genomes[0].contigs == {"left": 15_000, "empty": 0, "right": 25_000}


def test_a_long_insertion_splits_a_block_but_not_its_collinear_block():
    result = checked(A, A[:20_000] + random_dna(3000, 5) + A[20_000:])
    assert [block.collinear for block in result.blocks] == [0, 0]
    assert result.identity > 0.999


def test_a_long_gap_is_anchored_anew_with_shorter_matches():
    weak = "".join("CA"[a == "C"] if k % 16 == 0 else a for k, a in enumerate(A[11_000:13_000]))
    b = A[:10_000] + random_dna(1000, 5) + weak + random_dna(1000, 6) + A[14_000:]
    assert np.abs(spans(checked(A, b), "+")[1] - (11_000, 13_000)).max() < 25


def test_a_light_block_that_breaks_collinearity_is_dropped():
    b = A[:10_000] + A[30_000:30_200] + A[10_000:30_000] + A[30_200:]
    assert len({block.collinear for block in checked(A, b).blocks}) == 4
    assert {block.collinear for block in checked(A, b, min_weight=300).blocks} == {0}


def test_a_duplicated_genome_has_no_mum_and_still_aligns_once():
    assert checked(A, {"one": A, "two": A}).coverage == (1, 0.5)


@pytest.mark.parametrize("anchors", ["mum", "mem"])
@pytest.mark.parametrize("unit", ["N", "A", "CA", random_dna(171, 7)])
def test_runs_of_n_and_repeats_leave_their_flanks_aligned(unit, anchors):
    a, b = (A[:9000] + unit * (size // len(unit)) + A[9000:20_000] for size in (60_000, 50_000))
    result = checked(a, diverged(b, 0.002, seed=1) if unit != "N" else b, anchors=anchors)
    assert result.coverage[0] * len(a) > 19_900


def test_unrelated_and_tiny_genomes():
    assert checked(A, random_dna(40_000, 2)).blocks == ()
    assert checked("ACG", "N" * 50).to_paf() == ""
    assert checked(A[:30], A[:30]).blocks[0].cigar() == "30="


@pytest.mark.parametrize("seed", range(12))
def test_shuffled_and_duplicated_pieces_always_replay(seed):
    rng = random.Random(seed)

    def relative():
        starts = [rng.randrange(6000) for _ in range(12)]
        pieces = [on_strand(A, at, at + rng.randint(20, 1500), rng.choice("+-")) for at in starts]
        text = diverged("".join(pieces), rng.choice([0, 0.02, 0.1]), rng.randrange(99))
        return {"p": text[:2000], "q": text[2000:]}

    genomes = [relative() for _ in range(2 + seed % 3)]
    assert checked(*genomes, anchors=("mum", "mem")[seed % 2], min_length=14).blocks


@pytest.mark.parametrize(
    "options", [{}, {"threads": 2}, {"core": True}, {"core": True, "anchors": "mem"}]
)
def test_three_genomes_as_maf(options):
    extra = random_dna(2000, 5)
    b = diverged(inverted(A, [(5000, 9000)]) + extra, 0.02, seed=1)
    c = diverged(extra + inverted(A[:30_000], [(7000, 20_000)]), 0.02, seed=2)
    result = checked(A, b, c, names=["a", "b.1", "a"], **options)
    letters = dict.fromkeys([(0, 1, 2), (0, 1), (1, 2), (0, 2)], 0)
    for block in result.blocks:
        first = block.segments[0]
        letters[tuple(each.genome for each in block.segments)] += first.end - first.start
    expected = [30_000, 0, 0, 0] if options.get("core") else [30_000, 10_000, 2000, 0]
    assert list(letters.values()) == pytest.approx(expected, abs=100)
    whole = {"a.c": A, "b_1.c": b, "a_3.c": c}
    parsed = list(Align.parse(io.StringIO(result.to_maf()), "maf"))
    for alignment, block in zip(parsed, result.blocks, strict=True):
        for record in alignment.sequences:
            record.seq = type(record.seq)(whole[record.id])
        assert list(alignment) == [each.row for each in block.segments]


def test_insertions_at_one_place_are_aligned_with_each_other():
    left, right, extra = A[:500] + "T", "T" + A[500:1000], "ACGGACCAGGCAACG"
    (block,) = checked(
        left + right, left + extra + right, left + extra[:4] + extra[7:] + right
    ).blocks
    columns = list(zip(*(each.row for each in block.segments), strict=True))
    assert len(columns) == 1002 + len(extra)
    assert all(len(set(column) - {"-"}) == 1 for column in columns)


def test_other_scores():
    scoring = Scoring("DNA", match=0.2, mismatch=-0.3, gap_open=-0.7, gap_extend=-0.2)
    assert checked(A[:1001], A[:1001], scoring=scoring).blocks[0].score == 200.2


def test_the_two_strains_of_h_pylori(data):
    paths = sorted((data / "genomes").glob("H_pylori*"))
    result = checked(*(next(read_sequences(path)).sequence for path in paths))
    assert result.coverage[0] > 0.878 and 0.935 < result.identity < 0.945
    # nucmer's three long inversions.
    for place in (70_000, 107_000, 230_000):
        assert any(start < place < end for start, end in spans(result, "-"))
    assert all(a.collinear <= b.collinear for a, b in itertools.pairwise(result.blocks))


@pytest.mark.parametrize(
    ("genomes", "options", "message"),
    [
        (["ACGT"], {}, "two or more genomes"),
        (["ACGT", ""], {}, "'genome2' is empty"),
        (["ACGT", "MKVLEQ"], {}, "is protein, not DNA"),
        (["ACGT", [adp.io.Record("c", "A")] * 2], {}, "2 contigs named 'c'"),
        (["ACGT"] * 2, {"anchors": "mums"}, "did you mean 'mum'"),
        (["ACGT"] * 2, {"min_length": 3}, "8 or more"),
        (["ACGT"] * 2, {"drop": -5}, "above 0"),
    ],
)
def test_bad_input_is_named(genomes, options, message):
    with pytest.raises(adp.InputError, match=message):
        align_genomes(*genomes, **options)
