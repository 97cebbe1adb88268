# RNA secondary structures: which bases pair, and what a structure is worth and looks like.
param min_loop: int = 3
param wobble: bool = True
param gc: number = 3
param au: number = 2
param gu: number = 1

require min_loop >= 0, "min_loop is the fewest bases that a pair encloses, so it is 0 or more"
require max(gc, au, gu) < inf, "a weight of inf would be an infinite reward; -inf forbids a pair"

def pairs(a, b) = a + b in {"AU", "UA", "CG", "GC"} or (wobble and a + b in {"GU", "UG"})

algebra base_pairs: max int
    empty() = 0
    unpaired(s, a) = s
    pair(s, a, inner, b) = s + inner + 1

algebra stability extends base_pairs: max number if given(gc, au, gu)
    pair(s, a, inner, b) = s + inner + weight(a + b)

def weight(bases) = gc if bases in {"CG", "GC"} else au if bases in {"AU", "UA"} else gu

algebra structure: text
    empty() = ""
    unpaired(s, a) = s + "."
    pair(s, a, inner, b) = s + "(" + inner + ")"

# Only the branching: one "[]" for each helix, whatever its bulges and inner loops.
algebra shape: text
    empty() = ""
    unpaired(s, a) = s
    pair(s, a, inner, b) = s + enclosed(str(inner))  # len(inner) itself would count bases

def enclosed(t) = t if t and min(depth(t, k) for k in 1..len(t) - 1) > 0 else "[" + t + "]"
def depth(t, k) = sum(1 if t[i] == "[" else -1 for i in 0..k - 1)
