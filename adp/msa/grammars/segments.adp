# The heaviest chain of gap-free segments. What lies between them costs nothing. Time is O(40 nm).
input x, y: int
param scores: int[,]   # sums along the diagonals, so that a segment's score is a difference
param weights: int[,]  # by a segment's length and score

grammar:
    Chain -> empty() | skip(Chain, x) | skip(Chain, y)
           | segment(Chain, a=x{1,40}, b=y{1,40}) if len(a) == len(b)

algebra weight: max int
    empty() = 0
    skip(s, a) = s
    segment(s, a, b) = s + weights[len(a), scores[end(a), end(b)] - scores[start(a), start(b)]]
