import json
import random
import shutil
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import adp
from adp import plot
from adp.io import Record, reverse_complement
from adp.plot.figures import ORANGE, RED, rendered

HOSTILE = '<b>&"$x^$\\n'
needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is absent")


def texts(figure):
    root = ElementTree.fromstring(rendered(figure, "svg"))
    return [each.text for each in root.iter("{http://www.w3.org/2000/svg}text")]


def pieces(figure, colour):
    """The lines of one colour, each as its points."""
    points = np.concatenate(
        [e.get_xydata() for e in figure.axes[0].lines if e.get_color() == colour]
    )
    return [each[:-1] for each in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]]


def moves(figure, colour):
    return {tuple(map(tuple, np.sort(each, axis=0).tolist())) for each in pieces(figure, colour)}


def test_the_table_draws_the_moves_of_all_optimal_paths_and_no_other():
    result = adp.grammars.edit_distance("GATTACA" * 4, "GATACA" * 3 + "GATTTACA")

    def moves_of(solution):
        ends = [np.cumsum([0, *(a != "-" for a in row)]).tolist() for row in solution.rows[::-1]]
        cells = list(zip(*ends, strict=True))
        return {(cells[k], cells[k + 1]) for k in range(len(cells) - 1)}

    figure, first = result.plot(), moves_of(result.best)
    assert moves(figure, RED) == first
    assert moves(figure, ORANGE) == set().union(*map(moves_of, result.optimal)) - first


def test_the_heat_map_holds_the_marginals():
    ensemble = adp.grammars.nussinov.using(engine="reference")("GGGAAAUCCAGC").ensemble()
    assert np.allclose(ensemble.plot().axes[0].images[0].get_array(), ensemble.marginals("pair"))


def test_a_dot_marks_each_letter_of_a_shared_word():
    image = plot.dots("xxabcx", "abcyab", word=3).axes[0].images[0].get_array()
    assert np.argwhere(image.min(axis=2) < 1).tolist() == [[2, 0], [3, 1], [4, 2]]


@pytest.mark.parametrize("picture", [plot.arcs, plot.circle, plot.mountain])
def test_a_structure_is_titled_with_its_name_and_pairs(picture):
    figure = picture(Record(HOSTILE, "GGGAAAUCC", structure="(((...)))"))
    assert f"{HOSTILE}: 9 bases, 3 pairs" in texts(figure)


def test_names_stay_text():
    names = [HOSTILE, "b"]
    rows = adp.msa.MultipleAlignment.from_rows(dict(zip(names, ["AC-T", "ACGT"], strict=True)))
    figures = [
        rows.plot(),
        plot.dots("ACGT", "ACGT", names=names),
        adp.align("ACT", "ACGT").plot(names=names),
        plot.tree("('<b>&\"$x^$\\n':1,b:2);"),
    ]
    for figure in figures:
        assert HOSTILE in texts(figure)
        assert b"<b>" not in rendered(figure, "html")


def test_polygons_and_genomes():
    regions = adp.pairwise.parametric_polygons("GATTACAGAT", "GTTACCGAT")
    assert len(regions.plot().axes[0].collections[0].get_paths()) == len(regions)
    x = "".join(random.Random(1).choices("ACGT", k=3000))
    aligned = adp.search.align_genomes(x, x[:1000] + reverse_complement(x[1000:2000]) + x[2000:])
    assert aligned.plot().axes[0].get_title().startswith("3 blocks")


@needs_dot
def test_diagrams_show_rules_and_letters():
    assert "unpaired(S, rna)" in " ".join(texts(adp.grammars.nussinov.plot()))
    result = adp.grammars.edit_distance('"<', "\\")
    assert {'"', "<", "\\"} <= set(texts(plot.derivation(result)))


def test_a_picture_goes_into_the_callers_axes_and_leaves_pyplot_alone():
    figure = Figure()
    assert plot.arcs("((...))", ax=figure.add_subplot()) is figure
    assert "matplotlib.pyplot" not in sys.modules


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: plot.arcs("((.)"), "position 0 is never closed"),
        (lambda: plot.arcs("GGAUCC"), "fold it first"),
        (lambda: plot.dots("", "A"), "not empty"),
        (lambda: plot.table("ACGT"), "takes the Result"),
        (lambda: plot.save(Figure(), "picture.gif"), "picture format"),
    ],
)
def test_what_cannot_be_drawn_is_named(draw, cause):
    with pytest.raises(adp.InputError, match=cause):
        draw()


def test_the_verb_writes_a_file_whole_or_not_at_all(cli, tmp_path):
    done = cli("plot", "table", "GATTACA", "GATACA", "-o", "table.png", "--json")
    assert json.loads(done.stdout)["title"] == "Score 7, 2 optimal solutions"
    before = (tmp_path / "table.png").read_bytes()
    assert before.startswith(b"\x89PNG")
    assert cli("plot", "arcs", "GGXCC", "-o", "table.png").returncode == 1
    assert (tmp_path / "table.png").read_bytes() == before
    assert "digraph" in cli("plot", "grammar", "nussinov", "-o", "-", "--format", "dot").stdout
