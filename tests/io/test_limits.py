import gzip
import io
import subprocess
import sys

import pytest

import adp
from adp.io import read_sequences, read_text

CAPPED = """
import resource, sys, adp.io
resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
try:
    list(adp.io.read_sequences(sys.argv[1]))
except adp.LimitError as error:
    print(error)
"""


@pytest.mark.usefixtures("memory_caps")
@pytest.mark.parametrize("start", [b">a\n", b"@a\n", b"", b"some text, "])
def test_a_compression_bomb_is_refused_under_a_cap(tmp_path, start):
    bomb = tmp_path / "bomb.gz"
    bomb.write_bytes(gzip.compress(start) + gzip.compress(b"A" * 2**22) * 2**10)
    output = subprocess.check_output([sys.executable, "-c", CAPPED, bomb], text=True)
    assert "bomb.gz expands more than 200 times" in output


def test_a_chromosome_that_starts_with_a_long_gap_is_no_bomb():
    packed = gzip.compress(b">chr\n") + gzip.compress(b"N" * 10**6) * 30
    assert len(next(read_sequences(io.BytesIO(packed))).sequence) == 30 * 10**6


def test_text_past_its_limit_is_refused():
    assert read_text(io.StringIO("abc"), limit=3) == "abc"
    with pytest.raises(adp.LimitError, match="more than 3 bytes"):
        read_text(io.StringIO("abcd"), limit=3)
