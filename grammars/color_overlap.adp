# Overlap alignment in colour space: a suffix of DNA x against a prefix of a SOLiD read y, which is
# a first base and then a colour from 0 to 3 for each step to the next. The read is decoded as it is
# aligned, so a misread colour scores color_error once and spoils nothing after it.
# Gaps are linear. Time O(mn). Unambiguous.
#
#   color_overlap("CCCTTGAAGC", "T012023211").best.rows == ("TTGAAGC", "TTGAAGC")
input x: DNA
input y: sequence
param match: number = 2
param mismatch: number = -3
param gap: number = -5
param color_error: number = -4

require max(gap, color_error) <= 0, "scores are added, so gap and color_error are zero or negative"
require max(match, mismatch) < inf,
    "a score of inf would be an infinite reward; -inf forbids a step"
require sum(y[k] not in ("0123." if k else "ACGT") for k in 0..len(y) - 1) == 0,
    "a read in colour space is a base and then colours, such as T0120, with '.' for no call"

# Bases are numbered A, C, G, T. The colour of a step is then the exclusive or of its two bases,
# and the first base is its own colour after an A.
def number(a) = 0 if a in "A0" else 1 if a in "C1" else 2 if a in "G2" else 3 if a in "T3" else 4
def color(p, q) = (p + q) % 2 + 2 * ((p // 2 + q // 2) % 2)
def decode(c, p, q) = 0 if number(c) == color(p, q) else color_error

# q is the last base of the read so far, and p the one before it.
grammar:
    Overlap -> finish(Flank, y{0,}) | finish(Uninserted[q], y{0,}) for q in 0..3
    Flank -> begin(x{0,}, y{0})
    Alignment[q: 0..3]  -> Flank if q == 0 | Columns[q]
    Columns[q: 0..3]    -> Uninserted[q] | insert(Alignment[p], y, p, q) for p in 0..3
    Uninserted[q: 0..3] -> replace(Alignment[p], x, y, p, q) for p in 0..3 | delete(Columns[q], x)

algebra score: max number
    begin(u, v) = 0
    replace(s, a, c, p, q) = s + decode(c, p, q) + (match if number(a) == q else mismatch)
    insert(s, c, p, q) = s + decode(c, p, q) + gap
    delete(s, a) = s + gap
    finish(s, v) = s

# The second row is the read in bases.
algebra rows: (text, text)
    begin(u, v) = ("", "")
    replace(r, a, c, p, q) = (r[0] + a, r[1] + "ACGT"[q])
    insert(r, c, p, q) = (r[0] + "-", r[1] + "ACGT"[q])
    delete(r, a) = (r[0] + a, r[1] + "-")
    finish(r, v) = r

algebra operations: text
    begin(u, v) = ""
    replace(o, a, c, p, q) = o + ("=" if number(a) == q else "X")
    insert(o, c, p, q) = o + "I"
    delete(o, a) = o + "D"
    finish(o, v) = o

algebra starts: (int, int)
    begin(u, v) = (len(u), 0)
    replace(s, a, c, p, q) = s
    insert(s, c, p, q) = s
    delete(s, a) = s
    finish(s, v) = s
