import os
import random
from pathlib import Path

import pytest

import adp
from tests.language.strangers import STRANGERS

EXAMPLES = Path(__file__).resolve().parents[3] / "shared" / "examples"


@pytest.mark.parametrize("name", STRANGERS)
def test_a_grammar_agrees_with_a_solution_written_by_hand(name):
    source, draw, oracle, _ = STRANGERS[name]
    solver, rng = adp.compile(source).using(engine="reference"), random.Random(name)
    for length in (0, 1, 2, 3, 5, 7, 7):
        inputs = draw(rng, length)
        assert solver(*inputs).score == pytest.approx(oracle(*inputs)), inputs


@pytest.mark.parametrize("name", list(STRANGERS)[:: 1 if "ADP_GRAMMARS" in os.environ else 7])
def test_its_kernels_agree_with_that_solution(name):
    source, draw, oracle, _ = STRANGERS[name]
    solver, rng = adp.compile(source), random.Random(name)
    for length in (0, 7, 12, 26):
        inputs = draw(rng, length)
        assert solver(*inputs).score == pytest.approx(oracle(*inputs)), inputs


@pytest.mark.parametrize("name", [name for name, each in STRANGERS.items() if each.vectorised])
def test_a_natural_grammar_gets_a_vector_kernel(name):
    assert "(vector)" in adp.compile(STRANGERS[name].source).explain()


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="../shared/examples is absent")
@pytest.mark.parametrize(
    ("name", "inputs", "parameters", "answers"),
    [
        (
            "gotoh",
            ["GCAAAAGCTGGTATTAAAGT", "GCATATTACGTGGTGATTCAAGAGGCCTTCG"],
            {"match": 5, "mismatch": -2, "gap_open": -5, "gap_extend": -1},
            {"score": 45, "count": 2},
        ),
        ("nussinov", ["GACUCGAGUU"], {"min_loop": 1}, {"score": 4, "count": 3, "total": 126}),
        ("matrix_chain", [[30, 35, 15, 5, 10, 20, 25]], {}, {"score": 15125, "total": 42}),
        ("knapsack", [[3, 4, 5, 2, 6]], {"value": [4, 5, 6, 3, 7], "capacity": 10}, {"score": 13}),
    ],
)
def test_the_examples_of_the_design_load_unchanged(name, inputs, parameters, answers):
    result = adp.load(EXAMPLES / f"{name}.adp").using(engine="reference")(*inputs, **parameters)
    assert {question: getattr(result, question) for question in answers} == answers
