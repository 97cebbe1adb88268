# RNA folding by the four cases that most textbooks give. Nussinov and Jacobson 1980. Time O(n^3).
# Ambiguous: the optimum is right, but a structure has many derivations, so counts, samples and
# ensembles are wrong. `adp check` shows a witness, and nussinov.adp is the cure.
#
#   nussinov_ambiguous("AA").total == 8
input rna: RNA
use folding

grammar:
    S    -> empty() | Some
    Some -> unpaired_first(rna, S)
          | unpaired(S, rna)
          | enclose(a=rna, inner=S, b=rna) if pairs(a, b) and len(inner) >= min_loop
          | split(Some, Some)

algebra base_pairs extends base_pairs
    unpaired_first(a, s) = s
    enclose(a, inner, b) = inner + 1
    split(left, right) = left + right

algebra stability extends base_pairs: max number
    enclose(a, inner, b) = inner + weight(a + b)

algebra structure extends structure
    unpaired_first(a, s) = "." + s
    enclose(a, inner, b) = "(" + inner + ")"
    split(left, right) = left + right

algebra shape extends shape
    unpaired_first(a, s) = s
    enclose(a, inner, b) = enclosed(str(inner))
    split(left, right) = left + right
