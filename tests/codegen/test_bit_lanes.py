"""Batches of unit costs, with several strings to a vector."""

import random

import numpy as np
import pytest
from rapidfuzz.distance import Indel, Levenshtein
from rapidfuzz.process import cdist

import adp
from adp import grammars
from adp.codegen.runtime import bits
from adp.codegen.schedules.bits.proof import UnitCost

# Each width of lane, full and one letter too short.
LENGTHS = [0, 1, 2, 7, 15, 16, 17, 31, 32, 33, 63, 64, 65, 130]


def words(letters, lengths=LENGTHS):
    rng = random.Random(1)
    return ["".join(rng.choices(letters, k=k)) for k in rng.sample(lengths, len(lengths))]


@pytest.mark.parametrize("letters", ["a", "abc", "aé\U0001f600"])
@pytest.mark.parametrize(
    ("solver", "peer"), [(grammars.edit_distance, Levenshtein), (grammars.indel_distance, Indel)]
)
def test_every_shape_of_batch_has_the_distances_of_a_peer(solver, peer, letters):
    members = words(letters, LENGTHS * 3)
    batch, expected = adp.Batch(members), cdist(members, members, scorer=peer.distance)
    for threads in (1, 2):
        assert np.array_equal(solver.using(threads=threads).all_against_all(batch), expected)
    for k in range(0, len(members), 5):
        assert np.array_equal(solver.scores(members[k], batch), expected[k])
    zipped = solver.scores(batch, adp.Batch(members[::-1]))
    assert np.array_equal(zipped, np.fliplr(expected).diagonal())


def test_more_patterns_and_letters_than_one_block_holds():
    members = words([chr(0x4E00 + k) for k in range(3000)], [*range(12)] * 200)
    expected = cdist(members[:1], members, scorer=Levenshtein.distance)[0]
    assert np.array_equal(grammars.edit_distance.scores(members[0], adp.Batch(members)), expected)


def test_unequal_gap_costs_keep_their_tracks_as_in_the_reference_engine():
    solver = grammars.edit_distance.bind(insertion=0.5, deletion=1.5)
    assert "several short strings" in solver.explain(batch=100)
    members = words("ab", [0, 3, 20, 66])
    plain, batch = solver.using(engine="reference"), adp.Batch(members)
    expected = plain.all_against_all(batch)
    assert np.array_equal(solver.all_against_all(batch), expected)
    assert np.array_equal(solver.scores(members[1], batch), expected[1])
    assert np.array_equal(solver.scores(batch, members[1]), expected[:, 1])


def test_u_counts_as_t_only_in_pairs_of_nucleotides():
    solver = adp.aligner(match=0, mismatch=-1, gap_open=-1, gap_extend=-1)
    members = ["ACGU", "acgt", "QQGT"]
    expected = [[solver(x, y).score for y in members] for x in members]
    assert expected[0] == [0, 0, -3]
    assert solver.all_against_all(adp.Batch(members)).tolist() == expected


@pytest.mark.parametrize("lane_bits", [16, 32, 64])
@pytest.mark.parametrize("peer", [Levenshtein, Indel])
def test_the_lanes_of_a_cpu_without_avx2(lane_bits, peer):
    members = words("abc", [*range(lane_bits + 1)])
    letters = np.frombuffer("".join(members).encode(), np.uint8).astype(np.uint32)
    strings = bits.Strings(letters, np.cumsum([0, *map(len, members)]), 128)
    every, found = np.arange(len(members)), np.empty((len(members), len(members)), np.int64)
    costs = UnitCost(peer is Levenshtein, 0, 0, 0, 2)
    bits.scores_in_lanes(strings, every, strings, every, lane_bits, costs, found, False)
    assert np.array_equal(found, cdist(members, members, scorer=peer.distance))
