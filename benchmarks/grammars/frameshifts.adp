# A protein against DNA, locally, where a codon may have lost or gained a base.
input protein: protein
input dna: DNA
param matrix: matrix = "BLOSUM62"
param gap_open: int = -11
param gap_extend: int = -1
param shift: int = -15

def code() = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
def base(a) = 0 if a == "T" else 1 if a == "C" else 2 if a == "A" else 3
def amino_acid(c) = code()[16 * base(c[0]) + 4 * base(c[1]) + base(c[2])]

grammar:
    Gene     -> flanked(Any, protein{0,}, dna{0,})
    Any      -> Coding | Deleted | Inserted
    Coding   -> begin(protein{0,}, dna{0,})
              | codon(Any, protein, dna{3})
              | slip(Any, protein, dna{2})
              | slip(Any, protein, dna{4})
    Deleted  -> open_deletion(Coding, protein) | extend_deletion(Deleted, protein)
    Inserted -> open_insertion(Coding, dna{3}) | extend_insertion(Inserted, dna{3})

algebra score: max int
    flanked(s, u, v) = s
    begin(u, v) = 0
    codon(s, a, c) = s + matrix[a, amino_acid(c)]
    slip(s, a, c) = s + shift
    open_deletion(s, a) = s + gap_open
    extend_deletion(s, a) = s + gap_extend
    open_insertion(s, c) = s + gap_open
    extend_insertion(s, c) = s + gap_extend
