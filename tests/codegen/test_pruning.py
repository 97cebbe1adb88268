"""Pruned tables against full ones, on inputs that are hard for them."""

import random
from itertools import product

import pytest

import adp
from tests.codegen.agreement import last_kernel, runner_of

TWO_PIECES = """
input x, y: DNA
grammar:
    Any -> M | D1 | D2 | I1 | I2
    M  -> empty() | pair(Any, x, y)
    D1 -> open1(M, x) | open1(I1, x) | open1(I2, x) | extend1(D1, x)
    D2 -> open2(M, x) | open2(I1, x) | open2(I2, x) | extend2(D2, x)
    I1 -> open1(M, y) | open1(D1, y) | open1(D2, y) | extend1(I1, y)
    I2 -> open2(M, y) | open2(D1, y) | open2(D2, y) | extend2(I2, y)
algebra score: max int
    empty() = 0
    pair(s, a, b) = s + (0 if a == b else -4)
    open1(s, a) = s - 6
    extend1(s, a) = s - 2
    open2(s, a) = s - 15
    extend2(s, a) = s - 1
"""
# It grows from the ends of its inputs, takes gaps whole, and lets no gap follow another.
FROM_THE_END = """
input x, y: DNA
grammar:
    S -> M | gap(x{1,}, M) | gap(y{1,}, M)
    M -> empty() | pair(x, y, S)
algebra cost: min int
    empty() = 3
    pair(a, b, s) = s + (1 if a == b else 30)
    gap(r, s) = s + 2 + 2 * len(r)
"""
UNEVEN = {
    (a, b): 3 + (a in "CG") if a == b else -1 - 2 * ({a, b} != {"A", "G"})
    for a in "ACGTN"
    for b in "ACGTN"
}
GLOBAL = adp.grammars.global_affine
SOLVERS = {
    "penalties": lambda: GLOBAL.bind(match=0, mismatch=-4, gap_open=-8, gap_extend=-2),
    "bonuses": lambda: GLOBAL,
    "decimals": lambda: GLOBAL.bind(match=1.5, mismatch=-0.5, gap_open=-2.5),
    "cheap openings": lambda: GLOBAL.bind(gap_open=-1, gap_extend=-3),
    "free mismatches": lambda: GLOBAL.bind(match=0, mismatch=0),
    "matrix": lambda: GLOBAL.bind(matrix=UNEVEN),
    "unit costs": lambda: adp.grammars.edit_distance,
    "semiglobal": lambda: adp.grammars.semiglobal_affine,
    "overlap": lambda: adp.grammars.overlap_affine,
    "two pieces": lambda: adp.compile(TWO_PIECES),
    "from the end": lambda: adp.compile(FROM_THE_END),
}


def letters(rng, count, alphabet="ACGT"):
    return "".join(rng.choices(alphabet, k=count))


def mutated(rng, text, rate):
    edits = [lambda a: letters(rng, 1, "ACGTN"), lambda a: "", lambda a: a + letters(rng, 3)]
    return "".join(rng.choice(edits)(a) if rng.random() < rate else a for a in text)


def hard_pairs(rng):
    x, unit = letters(rng, rng.randint(200, 700)), letters(rng, rng.randint(2, 7))
    yield from [("", ""), ("", x[:20]), (x[:20], ""), ("A", "C"), (x, x), ("N" * 40, "N" * 33)]
    yield from ((x, mutated(rng, x, rate)) for rate in (0.01, 0.1, 0.5))
    yield x[:90] + unit * 60 + x[90:], x[:90] + mutated(rng, unit * 41, 0.02) + x[90:]
    yield "A" * 300 + x[:50], "A" * 180 + x[:50]
    yield x, x[:100] + letters(rng, 400) + x[100:]
    yield x[:100] + letters(rng, 400) + x[100:], x
    yield mutated(rng, x[80:170], 0.05), x
    yield x, mutated(rng, x[120:], 0.03) + letters(rng, 150)


def assert_same_answers(pruned, full):
    assert pruned.score == full.score
    assert (pruned.count, pruned.best) == (full.count, full.best)
    assert pruned.optimal[:3] == full.optimal[:3]
    assert pruned.sample(2, seed=1) == full.sample(2, seed=1)


@pytest.mark.parametrize("name", SOLVERS)
def test_pruning_keeps_every_optimal_solution_in_its_order(name):
    solver = SOLVERS[name]()
    pruned, full = solver.using(schedule="pruned"), solver.using(schedule="strips")
    for pair in hard_pairs(random.Random(name)):
        assert pruned(*pair).best == full(*pair).best
        assert last_kernel(pruned)[0] == "pruned" or not any(pair), pair
        assert_same_answers(pruned(*pair), full(*pair))


@pytest.mark.parametrize("name", ["penalties", "bonuses", "two pieces", "unit costs"])
def test_an_affine_model_is_proved_exact(name):
    solver = SOLVERS[name]().using(schedule="pruned")
    assert solver("ACGT", "AGT").score is not None
    assert "its optimum is that of" in runner_of(solver).last.layout.proof


