"""Waterman-Eggert, Dinkelbach and parametric alignment."""

import random
from fractions import Fraction
from itertools import combinations, islice, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adp
from adp.pairwise import (
    nonoverlapping_alignments,
    normalized_alignment,
    parametric_polygons,
    ray_search,
)
from adp.pairwise.alignments import waterman_eggert
from tests.grammars.oracles import columns, pair_score, paths, runs

gap_score = st.integers(-4, 0)
short = st.text("AC", min_size=1, max_size=5)


def path_of(alignment):
    return alignment.operations.replace("=", "M").replace("X", "M")


def plane(path, x, y, *pair_scores):
    gaps = [length for step, length in runs(path) if step != "M"]
    return pair_score(path, x, y, *pair_scores), len(gaps), sum(gaps) - len(gaps)


def value(plane, opening, extension):
    return plane[0] + plane[1] * opening + plane[2] * extension


def plane_of(alignment, *pair_scores):
    x, y = (row.replace("-", "") for row in alignment.rows)
    return plane(path_of(alignment), x, y, *pair_scores)


def best_without(taken, x, y, opening, extension):
    cells, none = {}, (-99, -99, -99)
    for i, a in enumerate(x):
        for j, b in enumerate(y):
            up, left = cells.get((i - 1, j), none), cells.get((i, j - 1), none)
            paired = max(0, *cells.get((i - 1, j - 1), none)) + (4 if a == b else -3)
            cells[i, j] = (
                -99 if (i, j) in taken else paired,
                max(up[0] + opening, up[1] + extension, up[2] + opening),
                max(left[0] + opening, left[1] + opening, left[2] + extension),
            )
    return max([0, *(cell[0] for cell in cells.values())])


@settings(max_examples=120)
@given(*[st.text("ACG", max_size=14)] * 2, gap_score, gap_score, st.sampled_from([1, 3, 256]))
def test_each_nonoverlapping_alignment_is_the_best_that_is_left(x, y, opening, extension, tile):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(waterman_eggert, "_TILE", tile)
        found = list(
            nonoverlapping_alignments(x, y, match=4, gap_open=opening, gap_extend=extension)
        )
    taken = set()
    for alignment in found:
        assert alignment.score == best_without(taken, x, y, opening, extension)
        assert alignment.score == value(plane_of(alignment, 4, -3), opening, extension)
        (top, _), (left, _) = alignment.spans
        pairs = {(top + i, left + j) for step, i, j in columns(path_of(alignment)) if step == "M"}
        assert not pairs & taken
        taken |= pairs
    assert best_without(taken, x, y, opening, extension) == 0


def test_nonoverlapping_alignments_find_each_copy_of_a_repeat():
    chance = random.Random(1)
    unit, *spacers = ("".join(chance.choices("ACGT", k=300)) for _ in range(4))
    y = spacers[0] + unit + spacers[1] + unit[:200].lower() + spacers[2]
    first, second = islice(nonoverlapping_alignments(unit, y, match=0.5, min_score=20), 5)
    assert (first.score, first.spans) == (150, ((0, 300), (300, 600)))
    assert (second.score >= 100, second.spans[1][0]) == (True, 900)


@settings(max_examples=40)
@given(short, short, st.sampled_from([Fraction(1, 3), 2, 7.5]), gap_score)
def test_the_normalized_ratio_is_the_best_of_all_substrings(x, y, offset, extension):
    def parts(text):
        return {text[i:j] for i, j in combinations(range(len(text) + 1), 2)}

    ratios = [
        value(plane(path, a, b, 3, -1), -1, extension) / (len(a + b) + Fraction(offset))
        for a in parts(x)
        for b in parts(y)
        for path in paths(len(a), len(b))
    ]
    scores = {"match": 3, "mismatch": -1, "gap_open": -1, "gap_extend": extension}
    ratio, alignment = normalized_alignment(x, y, offset, **scores)
    assert ratio == max(0, *ratios)
    assert alignment.score == value(plane_of(alignment, 3, -1), -1, extension)


def test_normalizing_splits_a_mosaic():
    x, y = ("WCWHW" + middle + "CCHWC" for middle in ("DDDDD", "LLLLL"))
    scores = {"matrix": "BLOSUM62", "gap_open": -11, "gap_extend": -4}
    assert normalized_alignment(x, y, 10**6, **scores).alignment.spans[0] == (0, 15)
    ratio, alignment = normalized_alignment(x, y, 5, **scores)
    assert (ratio, alignment.rows[0]) == (Fraction(50, 15), "WCWHW")


def test_the_published_normalized_score():
    found = normalized_alignment("GAGTT", "AGT", 2, match=2, mismatch=0, gap_open=-1, gap_extend=-1)
    assert (found.ratio, found.alignment.rows) == (Fraction(3, 4), ("AGT", "AGT"))


def area(vertices):
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise([*vertices, vertices[0]])) / 2


@settings(max_examples=30)
@given(short, st.text("ACG", max_size=5))
def test_polygons_tile_the_plane_and_each_alignment_is_optimal_in_its_own(x, y):
    planes = {plane(path, x, y) for path in paths(len(x), len(y))}
    polygons = parametric_polygons(x, y, gap_open=(-9, 0), gap_extend=(-6.5, -0.5))
    assert sum(area(each.vertices) for each in polygons) == 9 * 6
    assert len({plane_of(each.alignment) for each in polygons}) == len(polygons)
    for each in polygons:
        assert area(each.vertices) > 0
        assert plane_of(each.alignment) == (each.pairs, each.gaps, each.extensions)
        for vertex in each.vertices:
            assert each.score(*vertex) == max(value(other, *vertex) for other in planes)


def test_local_polygons_give_the_optimum_everywhere():
    x, y = "GGATTTTACAGTCA", "GATACAGGGTCAT"
    polygons = parametric_polygons(x, y, "local")
    for opening, extension in [(-0.5, -0.25), (-3, -1), (-1, -7), (-15, -2)]:
        expected = adp.align(x, y, "local", gap_open=opening, gap_extend=extension).score
        assert max(each.score(opening, extension) for each in polygons) == expected


def test_the_published_ray_search():
    end = ray_search("GAG", "AATTG", (-4, -2), (2.5, 1), match=3, mismatch=-3)
    assert end.point == (Fraction(-13, 7), Fraction(-8, 7))
    assert plane_of(end.alignment, 3, -3) == (3, 1, 1)
    assert plane_of(end.successor, 3, -3) == (6, 2, 2)


def test_a_ray_from_a_border_between_polygons_follows_the_alignment_that_lasts():
    assert ray_search("AC", "CA", (-4, -1), (-1, 0)).point == (-20, -1)
    end = ray_search("AC", "CA", (-4, -1), (1, 0), gap_open=(-20, -1))
    assert (end.point, end.alignment.score, end.successor) == ((-1, -1), 0, None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nonoverlapping_alignments("A", "A", gap_open=1), "zero or negative"),
        (lambda: normalized_alignment("A", "A", 0), "above zero"),
        (lambda: normalized_alignment("A", "A", 1, gap_extend=1), "zero or negative"),
        (lambda: normalized_alignment("A", "A", 1, match=0.1234567890123456), "40 bits"),
        (lambda: parametric_polygons("A", "A", gap_open=(0, 20)), "zero or negative"),
        (lambda: parametric_polygons("A", "A", gap_open=-5), "two numbers"),
        (lambda: ray_search("A", "A", (4, 2), (1, 1)), "lies outside"),
        (lambda: ray_search("A", "A", (-4, -2), (0, 0)), "direction"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(adp.Error, match=message):
        call()
