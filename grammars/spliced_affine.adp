# Spliced alignment: all of a transcript x against a part of a genome y. Gaps in exons are linear,
# and an intron of length k scores intron_open + (k - 1) * intron_extend. Time O(mn). Unambiguous.
#
#   spliced_affine("ATGGCCTTCAAA", "CCATGGCCGTAAGTAAGGAGTTCAAACC").best.exons == "2..8,20..26"
input x, y: DNA
use introns
param intron_open: number = -10
param intron_extend: number = 0

require max(intron_open, intron_extend) <= 0,
    "scores are added, so intron scores are zero or negative"

grammar:
    Gene       -> finish(Flank, x{0}, y{0}) | finish(Uninserted, x{0}, y{0,})
    Flank      -> begin(x{0}, y{0,})
    Alignment  -> Flank | Inside
    Inside     -> Exon | close_intron(Intron, y{0})
    Exon       -> Uninserted | insert(Inside, y)
    Uninserted -> replace(Alignment, x, y) | delete(Alignment, x)
    Intron     -> open_intron(Exon, y) | extend_intron(Intron, y)

algebra score extends score
    open_intron(s, b) = s + intron_open
    extend_intron(s, b) = s + intron_extend
    close_intron(s, b) = s

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]
