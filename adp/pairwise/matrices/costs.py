"""Substitution costs with a biological meaning, for weighted edit distances."""

import io
from functools import cache

from adp.io import Matrix, load_matrix
from adp.pairwise.alignments.graphs import codons_by_amino_acid
from adp.sequences.alphabets import STANDARD_AMINO_ACIDS
from adp.sequences.scoring import Number, checked_cost

_TAYLOR = """
   A  R  N  D  C  Q  E  G  H  I  L  K  M  F  P  S  T  W  Y  V
A  0
R 14  0
N  7 11  0
D  9 15  6  0
C 20 26 23 25  0
Q  9 11  5  6 26  0
E  8 14  6  3 25  5  0
G  7 17 10  9 21 12  9  0
H 12 11  7 11 25  7 10 15  0
I 13 18 16 19 22 17 17 17 17  0
L 17 19 19 22 26 20 21 21 19  9  0
K 11  7  7 10 25  8 10 13 10 17 19  0
M 14 16 16 19 26 16 17 18 17  8  7 15  0
F 24 25 25 29 26 27 28 27 24 17 14 26 18  0
P  7 13 10 11 22 10 11 10 13 16 20 11 17 27  0
S  6 12  7 11 20 11 10  9 11 14 19 10 16 24  9  0
T  4 13  7 10 21 10  9  9 11 12 17 10 13 23  8  5  0
W 32 25 30 34 34 32 34 33 30 31 27 29 29 24 32 29 31  0
Y 23 24 23 27 22 26 26 26 21 18 18 25 20  8 26 22 22 25  0
V 11 18 15 17 21 16 16 15 16  4 10 16  8 19 14 13 10 32 20  0
"""


def transition_transversion_costs(transition: Number = 1, transversion: Number = 2) -> Matrix:
    """A change within the purines (A, G) or the pyrimidines (C, T), against one between them.

    These costs usually go with an indel cost of 3.
    """
    within = checked_cost("transition", transition)
    between = checked_cost("transversion", transversion)
    costs = {
        a + b: 0 if a == b else within if (a in "AG") == (b in "AG") else between
        for a in "ACGT"
        for b in "ACGT"
    }
    return Matrix("transition/transversion", "ACGT", load_matrix(costs).values)


@cache
def taylor_costs() -> Matrix:
    """The amino acid replacement costs of Taylor and Jones 1993."""
    return Matrix("Taylor", STANDARD_AMINO_ACIDS, load_matrix(io.StringIO(_TAYLOR)).values)


def codon_costs(table: int | str = 1) -> Matrix:
    """The fewest bases that must change to turn one amino acid into another (Fitch 1966)."""
    codons = codons_by_amino_acid(table)
    costs = {
        a + b: min(sum(map(str.__ne__, u, v)) for u in codons[a] for v in codons[b])
        for a in STANDARD_AMINO_ACIDS
        for b in STANDARD_AMINO_ACIDS
    }
    return Matrix("codon changes", STANDARD_AMINO_ACIDS, load_matrix(costs).values)
