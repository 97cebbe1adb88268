"""Bits, `pi`, `lgamma`, `zip` and blocks mean in both engines what they mean in Python."""

import math
import textwrap

import pytest

import adp

ENGINES = ["reference", "compiled"]
pytestmark = pytest.mark.filterwarnings("error")

BITS = [
    "a & b", "a | b", "a ^ b", "~a", "a << (b & 7)", "a >> (b & 127)", "bit_count(a)",
    "a | b ^ a & b << 1 + 1", "a & b == b", "(a > 0) ^ (b > 0)", "(a > 0) | (b > 0) & (a < b)",
    "~(a > b)", "-a >> 1", "1 << b", "sum(p * q for p, q in zip(range(a), range(2, b)))",
]  # fmt: skip
BLOCKS = """
def stepped(a, b):
    total = 0
    if a > 0:
        total += a
        if b > 5: return -1
    elif b < 0:
        total -= 2 * b
        total *= 3
    else:
        a, b = b, a
    if a & 1:
        total += 1
    else:
        total += b
    input = total | 8  # No word is reserved.
    return (input +
        a)

def early(a, b):
    if b == 0:
        return 0
    else:
        quotient = a // b
    if quotient > 3: return quotient
    elif quotient: return -quotient
    return sum(k for k in range(b))

def brief(a, b): return a - b
"""
CASES = [*BITS, "stepped(a, b)", "early(a, b)", "brief(a, b)"]
CHOICE = " else ".join(f"({each}) if which == {k}" for k, each in enumerate(CASES))
EVERY = f"""
param which: int
param a: int
param b: int
{BLOCKS}
grammar:
    S -> one()
algebra value: max int
    one() = {CHOICE} else 0
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_int_expressions_agree_with_python(engine):
    solver, names = adp.compile(EVERY).using(engine=engine), {"bit_count": int.bit_count}
    exec(BLOCKS, names)
    for which, case in enumerate(CASES):
        for a in (-13, 0, 1, 6, 77):
            for b in (0, 3, 9, 62) if case == "1 << b" else (-5, 0, 3, 9, 100):
                expected = eval(case, names | {"a": a, "b": b})
                assert solver(which=which, a=a, b=b).score == expected, (case, a, b)


@pytest.mark.parametrize("engine", ENGINES)
def test_shifts_do_not_wrap(engine):
    shift = adp.compile(EVERY).using(engine=engine).bind(which=CASES.index("1 << b"), a=0)
    with pytest.raises(adp.EvaluationError, match="negative shift count in '1 << b'"):
        _ = shift(b=-1).score
    for count in (63, 64, 200):
        try:
            assert shift(b=count).score == 1 << count
        except adp.EvaluationError as error:
            assert "overflow" in str(error)


GAMMA = """
param a: float
grammar:
    S -> one()
algebra value: max float
    one() = lgamma(a) + pi
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_lgamma_and_its_slope(engine):
    solver = adp.compile(GAMMA).using(engine=engine)
    for a in (0.25, 1.0, 7.5, 300.0, -2.3):
        slope = (math.lgamma(a + 1e-6) - math.lgamma(a - 1e-6)) / 2e-6
        assert solver(a=a).score == pytest.approx(math.lgamma(a) + math.pi, rel=1e-13)
        assert solver(a=a).ensemble().gradient()["a"] == pytest.approx(slope, rel=1e-6)
    with pytest.raises(adp.EvaluationError, match="math domain error in 'lgamma"):
        _ = solver(a=-2.0).score


def test_declared_names_win_over_built_in_ones():
    source = """
    input dict: int
    param pi: int = 3
    param return: int = 4
    def zip(elif) = elif + return
    def lgamma(get) = 2 * get
    def bit_count(v) = v
    grammar:
        S -> empty() | more(S, dict)
    algebra value: max int
        empty() = pi
        more(s, a) = s + zip(a) + lgamma(a) + bit_count(a)
    """
    assert adp.compile(textwrap.dedent(source)).using(engine="reference")([10]).score == 47


def test_a_bar_separates_alternatives_only_outside_brackets():
    source = """
    grammar:
        S -> one(B[1 | 2]) | one(B[k]) for k in 0..1 if (k | 1) == k | one(B[4])
        B[c: 0..1 << 2] -> leaf(c)
    algebra value: int
        one(b) = b
        leaf(c) = c | 8
    """
    solver = adp.compile(textwrap.dedent(source)).using(engine="reference")
    assert sorted(solver().evaluate("value")) == [9, 11, 12]


def test_a_long_row_of_updates_stays_a_sum_of_weights():
    updates = "".join(f"    if a == {k}:\n        s += {k}\n" for k in range(40))
    rules = "grammar:\n    S -> empty() | more(S, x)\n"
    algebra = "algebra value: max int\n    empty() = 0\n    more(s, a) = f(s, a)\n"
    source = f"input x: int\ndef f(s, a):\n{updates}    return s\n{rules}{algebra}"
    result = adp.compile(source).using(engine="reference")([3, 39, 50])
    assert (result.score, result.ensemble().log_z) == (42, 42)
