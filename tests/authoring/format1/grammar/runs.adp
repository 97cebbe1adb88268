input x: int
param fee: int = 2
grammar:
    S -> empty() | skip(S, x) | take(S, x)
algebra gain: max int
    empty() = 0
    skip(s, a) = s
    take(s, a) = max(s, 0) + a - fee
