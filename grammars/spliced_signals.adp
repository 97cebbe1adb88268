# Spliced alignment in which each intron begins with GT, ends with AG, and scores `intron`.
# Gaps in exons are linear. Time O(mn). Unambiguous.
#
# With `soft`, other splice sites are allowed, and each adds `odd_site`. With `coding`, the part of
# the genome y that the transcript x covers begins with ATG and ends with a stop codon.
#
#   spliced_signals("TTCACGGCCTTCA", "CTTCACGGTAATTAATTAGGCCTTCAC").best.exons == "1..7,19..26"
input x, y: DNA
use introns
param intron: number = -10
param soft: bool = False
param odd_site: number = -6
param coding: bool = False

require max(intron, odd_site) <= 0, "scores are added, so intron scores are zero or negative"

def starts_gene(j) = not coding or (j + 3 <= len(y) and y[j:j + 3] == "ATG")
def ends_gene(j) = not coding or (j >= 3 and y[j - 3:j] in {"TAA", "TAG", "TGA"})

grammar:
    Gene       -> finish(Flank, x{0}, y{0})
                | finish(Uninserted, x{0}, v=y{0,}) if ends_gene(start(v))
    Flank      -> begin(x{0}, v=y{0,}) if starts_gene(end(v))
    Alignment  -> Flank | Inside
    Inside     -> Exon | close_intron(Intron, site=y{2}) if soft or site == "AG"
    Exon       -> Uninserted | insert(Inside, y)
    Uninserted -> replace(Alignment, x, y) | delete(Alignment, x)
    Intron     -> open_intron(Exon, site=y{2}) if soft or site == "GT" | extend_intron(Intron, y)

algebra score extends score
    open_intron(s, site) = s + intron + (0 if site == "GT" else odd_site)
    extend_intron(s, b) = s
    close_intron(s, site) = s + (0 if site == "AG" else odd_site)

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]
