"""`Solver.map` gives the answers of single calls."""

import pickle
import random
from pathlib import Path

import numpy as np
import pytest

import adp
from adp import grammars
from adp.solving import batch

ENGINES = pytest.mark.parametrize("engine", ["compiled", "reference"])

# A linear chain of labels. It derives nothing from an input that holds a 9.
CHAIN = """\
input words: int
param emit: float[,]
param move: float[,]
param bonus: float = 0.5
grammar:
    Path -> In[q] for q in 0..1
    In[q: 0..1] -> enter(w=words, q) if w != 9
                 | step(In[p], w=words, p, q) for p in 0..1 if w != 9
algebra score: max float
    enter(w, q) = emit[start(w), q]
    step(s, w, p, q) = s + emit[start(w), q] + move[p, q] + bonus * (w == q)
"""


@pytest.fixture(scope="module")
def chain():
    return adp.compile(CHAIN).bind(move=np.array([[0.31, -1.7], [np.pi / 7, 0.9]]))


def strings(count, letters="ACGT", longest=12):
    chance = random.Random(count)
    return ["".join(chance.choices(letters, k=chance.randrange(longest))) for _ in range(count)]


def sentences(count):
    chance = np.random.default_rng(count)
    words = [chance.integers(2, size=n) for n in chance.integers(1, 7, count)]
    return words, [chance.normal(size=(len(each), 2)) for each in words]


def numbers(slope):
    return getattr(slope, "values", slope)


def assert_same(results, singles):
    assert len(results) == len(singles)
    for found, single in zip(results.score.tolist(), singles, strict=True):
        assert found == (
            pytest.approx(single.score, 1e-12) if type(found) is float else single.score
        )
    assert results.count == [each.count for each in singles]
    for found, single in zip(results.best, singles, strict=True):
        assert found == single.best
        assert found is None or found.score == single.best.score
    for found, single in zip(results, singles, strict=True):
        assert (found.count, found.best) == (single.count, single.best)


def assert_same_ensembles(results, singles, varying=(), temperature=1.5):
    found, expected = results.ensemble(temperature), [s.ensemble(temperature) for s in singles]
    assert found.log_z.tolist() == pytest.approx([each.log_z for each in expected], rel=1e-9)
    gradient, gradients = found.gradient(), [each.gradient() for each in expected]
    assert gradient.keys() == gradients[0].keys()
    for name, slope in gradient.items():
        wanted = [numbers(each[name]) for each in gradients]
        assert isinstance(slope, list) == (name in varying)
        pairs = zip(slope, wanted, strict=True) if name in varying else [(slope, sum(wanted))]
        for ours, theirs in pairs:
            assert np.shape(numbers(ours)) == np.shape(theirs)
            np.testing.assert_allclose(numbers(ours), theirs, rtol=1e-8, atol=1e-10)


@ENGINES
@pytest.mark.filterwarnings("ignore:the matrix BLOSUM62 has no score for 'U'")
@pytest.mark.parametrize(
    "scoring",
    [
        {},
        {"mode": "local"},
        {"match": 0.5, "mismatch": -0.25},
        {"mode": "local", "matrix": "BLOSUM62"},
    ],
)
def test_alignments(engine, scoring):
    solver = adp.aligner(**scoring).using(engine=engine)
    xs, ys = strings(9), [*strings(8), "acgu"]
    singles = [solver(x, y) for x, y in zip(xs, ys, strict=True)]
    results = solver.map(adp.Batch(xs), adp.Batch(ys))
    assert_same(results, singles)
    assert_same_ensembles(results, singles)
    assert_same(solver.map("GATTACA", adp.Batch(ys)), [solver("GATTACA", y) for y in ys])
    assert_same(solver.map(adp.Batch(xs), "GATTACA"), [solver(x, "GATTACA") for x in xs])


@ENGINES
def test_folding(engine):
    solver, rnas = grammars.nussinov.using(engine=engine), strings(10, "ACGU", 16)
    results, singles = solver.map(adp.Batch(rnas)), list(map(solver, rnas))
    assert_same(results, singles)
    assert_same_ensembles(results, singles)
    loops = [k % 4 for k in range(10)]
    singles = [solver(rna, min_loop=n) for rna, n in zip(rnas, loops, strict=True)]
    results = solver.map(adp.Batch(rnas), min_loop=adp.Batch(loops))
    assert_same(results, singles)
    assert_same_ensembles(results, singles, ["min_loop"])


