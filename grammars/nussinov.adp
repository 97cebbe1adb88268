# RNA folding: the nested structure with the most base pairs, or with the heaviest.
# Nussinov and Jacobson 1980. Time O(n^3). Unambiguous: the last base is unpaired, or has a partner.
#
#   nussinov("GGGAAAUCC").best.structure == "(((...)))"
input rna: RNA
use folding

grammar:
    S -> empty()
       | unpaired(S, rna)
       | pair(S, a=rna, inner=S, b=rna) if pairs(a, b) and len(inner) >= min_loop