def every_automaton():
    """A grammar with each possible step between two states, which its parameters switch on."""
    columns = {"pair": "x, y", "delete": "x", "insert": "y"}
    steps = list(product("AB", "AB", columns))
    rules = {state: ["empty()"] * (state == "A") for state in "AB"}
    for k, (source, target, kind) in enumerate(steps):
        rules[target].append(f"{kind}({source}, {columns[kind]}, {k}) if allowed[{k}] > 0")
    text = "input x, y: DNA\nparam allowed: int[]\nparam w: int[]\nparam unequal: int\ngrammar:\n"
    text += "    S -> A | B\n"
    text += "".join(f"    {state} -> {' | '.join(each)}\n" for state, each in rules.items())
    text += """algebra score: max int
    empty() = 0
    pair(s, a, b, k) = s + w[k] + (0 if a == b else unequal)
    delete(s, a, k) = s + w[k]
    insert(s, b, k) = s + w[k]
"""
    return adp.compile(text), steps


def test_generated_automata_agree_with_the_full_table():
    (solver, steps), rng, answered = every_automaton(), random.Random(3), 0
    for _ in range(150):
        density = rng.choice([0.6, 0.8, 1])
        own = solver.bind(
            allowed=[int(rng.random() < density) for _ in steps],
            w=[rng.randint(0, 2) if kind == "pair" else -rng.randint(1, 9) for *_, kind in steps],
            unequal=-rng.randint(0, 7),
        )
        x = letters(rng, rng.randint(0, 260), rng.choice(["AC", "ACGT"]))
        pair = x, mutated(rng, x, rng.choice([0.01, 0.1]))
        pruned, full = own.using(schedule="pruned"), own.using(schedule="scalar")(*pair)
        try:
            assert pruned(*pair).score == full.score
        except adp.InputError:
            continue
        answered += last_kernel(pruned)[0] == "pruned"
        assert (pruned(*pair).best, pruned(*pair).count) == (full.best, full.count)
    assert answered > 75


def test_similar_inputs_are_pruned_unasked_and_distant_ones_are_not():
    rng, solver = random.Random(0), SOLVERS["penalties"]()
    x, full = letters(rng, 6000), solver.using(schedule="strips")
    for y, schedule in ((mutated(rng, x, 0.01), "pruned"), (letters(rng, 6000), "strips")):
        assert solver(x, y).score == full(x, y).score
        assert last_kernel(solver)[0] == schedule
        assert solver(x, y).best == full(x, y).best
        assert last_kernel(solver)[0] == schedule


def test_threads_share_a_wide_band():
    rng, solver = random.Random(4), SOLVERS["free mismatches"]()
    pair = (x := letters(rng, 3000)), mutated(rng, x, 0.1) + letters(rng, 6000)
    pruned, full = (solver.using(schedule=each, threads=2)(*pair) for each in ("pruned", "strips"))
    assert (pruned.score, pruned.best) == (full.score, full.best)


def test_solutions_below_the_optimum_come_from_the_full_table():
    rng = random.Random(1)
    pair = (x := letters(rng, 300)), mutated(rng, x, 0.02)
    pruned, full = (GLOBAL.using(schedule=each)(*pair) for each in ("pruned", "strips"))
    assert pruned.best == full.best
    assert pruned.top(3000)[::100] == full.top(3000)[::100]


def test_a_batch_of_long_similar_pairs_is_pruned_too():
    rng = random.Random(2)
    xs = [letters(rng, 5000) for _ in range(3)]
    ys = [mutated(rng, xs[0], 0.01), letters(rng, 5000), xs[2]]
    results, full = GLOBAL.map(adp.Batch(xs), adp.Batch(ys)), GLOBAL.using(schedule="strips")
    expected = list(map(full, xs, ys))
    assert results.score.tolist() == [each.score for each in expected]
    assert results.best == [each.best for each in expected]
    assert results.count == [each.count for each in expected]


def test_more_tokens_than_a_byte_can_tell_apart():
    words = [f"w{k}" for k in range(600)]
    other = [*words[:100], *words[354:400], *words[146:]]
    solver = adp.compile(TWO_PIECES.replace("DNA", "token"))
    pruned, full = (solver.using(schedule=each)(words, other) for each in ("pruned", "strips"))
    assert pruned.score == full.score < 0


@pytest.mark.parametrize(
    ("solver", "reason"),
    [
        (adp.grammars.local_affine, "both ends|both tracks"),
        (GLOBAL.bind(match=0, gap_extend=0), "gaps have no cost"),
    ],
)
def test_what_has_no_proof_is_refused(solver, reason):
    with pytest.raises(adp.InputError, match=reason):
        solver.using(schedule="pruned")("ACGT", "AGT").score  # noqa: B018
