import json
import mmap
import pickle
import struct
import zlib

import numpy as np
import pytest

import adp
from adp.text import SuffixArray
from adp.text.suffixes import suffix_array
from tests.compatibility.fixtures import RELEASE

VERSION_1 = RELEASE / "indexes/version1.idx"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.idx"


def test_the_file_is_laid_out_as_documented(path):
    SuffixArray("abbab").save(path)
    content = path.read_bytes()
    magic, version, size, checksum = struct.unpack_from("<8sIII", content)
    assert (magic, version, checksum) == (b"\x89ADPIDX\n", 1, zlib.crc32(content[20 : 20 + size]))
    offset, arrays = 20 + size, {}
    for name, entry in json.loads(content[20:offset])["arrays"].items():
        offset += -offset % 64
        array = np.frombuffer(content, entry["type"], entry["length"], offset)
        assert zlib.crc32(array) == entry["crc32"]
        offset, arrays[name] = offset + array.nbytes, array.tolist()
    assert offset == len(content)
    assert arrays == {
        "starts": [0],
        "codes": [98, 99, 99, 98, 99, 0],
        "suffixes": [3, 0, 4, 2, 1],
        "lcp": [0, 2, 0, 1, 1],
    }


@pytest.mark.parametrize("text", ["", "x$ab\0ab#", "abя😀ab\ud800", b"ab\xffab", ["ab", "", "bab"]])
def test_what_is_saved_is_loaded(path, text):
    built = SuffixArray(text)
    built.save(path)
    for index in (SuffixArray.load(path), pickle.loads(pickle.dumps(SuffixArray.load(path)))):
        assert index.texts == built.texts and index.find("ab") == built.find("ab")
        assert index.maximal_repeats() == built.maximal_repeats()
        assert index.matching_statistics("bab") == built.matching_statistics("bab")


def test_loading_maps_the_file_and_survives_its_replacement(path):
    SuffixArray("banana").save(path)
    index = SuffixArray.load(path)
    assert isinstance(index.suffixes.base.obj, mmap.mmap)
    SuffixArray("x").save(path)
    assert index.find("ana") == [1, 3]


def test_a_failed_save_keeps_the_old_file(path, monkeypatch):
    SuffixArray("banana").save(path)

    def fail(_):
        raise OSError("no space left")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match="no space"):
        SuffixArray("other").save(path)
    assert SuffixArray.load(path).texts == ["banana"] and list(path.parent.iterdir()) == [path]


def test_every_truncation_is_refused(path):
    content = VERSION_1.read_bytes()
    for size in range(1, len(content)):
        path.write_bytes(content[:size])
        with pytest.raises(adp.InputError, match="truncated"):
            SuffixArray.load(path)


@pytest.mark.parametrize("checked_on_load", [1 << 24, 0])
def test_no_changed_byte_gives_wrong_repeats(path, monkeypatch, checked_on_load):
    monkeypatch.setattr(suffix_array, "_ALWAYS_VERIFIED", checked_on_load)
    content = VERSION_1.read_bytes()
    for at in range(len(content)):
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        try:
            index = SuffixArray.load(path)
            index.count("TTA")
            repeats = index.maximal_repeats(5)
        except adp.InputError as error:
            assert path.name in str(error)
        else:
            assert content[at] == 0 and repeats == [(0, 0, 0, 9, 7)]  # Only padding is unchecked.


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not an adp index"),
        (b">chr1\nACGT\n" * 9, "not an adp index"),
        (pickle.dumps(list(range(99))), "not an adp index"),
        (b"\x89ADPIDX\n" + struct.pack("<III", 2, 0, 0), "version 2.*upgrade"),
        (b"\x89ADPIDX\n" + struct.pack("<III", 1, 2, zlib.crc32(b"{}")) + b"{}", "damaged"),
    ],
)
def test_a_foreign_file_is_refused(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(adp.InputError, match=cause):
        SuffixArray.load(path)


def test_a_missing_file_is_named(path):
    with pytest.raises(adp.InputError, match="no such file"):
        SuffixArray.load(path)