def test_counts_are_exact_beyond_64_bits():
    solver = adp.aligner(match=1, mismatch=0, gap_open=0, gap_extend=0)
    members = ["A" * 60, "A", "A" * 20]
    counts = solver.map(adp.Batch(members), "C" * 60).count
    assert counts == [solver(each, "C" * 60).count for each in members] and counts[0] > 2**64


@ENGINES
def test_each_member_may_bring_arrays_and_numbers(engine, chain):
    solver, (words, emits) = chain.using(engine=engine), sentences(7)
    bonuses = [0, 1, 0.25, -2, 3, 0.1, 7]
    singles = [solver(w, emit=e, bonus=b) for w, e, b in zip(words, emits, bonuses, strict=True)]
    results = solver.map(adp.Batch(words), emit=adp.Batch(emits), bonus=adp.Batch(bonuses))
    assert_same(results, singles)
    assert_same_ensembles(results, singles, ["emit", "bonus"])


@ENGINES
@pytest.mark.parametrize(
    "varying",
    [
        {"gap_open": [-1, -5, -40000, 0]},
        {"gap_open": [-1, -2.5, -0.1, -7]},
        {"match": [1, 2**40, 2**59, 3]},
        {"matrix": ["BLOSUM62", "PAM250", "BLOSUM62", "BLOSUM45"]},
    ],
)
def test_only_a_parameter_may_vary(engine, varying):
    solver, ((name, values),) = grammars.global_affine.using(engine=engine), varying.items()
    results = solver.map("GATTACA", "GATCA", **{name: adp.Batch(values)})
    singles = [solver("GATTACA", "GATCA", **{name: each}) for each in values]
    assert_same(results, singles)
    if name != "match":
        assert_same_ensembles(results, singles, [name])


@ENGINES
@pytest.mark.parametrize("algebra", ["viterbi", "forward", "states", "count"])
def test_any_algebra_is_mapped(engine, algebra):
    model = adp.load(Path(__file__).parents[2] / "examples" / "hidden_markov.adp").bind(
        initial=[0.6, 0.4], transition=[[0.9, 0.1], [0.3, 0.7]], emission=[[0.2, 0.8], [0.5, 0.5]]
    )
    solver, members = model.using(engine=engine, algebra=algebra), [[0, 1], [1, 1], [], [1]]
    results, singles = solver.map(adp.Batch(members)), list(map(solver, members))
    if algebra == "states":
        assert results.score.tolist() == [each.score for each in singles]
    else:
        assert_same(results, singles)


@ENGINES
def test_members_without_a_solution(engine, chain):
    solver, members = chain.using(engine=engine), [[0, 1], [0, 9], [1, 1], []]
    emits = [np.ones((2, 2)), np.ones((2, 2)), np.full((2, 2), -np.inf), np.ones((0, 2))]
    results = solver.map(adp.Batch(members), emit=adp.Batch(emits))
    assert_same(results, [solver(w, emit=e) for w, e in zip(members, emits, strict=True)])
    assert results.score.tolist()[1:] == [None, -np.inf, None]
    assert (results.count[1:], results.best[1:]) == ([0] * 3, [None] * 3)
    assert results.ensemble().log_z[1:].tolist() == [-np.inf] * 3
    with pytest.raises(adp.EvaluationError, match=r"member 1 of the batch: .* no gradient"):
        results.ensemble().gradient()


@ENGINES
def test_an_empty_batch(engine, chain):
    results = chain.using(engine=engine).map(adp.Batch([]), emit=adp.Batch([]))
    assert (list(results), results.count, results.best) == ([], [], [])
    assert results.score.shape == results.ensemble().log_z.shape == (0,)
    assert results.score.dtype == float
    gradient = results.ensemble().gradient()
    assert (gradient["emit"], gradient["bonus"]) == ([], 0)
    assert gradient["move"].tolist() == [[0, 0], [0, 0]]
    assert grammars.nussinov.using(engine=engine).map(adp.Batch([])).best == []


def test_no_answer_depends_on_the_threads(chain):
    words, emits = sentences(300)

    def answers(threads):
        results = chain.using(threads=threads).map(adp.Batch(words), emit=adp.Batch(emits))
        ensembles = results.ensemble()
        aligned = adp.aligner().using(threads=threads).map("GATTACA", adp.Batch(strings(300)))
        found = [results.score, ensembles.log_z, ensembles.gradient(), aligned.count]
        return found, results.best + aligned.best

    (one, best), (three, also_best) = answers(1), answers(3)
    np.testing.assert_equal(one, three)
    assert best == also_best


