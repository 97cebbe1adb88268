"""Tracks of vectors, and gradients by tracks of floats."""

import numpy as np
import pytest

import adp
from tests.codegen.agreement import assert_agree, assert_batches_agree, last_kernel

pytestmark = pytest.mark.filterwarnings("error")

WARPING = """
input x, y: float[]
param diagonal: float = 2
def apart(a, b) = sqrt(sum((p - q) ** 2 for p, q in zip(a, b)))
grammar:
    Warp -> first(x, y) | advance(Warp, x, y) | hold_y(Warp, x) | hold_x(Warp, y)
algebra distance: min float
    first(a, b) = apart(a, b)
    advance(d, a, b) = d + diagonal * apart(a, b)
    hold_y(d, a) = d + apart(a, y[end(d, y) - 1])
    hold_x(d, b) = d + apart(x[end(d, x) - 1], b)
algebra cosine: max float
    first(a, b) = 0
    advance(d, a, b) = d + sum(a[k] * b[k] for k in range(len(a))) / (norm(a) * norm(b))
    hold_y(d, a) = d - 0.1
    hold_x(d, b) = d - abs(b[0])
def norm(a) = sqrt(sum(p * p for p in a))
"""
ROWS = """
input x: int[]
grammar:
    S -> empty() | run(S, r=x{1,3}) if all(v == r[0] for v in r)
algebra value: max int
    empty() = len(x, 1)
    run(s, r) = s + len(r) ** 2 * (r[0, -1] + max(r[-1]) + sum(x[0][1:]) + (7 in r[0]))
algebra shown: text
    empty() = ""
    run(s, r) = s + str(r[0][0]) + str(r[0])
"""
SEGMENTS = """
input x: float
param fee: float = 0.3
grammar:
    S -> empty() | segment(S, x{1,4})
algebra cost: min float
    empty() = 0
    segment(s, r) = s + fee + sum(v * v for v in r) - sum(r) ** 2 / len(r)
        + max(r) + sqrt(abs(r[0]))
"""
rng = np.random.default_rng(3)


def warped(x, y, diagonal=2):
    apart = np.linalg.norm(x[:, None] - y, axis=2)
    table = np.full((len(x) + 1, len(y) + 1), np.inf)
    for (i, j), d in np.ndenumerate(apart):
        steps = table[i, j] + diagonal * d, table[i, j + 1] + d, table[i + 1, j] + d
        table[i + 1, j + 1] = min(steps) if i or j else d
    return table[-1, -1]


def test_strips_work_out_distances_for_many_rows_at_once():
    solver = adp.compile(WARPING).using(schedule="strips")
    for m, n, width in [(1, 1, 1), (5, 33, 3), (310, 41, 12), (9, 7, 0)]:
        x, y = rng.normal(size=(m, width)), rng.normal(size=(width, n)).T
        assert solver(x, y).score == pytest.approx(warped(x, y), rel=1e-12)
        assert last_kernel(solver)[0] == "strips"
    assert solver([], [[1.0]]).score is None
    assert "many rows at once" in solver.explain(lengths=[100, 100])


@pytest.mark.parametrize("algebra", ["distance", "cosine"])
def test_the_engines_agree_on_vectors(algebra):
    solver = adp.compile(WARPING).using(algebra=algebra)
    strips, plain = solver.using(schedule="strips"), solver.using(engine="reference")
    members = [(rng.normal(size=(m, 3)), rng.normal(size=(9 - m, 3))) for m in range(1, 9)]
    assert_agree(strips, plain, members[4])
    assert last_kernel(strips)[0] == "strips"
    assert_batches_agree(solver, plain, members)


def test_a_fault_in_a_vector_sum_is_explained():
    cosine = adp.compile(WARPING).using(algebra="cosine", schedule="strips")
    with pytest.raises(adp.EvaluationError, match="division by zero"):
        _ = cosine([[1, 1], [0, 0]], [[1, 2], [3, 4]]).score
    with pytest.raises(adp.EvaluationError, match="index 1 is out of range"):
        _ = cosine([[1, 1], [2, 2]], [[1], [3]]).score


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_regions_of_vectors(engine):
    solver = adp.compile(ROWS).using(engine=engine)
    best = solver([[1, 2], [1, 2], [7, 0]]).best
    assert best.score == 2 + 4 * 6 + 10
    assert best.shown == "1(1, 2)7(7, 0)"
    assert str(best.tree) == "run(run(empty(), ((1, 2), (1, 2))), ((7, 0),))"
    assert solver(np.zeros((0, 5), int)).score == 5
    with pytest.raises(adp.InputError, match="with 2 axis"):
        solver([1, 2])
    with pytest.raises(adp.InputError, match=r"member 1 .* 3 entries"):
        solver.scores(adp.Batch([[[1, 2]], [[1, 2, 3]]]))


def slopes(function, x):
    found = np.zeros(x.shape)
    for place in np.ndindex(x.shape):
        step = np.zeros(x.shape)
        step[place] = 1e-6
        found[place] = (function(x + step) - function(x - step)) / 2e-6
    return found


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_gradients_by_vectors(engine):
    solver = adp.compile(WARPING).using(engine=engine)
    x, other, y = (rng.normal(size=(n, 2)) for n in (4, 2, 3))
    found, second = (solver(each, y).ensemble(0.7).gradient() for each in (x, other))
    by_x = slopes(lambda v: solver(v, y).ensemble(0.7).log_z, x)
    by_y = slopes(lambda v: solver(x, v).ensemble(0.7).log_z, y)
    np.testing.assert_allclose(found["x"], by_x, atol=1e-7)
    np.testing.assert_allclose(found["y"], by_y, atol=1e-7)
    mapped = solver.map(adp.Batch([x, other]), y).ensemble(0.7).gradient()
    np.testing.assert_allclose(np.vstack(mapped["x"]), np.vstack([by_x, second["x"]]), atol=1e-7)
    np.testing.assert_allclose(mapped["y"], by_y + second["y"], atol=1e-7)
    assert not solver(x[:1], x[:1]).ensemble().gradient()["x"].any()


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_gradients_by_numbers(engine):
    solver, x = adp.compile(SEGMENTS).using(engine=engine), rng.normal(size=7)
    expected = slopes(lambda v: solver(v).ensemble().log_z, x)
    np.testing.assert_allclose(solver(x).ensemble().gradient()["x"], expected, atol=1e-6)
    mapped = solver.map(adp.Batch([[], x, [0.0]])).ensemble().gradient()["x"]
    assert [len(each) for each in mapped] == [0, 7, 1]
    np.testing.assert_allclose(mapped[1], expected, atol=1e-6)
    assert solver.map(adp.Batch([])).ensemble().gradient() == {"fee": 0, "x": []}
