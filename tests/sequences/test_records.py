from pathlib import Path

import numpy as np
import pytest
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord

import adp
from adp.io import Record, as_text


@pytest.mark.parametrize(
    "value",
    [
        b"ACgt",
        bytearray(b"ACgt"),
        Record("a", "ACgt"),
        Seq("ACgt"),
        MutableSeq("ACgt"),
        SeqRecord(Seq("ACgt")),
        np.str_("ACgt"),
        np.array("ACgt"),
        np.array(list("AxCxgxt"))[::2],
        np.array(list("ACgt"), "S1"),
        np.array(list("ACgt"), object),
        np.frombuffer(b"ACgt", np.uint8),
        np.array([65, 67, 103, 116]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_other_tools_objects_become_text(value):
    assert as_text(value) == "ACgt" and type(as_text(value)) is str


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (None, "not NoneType"),
        (Path("a.fa"), "read_sequences"),
        (b"\xff", "not UTF-8"),
        (Seq(None, length=5), "undefined"),
        (np.zeros((2, 2)), "one dimension"),
        (np.array([0.5]), "float64"),
        (np.array(["AC", "GT"]), "one letter"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_no_sequence_is_refused(value, message):
    with pytest.raises(adp.InputError, match=message):
        as_text(value)