def test_a_member_may_need_the_memory_of_all_threads():
    solver, members = adp.aligner(), ["ACGT", "ACGGT" * 170, "GAT", "CCAGT" * 170]
    reads, query = adp.Batch(members), "GATTACA" * 120
    tight = solver.using(threads=4, memory="600K")
    assert tight.map(query, reads).best == [solver(query, each).best for each in members]
    with pytest.raises(adp.LimitError, match=r"member 1 of the batch: .* budget of 64 kB"):
        _ = solver.using(threads=2, memory="64K").map(query, reads).best


@pytest.mark.parametrize("in_file", [False, True])
def test_results_are_a_sequence(in_file, tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "_RECORDS_A_PART", 4)
    solver, members = adp.aligner(), [each + "A" for each in strings(10)]
    (tmp_path / "m.fa").write_text("".join(f">m\n{each}\n" for each in members))
    results = solver.map("GATTACA", adp.Batch(tmp_path / "m.fa" if in_file else members))
    singles = [solver("GATTACA", each) for each in members]
    best = [each.best for each in singles]
    assert [results[k].best for k in range(-10, 10)] == best * 2
    for cut in (slice(2, 9, 3), slice(None, None, -2), slice(20, 30)):
        assert [each.best for each in results[cut]] == best[cut]
    assert [each.best for each in reversed(results)] == best[::-1]
    for index in (10, -11):
        with pytest.raises(IndexError, match=f"no member {index} among 10"):
            results[index]
    assert_same(results, singles)
    assert_same_ensembles(results, singles)
    assert results[6].best is results.best[6]
    assert results[6].score == singles[6].score and type(results[6].score) is int
    assert list(results[6].top(3)) == list(singles[6].top(3))
    assert results.ensemble(2.0)[6].log_z == singles[6].ensemble(2.0).log_z
    assert pickle.loads(pickle.dumps(results)).best == best


@ENGINES
@pytest.mark.parametrize("question", ["score", "count", "best", "log_z", "gradient"])
def test_an_error_names_its_member(engine, question, chain):
    def ask(solver, *inputs, **parameters):
        results = solver.using(engine=engine).map(*inputs, **parameters)
        if question in ("log_z", "gradient"):
            ensembles = results.ensemble()
            return ensembles.log_z if question == "log_z" else ensembles.gradient()
        return getattr(results, question)

    good, words = np.ones((2, 2)), adp.Batch([[0, 1]] * 3)
    for bad in (np.ones(2), "text", np.full((2, 2), np.nan), None):
        with pytest.raises(adp.InputError, match=r"member 2 of the batch: .*emit"):
            ask(chain, words, emit=adp.Batch([good, good, bad]))
    with pytest.raises(adp.EvaluationError, match="member 1 of the batch: "):
        ask(chain, words, emit=adp.Batch([good, np.ones((1, 2)), good]))
    with pytest.raises(adp.InputError, match=r"member 1 of the batch: .*'X'"):
        ask(grammars.nussinov, adp.Batch(["GC", "GXC"]))
    with pytest.raises(adp.InputError, match=r"member 1 of the batch: .*'C'"):
        ask(adp.aligner(matrix={("A", "A"): 1}), "AA", adp.Batch(["A", "ACA"]))
    with pytest.raises(adp.InputError, match=r"member 1 of the batch: .*y has length 3"):
        ask(grammars.hamming, "ab", adp.Batch(["ab", "abc"]))


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda s: s.map([0]), "map needs an adp.Batch"),
        (lambda s: s.map(adp.Batch([[0]]), emit=adp.Batch([])), "equally long"),
        (lambda s: s.map(adp.Batch([[0]]), emti=adp.Batch([1])), "did you mean 'emit'"),
        (lambda s: s.map(adp.Batch([[0]])).score, "^(?!member).*emit"),
        (lambda s: s.map(adp.Batch([[0]]), emit=[[0, 0]]).ensemble(0), "temperature"),
    ],
)
def test_mistakes_are_explained(ask, cause, chain):
    with pytest.raises(adp.InputError, match=cause):
        ask(chain)
