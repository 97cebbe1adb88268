import random
import shutil
import subprocess
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Prefix

import adp
from adp.io import read_sequences, reverse_complement
from adp.text import iter_mems, longest_common_substring, mems, mums

sequences = st.lists(
    st.text("AT", max_size=9) | st.text("ACGTN", max_size=9), min_size=2, max_size=3
)


def count(word, text):
    return sum(text.startswith(word, i) for i in range(len(text)))


def maximal_matches(texts, least):
    """By definition, with N matching nothing."""
    for starts in product(*(range(len(text)) for text in texts)):
        places = list(zip(texts, starts, strict=True))
        first, *others = (text[i:] for text, i in places)
        word = first[: min(Prefix.similarity(first, other) for other in others)].partition("N")[0]
        before = {text[i - 1] if i else "N" for text, i in places}
        if len(word) >= least and (len(before) > 1 or before == {"N"}):
            yield starts, word


def expected(texts, least, strand, unique):
    first, *others = texts
    choices = {"forward": [1], "reverse": [-1], "both": [1, -1]}[strand]
    rows = []
    for signs in product(choices, repeat=len(others)):
        turned = [t if s > 0 else reverse_complement(t) for t, s in zip(others, signs, strict=True)]
        both = [f"{text}N{reverse_complement(text)}" for text in others]
        searched = [first, *(both if strand == "both" and len(others) > 1 else turned)]
        for (start, *starts), word in maximal_matches([first, *turned], least):
            if not unique or all(count(word, text) == 1 for text in searched):
                places = zip(starts, others, signs, strict=True)
                forward = [i if s > 0 else len(t) - i - len(word) for i, t, s in places]
                rows.append((start, *forward, len(word), *(signs if strand == "both" else ())))
    return sorted(rows)


@pytest.mark.parametrize("strand", ["forward", "reverse", "both"])
@given(sequences, st.integers(1, 3))
def test_matches_agree_with_their_definition(strand, texts, least):
    options = {"min_length": least, "strand": strand, "wildcards": "N"}
    assert mums(*texts, **options) == expected(texts, least, strand, unique=True)
    everything = expected(texts, least, strand, unique=False)
    assert mems(*texts, **options) == everything
    assert sorted(row for rows in iter_mems(texts, **options) for row in rows) == everything


def test_textbook_example():
    assert mums("ccttcgt", "ctgtcgt", min_length=2) == [(1, 0, 2), (3, 3, 4)]


def test_many_matches_span_batches():
    draw = random.Random(1)
    a, b = ("".join(draw.choices("AC", k=900)) for _ in range(2))
    rows = mems(a, b, min_length=1)
    assert len(rows) == len(set(rows)) > 100_000
    # Every pair of equal letters lies on exactly one maximal match.
    assert rows.array[:, 2].sum() == sum(a.count(letter) * b.count(letter) for letter in "AC")


def test_runs_of_n_do_not_blow_up():
    a, b = "GATTACA" + "N" * 100_000 + "C", "GATTACA" + "N" * 100_000 + "G"
    assert mums(a, b) == [(0, 0, 100_007)]
    assert len(mems(a, b)) < 200_000
    assert mems(a, b, min_length=5, wildcards="N") == [(0, 0, 7)]


def test_the_other_strand_of_rna_has_u():
    assert mums("CUUUG", "CAAAG", min_length=5, strand="reverse") == [(0, 0, 5)]


@pytest.fixture
def pylori(data):
    return sorted((data / "genomes").glob("H_pylori*"))


def test_the_mums_of_two_strains(pylori):
    assert len(mums(*(next(read_sequences(path)) for path in pylori))) == 3150


@pytest.mark.skipif(not shutil.which("mummer"), reason="MUMmer is not installed")
@pytest.mark.parametrize(("option", "find"), [("-mum", mums), ("-maxmatch", mems)])
def test_both_strands_agree_with_mummer(pylori, option, find):
    command = ["mummer", option, "-b", "-c", *pylori]
    rows = set()
    for line in subprocess.run(command, capture_output=True, text=True).stdout.splitlines():
        if line.startswith(">"):
            sign = -1 if line.endswith("Reverse") else 1
        else:
            a, b, length = map(int, line.split())
            rows.add((a - 1, b - 1 if sign > 0 else b - length, length, sign))
    assert set(find(*(next(read_sequences(path)) for path in pylori), strand="both")) == rows


@given(st.lists(st.text("ab\0", max_size=12), min_size=1, max_size=4), st.data())
def test_longest_common_substring(texts, data):
    quorum = data.draw(st.integers(1, len(texts)))
    words = {t[i:j] for t in texts for i in range(len(t) + 1) for j in range(i, len(t) + 1)}
    for at_least in (None, quorum):
        shared = [w for w in words if sum(w in text for text in texts) >= (at_least or len(texts))]
        best = min(shared, key=lambda word: (-len(word), word))
        assert longest_common_substring(*texts, at_least=at_least) == best


def test_bytes_give_bytes():
    assert longest_common_substring(b"a\xff\0b", b"\xff\0") == b"\xff\0"


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["ACGT"], {}, "two or more"),
        (["ACGT", "ACGT", 3], {}, "go by name"),
        (["ACGT", "ACGT"], {"strand": "revrse"}, "did you mean 'reverse'"),
        (["ACGT", "HELLO"], {"strand": "both"}, "no nucleotide"),
        (["ACGT", "ACGT"], {"min_length": 0}, "min_length"),
    ],
)
def test_bad_input_is_refused_clearly(arguments, options, cause):
    with pytest.raises(adp.InputError, match=cause):
        mums(*arguments, **options)
