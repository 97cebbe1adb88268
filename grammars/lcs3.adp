# A longest common subsequence of three sequences. Time O(lmn).
# Unambiguous: a solution is a set of positions, as letters are skipped in x, then y, then z.
#
#   lcs3("GATTACA", "GCATGCA", "TGATCA").best.subsequence == "GATCA"
input x, y, z: text

grammar:
    Common -> PastY | skip(Common, z)
    PastY  -> PastX | skip(PastY, y)
    PastX  -> empty() | keep(Common, a=x, b=y, c=z) if a == b and b == c | skip(PastX, x)

algebra length: max int
    empty() = 0
    keep(n, a, b, c) = n + 1
    skip(n, a) = n

# The three positions of each letter that is kept.
algebra places: text
    empty() = ""
    keep(t, a, b, c) = t + "(" + str(start(a)) + "," + str(start(b)) + "," + str(start(c)) + ")"
    skip(t, a) = t

algebra subsequence extends places
    keep(t, a, b, c) = t + a
