# Hamming distance: at how many positions two sequences of one length differ.
# Hamming 1950. Time O(n). Unambiguous.
#
#   hamming("karolin", "kathrin").score == 3
input x, y: text

require len(x) == len(y), "the Hamming distance needs sequences of equal length"

# There is one candidate. The table runs over x alone, and each letter looks its partner up.
grammar:
    Hamming -> against(Letters, y{0,})
    Letters -> empty() | compare(Letters, x)

algebra distance: min int
    against(d, other) = d
    empty() = 0
    compare(d, a) = d + (a != y[start(a)])

algebra rows: (text, text)
    against(r, other) = (r[0], other)
    empty() = ("", "")
    compare(r, a) = (r[0] + a, "")

algebra operations: text
    against(o, other) = o
    empty() = ""
    compare(o, a) = o + ("=" if a == y[start(a)] else "X")

algebra starts: (int, int)
    against(p, other) = p
    empty() = (0, 0)
    compare(p, a) = p
