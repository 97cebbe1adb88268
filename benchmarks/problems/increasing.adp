# The longest increasing subsequence. Time O(n^2).
input x: int

# A Chain ends in the last number that it covers.
grammar:
    Longest -> whole(Chain, x{0,})
    Chain   -> first(x{0,}, x) | extend(c=Chain, x{0,}, a=x) if x[end(c) - 1] < a

algebra length: max int
    whole(n, rest) = n
    first(skipped, a) = 1
    extend(n, skipped, a) = n + 1
