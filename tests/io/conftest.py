import io
import random
import warnings

import pytest

import adp

PIECES = [bytes([code]) for code in b"\n\r\0\xff\t >@+#;:,.-()[]'\"*/019eAa"] + [
    b"9" * 5000,
    "²٣\u2028".encode(),
    b"//\n",
]


@pytest.fixture
def survives_mutations():
    """Damages a file in seeded ways: `read` must answer or raise `adp.Error`, and do each."""

    def check(content, read):
        rng = random.Random(content)
        outcomes = set()
        for _ in range(600):
            damaged = bytearray(content)
            for _ in range(rng.randint(0, 4)):
                at, source = (rng.randrange(len(damaged) + 1) for _ in range(2))
                new = rng.choice([b"", rng.choice(PIECES), damaged[source : source + 12]])
                damaged[at : at + rng.choice([0, 1, 1, 5, 1000])] = new
            try:
                with warnings.catch_warnings(action="ignore", category=adp.Warning):
                    read(io.BytesIO(damaged))
                outcomes.add("answer")
            except adp.Error:
                outcomes.add("error")
        assert outcomes == {"answer", "error"}

    return check
