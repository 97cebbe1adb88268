from functools import partial

from hypothesis import given
from hypothesis import strategies as st

import adp
from adp.text.matching.streaming import Stream

dna = partial(st.text, "ACT")


@given(
    dna(min_size=1, max_size=4),
    st.lists(dna(max_size=9), min_size=1),
    st.integers(0, 4),
    st.booleans(),
)
def test_pieces_give_the_matches_of_the_whole(pattern, parts, errors, minima):
    search = partial(adp.find, pattern, max_errors=errors, strand="both")
    stream, found = Stream(search, len(pattern) + errors, minima), []
    for number, part in enumerate(parts, 1):
        offset, matches = stream.feed(part, last=number == len(parts))
        found += [(offset + m.start, offset + m.end, m.distance, m.strand) for m in matches]
    assert found == [(*m, m.strand) for m in search("".join(parts), local_minima=minima)]
