"""Each pickle of the release opens, and gives the answers that the release recorded."""

import json
import pickle
import shutil
from collections.abc import Hashable

import pytest

from tests.compatibility.fixtures import RELEASE, imported
from tests.compatibility.samples import SAMPLES, answers, reads_file

RECORDED = json.loads((RELEASE / "pickles/answers.json").read_text())
FILES = sorted(RELEASE.glob("pickles/*.pickle"))


def sample_of(file):
    return file.name.partition(".")[0]


def each_of(files):
    return pytest.mark.parametrize("file", files, ids=lambda file: file.stem)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """It has none of the grammar files that the pickles were made from, only a Batch's file."""
    monkeypatch.chdir(tmp_path)
    reads_file()


def test_every_sample_has_a_pickle_and_answers():
    assert set(SAMPLES) == set(RECORDED) == set(map(sample_of, FILES))


@each_of(FILES)
def test_it_opens_and_answers_as_in_the_release(file):
    name = sample_of(file)
    opened = pickle.loads(file.read_bytes())
    assert isinstance(opened, imported(*RECORDED[name]["class"]))
    assert answers(name, opened) == RECORDED[name]["answers"]


@each_of(FILES)
def test_it_can_be_pickled_again(file):
    name = sample_of(file)
    copy = pickle.loads(pickle.dumps(pickle.loads(file.read_bytes())))
    assert answers(name, copy) == RECORDED[name]["answers"]


@each_of([file for file in FILES if SAMPLES[sample_of(file)].comparable])
def test_it_equals_an_object_that_is_made_afresh(file, tmp_path):
    opened = pickle.loads(file.read_bytes())
    shutil.copytree(RELEASE.with_name("grammars"), tmp_path, dirs_exist_ok=True)
    fresh = SAMPLES[sample_of(file)].make()
    assert opened == fresh and fresh == opened
    if isinstance(fresh, Hashable) and sample_of(file) != "costs":  # That one holds a dict.
        assert hash(opened) == hash(fresh)
