"""Independent checks of alignments, and sequences to search."""

import random
import re

from Bio import Align
from Bio.Align import substitution_matrices

from adp.io import reverse_complement
from adp.search.alphabets import PROTEIN

BLOSUM62 = substitution_matrices.load("BLOSUM62")
METHODS = ("blast", "fasta", "blat", "quasar", "swift", "exact")


def random_protein(length, seed):
    return "".join(random.Random(seed).choices(PROTEIN.letters[:20], PROTEIN.frequencies, k=length))


def edited(sequence, edits, rng, letters="ACGT"):
    """`sequence` after this many substitutions, insertions and deletions."""
    for _ in range(edits):
        at, (removed, added) = rng.randrange(len(sequence)), rng.choice([(1, 1), (1, 0), (0, 1)])
        sequence = sequence[:at] + rng.choice(letters) * added + sequence[at + removed :]
    return sequence


def biopython(mode, protein):
    if protein:
        return Align.PairwiseAligner(
            mode=mode, substitution_matrix=BLOSUM62, open_gap_score=-12, extend_gap_score=-1
        )
    return Align.PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
    )


def replay(target, query, cigar, protein=False):
    """The default score of a CIGAR string, which must spell out both sequences exactly."""
    i = j = score = 0
    gap_open, gap_extend = (-12, -1) if protein else (-7, -2)
    assert re.fullmatch(r"([1-9]\d*[=XID])+", cigar)
    for count, operation in re.findall(r"(\d+)(\D)", cigar):
        size = int(count)
        if operation in "ID":
            score += gap_open + (size - 1) * gap_extend
        else:
            for a, b in zip(target[i : i + size], query[j : j + size], strict=True):
                assert (a == b) == (operation == "=")
                score += BLOSUM62[a, b] if protein else 2 if a == b and a in "ACGT" else -3
        i, j = i + size * (operation != "I"), j + size * (operation != "D")
    assert (i, j) == (len(target), len(query))
    return score


def on_strand(sequence, start, end, strand):
    return sequence[start:end] if strand == "+" else reverse_complement(sequence[start:end])


def check_hit(hit, query, target, protein=False):
    aligned = target[slice(*hit.target_span)], on_strand(query, *hit.query_span, hit.strand)
    assert replay(*aligned, hit.alignment.cigar, protein) == hit.score
    assert tuple(row.replace("-", "") for row in hit.alignment.rows) == aligned
    assert [row == "-" for row in hit.alignment.rows[0]] == [
        column == "I" for column in hit.alignment.operations
    ]
