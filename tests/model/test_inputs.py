"""What a grammar sees of its inputs and parameters."""

import numpy as np
import pytest

import adp

CODES = """
input x: %s
grammar:
    S -> nil() | letter(S, a=x) | pair(S, r=x{2}) if r == "TT"
algebra codes: max int
    nil() = 0
    letter(s, a) = s + ord(a)
    pair(s, r) = s + 1000 * ord(r[1])
algebra letters: text
    nil() = ""
    letter(s, a) = s + a
    pair(s, r) = s + r
"""


@pytest.mark.parametrize("engine", ["compiled", "reference"])
@pytest.mark.parametrize("kind", ["RNA", "sequence"])
def test_ord_and_text_algebras_see_the_letters_in_upper_case_with_u_and_t_apart(engine, kind):
    solver = adp.compile(CODES % kind).using(engine=engine)
    texts = ["U", "t", "acgu", "AUAT"]
    expected = [sum(map(ord, text.upper())) for text in texts]
    assert [solver(text).score for text in texts] == expected
    assert solver.scores(adp.Batch(texts * 3)).tolist() == expected * 3
    assert solver("acgu").best.letters == "ACGU"
    assert (solver("TU").score, solver("TT").score) == (85_000, 84_000)


def test_a_u_that_can_never_match_gets_a_warning():
    with pytest.warns(adp.Warning, match="declare the track as RNA"):
        adp.compile(CODES.replace('"TT"', '"AU"') % "sequence")


class Tensor:
    """Like PyTorch's, it has tensors as items, and they hash by identity."""

    def __init__(self, data):
        self._data = np.asarray(data)

    def __iter__(self):
        return map(Tensor, self._data)

    def tolist(self):
        return self._data.tolist()


def test_the_items_of_a_tensor_are_tokens_by_value():
    solver = adp.compile(
        """
input x, y: token
grammar:
    S -> nil() | both(S, a=x, b=y) if a == b
algebra same: max int
    nil() = 0
    both(s, a, b) = s + 1
"""
    ).using(engine="reference")
    tensor = Tensor([1, 2, 3])
    assert solver(tensor, tensor).score == solver(list(tensor), [1, 2, 3]).score == 3
    with pytest.raises(adp.InputError, match="hashable"):
        solver(Tensor([[1], [2]]), tensor)


def test_a_token_is_compared_with_the_literal_that_a_condition_picks():
    solver = adp.compile(
        """
input x: token
param n: int = 1
grammar:
    S -> nil() | word(S, x)
algebra found: max int
    nil() = 0
    word(s, a) = s + (a == ("of" if n > 0 else "the"))
"""
    )
    assert solver(["cat"] * 300 + ["of"]).score == 1
