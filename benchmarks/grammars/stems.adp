# RNA folding with energies for stacks, hairpins, bulges and multiloops, in five nonterminals.
input rna: RNA
param stack: int = -20
param hairpin: int = 45
param bulge: int = 35
param closing: int = 34
param branch: int = 4

def pairs(a, b) = a + b in {"AU", "UA", "CG", "GC", "GU", "UG"}
def strength(a, b) = -10 if a + b in {"CG", "GC"} else 0

grammar:
    Outside  -> empty() | unpaired(Outside, rna) | stem(Outside, Closed)
    Closed   -> pair(a=rna, Loop, b=rna) if pairs(a, b)
    Loop     -> stacked(Closed) | turn(rna{3,})
              | left_bulge(rna{1,8}, Closed) | right_bulge(Closed, rna{1,8})
              | multiloop(Branches, Branch)
    Branches -> padded(rna{0,}, Branch) | more(Branches, Branch)
    Branch   -> branch_off(Closed) | unpaired(Branch, rna)

algebra energy: min int
    empty() = 0
    unpaired(e, a) = e
    stem(e, f) = e + f
    pair(a, e, b) = e + strength(a, b)
    stacked(e) = e + stack
    turn(r) = hairpin + len(r)
    left_bulge(r, e) = e + bulge + 2 * len(r)
    right_bulge(e, r) = e + bulge + 2 * len(r)
    multiloop(e, f) = e + f + closing
    padded(r, e) = e
    more(e, f) = e + f
    branch_off(e) = e + branch
