"""Codons, introns and colours, each against a search over what the grammar leaves implicit."""

from itertools import combinations, pairwise, product

import pytest
from Bio.Seq import Seq
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from tests.grammars.oracles import reference

BLOSUM62 = adp.io.load_matrix("BLOSUM62")
few = settings(max_examples=25)


def plain_score(x, y, gap, pair=lambda a, b: 2 if a == b else -3):
    row = [gap * j for j in range(len(y) + 1)]
    for a in x:
        above, row = row, [row[0] + gap]
        for j, b in enumerate(y):
            row.append(max(above[j] + pair(a, b), above[j + 1] + gap, row[j] + gap))
    return row[-1]


def test_every_codon_is_translated_by_the_standard_code():
    dna = "".join(map("".join, product("ACGT", repeat=3)))
    for start in range(0, len(dna), 24):
        protein = str(Seq(dna[start : start + 24]).translate())
        rows = reference("protein_to_dna")(protein, dna[start : start + 24]).best.rows
        assert rows[1].split() == list(protein)
    assert reference("protein_to_dna")("M", "aNg").best.rows == ("M  ", "X  ", "ANG")


@few
@given(st.text("MKWF", max_size=3), st.text("ATG", max_size=11))
def test_a_protein_meets_the_best_translated_part(protein, dna):
    parts = {dna[i:j] for i in range(len(dna) + 1) for j in range(i, len(dna) + 1, 3)}
    scores = [
        plain_score(protein, str(Seq(part).translate()), -3, lambda a, b: BLOSUM62[a, b])
        for part in parts
    ]
    assert reference("protein_to_dna")(protein, dna, gap=-3).score == max(scores)


def spliced_score(x, genome, intron_score, most=3):
    """The best over all choices of exons. `intron_score` is None for what is no intron."""
    scores = [-5 * len(x)]
    for exons in range(1, most + 2):
        for cuts in combinations(range(len(genome) + 1), 2 * exons):
            parts = [genome[start:end] for start, end in pairwise(cuts)]
            introns = [intron_score(each) for each in parts[1::2]]
            if None not in introns:
                scores.append(plain_score(x, "".join(parts[::2]), -5) + sum(introns))
    return max(scores)


transcripts, genomes = st.text("AGT", max_size=4), st.text("AGT", min_size=5, max_size=8)


@few
@given(transcripts, genomes, st.integers(0, 2))
def test_affine_and_limited_introns(x, genome, most):
    affine = reference("spliced_affine")(x, genome, intron_open=-1, intron_extend=-0.5)
    assert affine.score == spliced_score(x, genome, lambda each: -0.5 - 0.5 * len(each))
    limited = reference("spliced_limited")(x, genome, max_introns=most)
    assert limited.score == spliced_score(x, genome, lambda _: 0, most)


@few
@given(transcripts, st.lists(st.sampled_from(["GT", "AG", "A", "T", "GTAG"]), max_size=4))
def test_introns_with_signals(x, pieces):
    def soft(intron):
        return -1 - (intron[:2] != "GT") - (intron[-2:] != "AG") if len(intron) > 3 else None

    genome, solver = "".join(pieces)[:10], reference("spliced_signals").bind(intron=-1, odd_site=-1)
    assert solver(x, genome, soft=True).score == spliced_score(x, genome, soft, 1)
    strict = spliced_score(x, genome, lambda each: -1 if soft(each) == -1 else None, 1)
    assert solver(x, genome).score == strict


def test_signals_place_an_intron_that_could_slide():
    x, genome = "TTCACGGCCTTCA", "CTTCACGGTAATTAATTAGGCCTTCAC"
    assert reference("spliced_affine")(x, genome).count == 3
    result = reference("spliced_signals")(x, genome)
    assert (result.count, result.best.rows[0]) == (1, "TTCACG............GCCTTCA")


def test_a_coding_gene_runs_from_a_start_codon_to_a_stop_codon():
    solver = reference("spliced_signals").bind(coding=True)
    assert solver("ATGCCCTAA", "ATCCCCTAAGGATGCCCTGAT").best.exons == "11..20"
    assert solver("ATGCCCTAA", "CCCCCC").score is None


def colours(dna):
    numbers = ["ACGT".index(base) for base in dna]
    return dna[:1] + "".join(str(a ^ b) for a, b in pairwise(numbers))


@few
@given(st.text("ACGT", max_size=4), st.text("ACGT", max_size=3))
def test_colour_overlap_tries_every_decoding(x, dna):
    read = colours(dna)
    scores = [
        plain_score(x[start:], bases, -5) - 2 * sum(map(str.__ne__, colours(bases), read))
        for size in range(len(read) + 1)
        for bases in map("".join, product("ACGT", repeat=size))
        for start in range(len(x) + 1)
    ]
    assert reference("color_overlap")(x, read, color_error=-2).score == max(scores)


def test_a_misread_colour_spoils_nothing_after_it():
    dna = "TTGAAGCTGTCCTGGA"
    assert colours(dna) == "T012023211202102"
    for read, score in [(colours(dna), 32), ("T012013211202102", 28), ("T0120.3211202102", 28)]:
        best = reference("color_overlap")("CC" + dna, read).best
        assert (best.score, best.rows, best.spans) == (score, (dna, dna), ((2, 18), (0, 16)))


@pytest.mark.parametrize("read", ["0123", "TACG", "T014"])
def test_a_read_must_be_in_colour_space(read):
    with pytest.raises(adp.InputError, match="a base and then colours"):
        reference("color_overlap")("ACGT", read)


@few
@given(
    st.text("AC", max_size=4),
    st.lists(st.text("AC-", min_size=3, max_size=3), min_size=1, max_size=3),
    st.integers(0, 2),
)
def test_jumping_meets_the_best_mosaic(x, rows, most):
    scores = []
    for choice in product(range(len(rows)), repeat=3):
        jumps = sum(a != b for a, b in pairwise(choice))
        mosaic = "".join(rows[row][column] for column, row in enumerate(choice))
        scores += [plain_score(x, mosaic.replace("-", ""), -2) - jumps] * (jumps <= most)
    family = [list(map(ord, row)) for row in rows]
    result = reference("jumping")(x, range(3), family=family, max_jumps=most, jump=-1)
    assert result.score == max(scores)
