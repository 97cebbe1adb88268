# The heaviest set of pairs that do not cross: an alignment in which gaps are free. Time is O(nm).
input x, y: int
param scores: int[,]

grammar:
    Alignment -> empty() | replace(Alignment, x, y) | delete(Alignment, x) | insert(Alignment, y)

algebra score: max int
    empty() = 0
    replace(s, a, b) = s + scores[start(a), start(b)]
    delete(s, a) = s
    insert(s, b) = s
