# Spliced alignment: all of a transcript x against a part of a genome y, with at most max_introns
# introns, which are free. Gaps in exons are linear. Time O(mn max_introns). Unambiguous.
#
#   spliced_limited("ATGGCCTTCAAA", "CCATGGCCGTAAGTAAGGAGTTCAAACC", max_introns=1).score == 24
input x, y: DNA
use introns
param max_introns: int = 8

require max_introns >= 0, "max_introns is 0 or more"

# k counts the introns so far.
grammar:
    Gene -> finish(Flank, x{0}, y{0}) | finish(Uninserted[k], x{0}, y{0,}) for k in 0..max_introns
    Flank -> begin(x{0}, y{0,})
    Alignment[k: 0..max_introns]  -> Flank if k == 0 | Inside[k]
    Inside[k: 0..max_introns]     -> Exon[k] | close_intron(Intron[k], y{0})
    Exon[k: 0..max_introns]       -> Uninserted[k] | insert(Inside[k], y)
    Uninserted[k: 0..max_introns] -> replace(Alignment[k], x, y) | delete(Alignment[k], x)
    Intron[k: 0..max_introns]     -> open_intron(Exon[k - 1], y) | extend_intron(Intron[k], y)

algebra score extends score
    open_intron(s, b) = s
    extend_intron(s, b) = s
    close_intron(s, b) = s

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]
