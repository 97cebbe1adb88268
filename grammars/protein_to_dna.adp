# All of a protein x against a part of DNA y, read in codons, in any of the three forward frames.
# A gap of one residue or one codon scores `gap`. Time O(mn). Unambiguous.
#
#   protein_to_dna("MKW", "CCATGAAATGGTAA").best.spans == ((0, 3), (2, 11))
input x: protein
input y: DNA
param matrix: matrix = "BLOSUM62"
param gap: number = -8

require gap <= 0, "scores are added, so gap scores are zero or negative"

# The standard code, in the order of NCBI's tables. For another, use this file and define it anew.
def code() = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
def base(a) = 0 if a == "T" else 1 if a == "C" else 2 if a == "A" else 3 if a == "G" else 64
def number(c) = 16 * base(c[0]) + 4 * base(c[1]) + base(c[2])
def amino_acid(c) = code()[number(c)] if number(c) < 64 else "X"

grammar:
    Gene       -> finish(Flank, y{0}) | finish(Uninserted, y{0,})
    Flank      -> begin(x{0}, y{0,})
    Alignment  -> Flank | Columns
    Columns    -> Uninserted | insert(Columns, y{3})
    Uninserted -> replace(Alignment, x, y{3}) | delete(Alignment, x)

algebra score: max number
    begin(u, v) = 0
    replace(s, a, codon) = s + matrix[a, amino_acid(codon)]
    delete(s, a) = s + gap
    insert(s, codon) = s + gap
    finish(s, v) = s

# The protein, what the codons code for, and the codons.
algebra rows: (text, text, text)
    begin(u, v) = ("", "", "")
    replace(r, a, codon) = column(r, a, amino_acid(codon), codon)
    delete(r, a) = column(r, a, "-", "---")
    insert(r, codon) = column(r, "-", amino_acid(codon), codon)
    finish(r, v) = r

def column(r, a, b, codon) = (r[0] + a + "  ", r[1] + b + "  ", r[2] + codon)

# Where the gene starts and ends, in x and in y.
algebra spans: ((int, int), (int, int))
    begin(u, v) = ((0, len(x)), (end(v), end(v)))
    replace(p, a, codon) = p
    delete(p, a) = p
    insert(p, codon) = p
    finish(p, v) = (p[0], (p[1][0], start(v)))
