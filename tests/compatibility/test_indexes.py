"""Each index file of the release opens, and agrees with a naive search in its texts."""

import pytest

from adp.text import SuffixArray
from tests.compatibility.fixtures import RELEASE
from tests.compatibility.samples import INDEXES

FOLDER = RELEASE / "indexes"


def substrings(text):
    return {text[i:j] for i in range(len(text)) for j in range(i + 1, len(text) + 1)}


@pytest.mark.parametrize("verify", [False, True])
@pytest.mark.parametrize("name", INDEXES)
def test_it_finds_every_substring(name, verify):
    given, options = INDEXES[name]
    many, wildcards = isinstance(given, list), set(options.get("wildcards", ""))
    texts = given if many else [given]
    folded = [each.upper() if options.get("ignore_case") else each for each in texts]
    index = SuffixArray.load(FOLDER / f"{name}.idx", verify=verify)
    assert len(index) == sum(map(len, texts))
    assert index.names == tuple(options.get("names", map(str, range(len(texts)))))
    for pattern in set().union(*map(substrings, texts)):
        sought = pattern.upper() if options.get("ignore_case") else pattern
        places = [
            (number, start) if many else start
            for number, text in enumerate(folded)
            for start in range(len(text))
            if text.startswith(sought, start) and not wildcards & set(sought)
        ]
        assert index.find(pattern) == places


@pytest.mark.parametrize("name", INDEXES)
def test_it_answers_as_an_index_that_is_built_afresh(name, tmp_path):
    texts, options = INDEXES[name]
    fresh, opened = SuffixArray(texts, **options), SuffixArray.load(FOLDER / f"{name}.idx")
    opened.save(tmp_path / "again.idx")
    for index in (opened, SuffixArray.load(tmp_path / "again.idx")):
        assert index.texts == fresh.texts
        assert index.suffixes.tolist() == fresh.suffixes.tolist()
        assert index.lcp.tolist() == fresh.lcp.tolist()
        assert index.maximal_repeats(2) == fresh.maximal_repeats(2)
        assert index.matching_statistics("GATTACK") == fresh.matching_statistics("GATTACK")


def test_a_file_of_version_1_has_its_known_content():
    index = SuffixArray.load(FOLDER / "version1.idx")
    assert index.names == ("first", "второй")
    assert index.texts == ["GATTACANNGATTACA", "TTAC"]
    assert index.find("ttac") == [(0, 2), (0, 11), (1, 0)] and index.find("N") == []
    assert index.maximal_repeats(5) == [(0, 0, 0, 9, 7)]


def test_the_command_reads_what_the_command_wrote(cli):
    done = cli("index", "query", FOLDER / "command.idx", "gatta", "--strand", "both")
    rows = [line.split("\t")[:4] for line in done.stdout.splitlines()[1:]]
    assert rows == [["chr1", "4", "9", "+"], ["chr2", "3", "8", "-"]]
