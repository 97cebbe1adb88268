import numpy as np
import pandas as pd
import pytest

import adp
from adp import msa
from adp.io import as_text
from adp.msa.family import records_of as family_records
from adp.pairwise import greedy_distance
from adp.search.packing import records_of as search_records

FRAME = pd.DataFrame({"name": ["one", "two"], "sequence": ["GATTACA", "GATCA"]})
SUM = """
input x: float
grammar:
    S -> empty() | add(S, x)
algebra sum: max float
    empty() = 0
    add(s, a) = s + a
"""
TOKENS = """
input x, y: token
grammar:
    S -> empty() | pair(S, x, y)
algebra differences: min int
    empty() = 0
    pair(s, a, b) = s + (a != b)
"""


class Wrapped:
    """Has nothing but `__array__`."""

    def __init__(self, items):
        self.items_ = np.asarray(items)

    def __array__(self, dtype=None, copy=None):
        return self.items_


class Tensor(Wrapped):
    """Like PyTorch's, its items hash by identity, and it gives no array until it is detached."""

    def __iter__(self):
        return map(Tensor, self.items_)

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("it requires a gradient")

    def detach(self):
        return Wrapped(self.items_)


KINDS = [Tensor, Wrapped, pd.Series, pd.Index, pd.DataFrame, pd.array, np.ma.array, np.array]


@pytest.fixture(scope="module")
def solvers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grammars")
    for name, source in (("sum", SUM), ("tokens", TOKENS)):
        (folder / f"{name}.adp").write_text(source)
    return [adp.load(path).using(engine="reference") for path in sorted(folder.glob("*.adp"))]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_array_is_a_track(kind, solvers):
    total, differences = solvers
    assert total(kind([1.5, -2.25, 4])).score == 3.25
    assert differences(kind([1, 2, 3]), kind([1, 2, 4])).score == 1
    assert differences(list(Tensor([1, 2, 3])), kind([1, 2, 3])).score == 0
    assert adp.distance(kind([1, 2, 3]), [1, 2, 3]) == 0
    assert adp.distance(kind(["to", "be"]), kind(["to", "see"])) == 1
    assert as_text(kind(list("ACGT"))) == "ACGT"


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_array_holds_many_sequences(kind):
    sequences = ["GATTACA", "GATCA"]
    assert list(adp.Batch(kind(sequences))) == sequences
    for records in (family_records(kind(sequences)), search_records(kind(sequences), "query")):
        assert [each.sequence for each in records] == sequences


def test_the_rows_of_a_tensor_are_a_batch(solvers):
    assert solvers[0].scores(adp.Batch(Tensor([[1, 2], [3, 4]]))).tolist() == [3, 7]


def test_an_array_of_letters_is_one_query():
    for letters in (np.frombuffer(b"ACGT", np.uint8), np.array(list("ACGT"))):
        assert [each.sequence for each in search_records(letters, "query")] == ["ACGT"]


@pytest.mark.parametrize(
    "call",
    [adp.Batch, msa.align, lambda x: adp.search.search("ACGT", x), lambda x: adp.distance(x, "A")],
)
def test_a_frame_never_gives_its_column_names(call):
    with pytest.raises(adp.InputError, match=r"'name', 'sequence'.*give one column"):
        call(FRAME)


@pytest.mark.parametrize("first", ["u1", "u2", "i8", "f4", "O"])
@pytest.mark.parametrize("second", ["u1", "i1", "i8"])
def test_the_dtype_makes_no_difference(first, second):
    x, y = np.array([195, 169, 3], first), np.array([3], second)
    assert adp.distance(x, y) == adp.distance(y, x) == greedy_distance(x, y) == 2


def test_bytes_are_utf8_and_an_array_of_ascii_is_text():
    assert adp.distance("é".encode(), "é") == 0
    assert adp.distance(np.frombuffer(b"AC", np.uint8), ["A", "C"]) == 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ma.array([65, 1000, 66], mask=[0, 1, 0]), "mask"),
        (pd.Series([65, None, 66], dtype="Int64"), "missing value .* position 1"),
        (pd.Series(["A", None, "C"]), "missing value .* position 1"),
    ],
)
def test_masked_and_missing_items_are_refused(given, message, solvers):
    total, differences = solvers
    for call in (total, as_text, adp.Batch, lambda x: total.scores(adp.Batch([x]))):
        with pytest.raises(adp.InputError, match=message):
            call(given)
    for call in (differences, adp.distance):
        with pytest.raises(adp.InputError, match=message):
            call(given, given)
