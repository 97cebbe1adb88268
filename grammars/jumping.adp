# Jumping alignment: all of x against a family's multiple alignment, following one row at a time and
# changing rows at most max_jumps times. A row's own gaps are passed for free. Gaps are linear.
# Spang, Rehmsmeier and Stoye 2002. Time O(mn d max_jumps) for d rows. Unambiguous.
#
# `columns` is range(n), and family[r, j] is the code point of row r in column j.
# adp.pairwise.jumping_alignment sets both from the rows.
#
#   jumping("AD", range(2), family=[[65, 66], [67, 68]]).best.path == "0:A >1:D"
input x: sequence
input columns: int
param family: int[,]
param max_jumps: int = 3
param jump: number = 0
param match: number = 2
param mismatch: number = -3
param matrix: matrix
param gap: number = -2

require max(gap, jump) <= 0, "scores are added, so gap and jump scores are zero or negative"
require max(match, mismatch) < inf,
    "a score of inf would be an infinite reward; -inf forbids a step"
require len(family, 1) == len(columns), "each row of the family needs a letter in every column"
require max_jumps >= 0, "max_jumps is 0 or more"

def last() = len(family) - 1
def is_gap(r, j) = family[r, j] == ord("-")

# r is the row, and k counts the jumps. Above and Below run over the other rows, which saves a loop
# over all pairs of rows. A jump comes just before a column, and never before the first.
grammar:
    Jumping -> Row[r, k] for r in 0..last() for k in 0..max_jumps
    Row[r: 0..last(), k: 0..max_jumps] ->
          begin(r) if k == 0
        | replace(Before[r, k], x, j=columns, r) if not is_gap(r, j)
        | insert(Before[r, k], j=columns, r)
        | delete(Row[r, k], x)
    Before[r: 0..last(), k: 0..max_jumps] ->
          Row[r, k]
        | change(s=Above[r, k - 1], r) if len(s, columns) > 0
        | change(s=Below[r, k - 1], r) if len(s, columns) > 0
    Above[r: 0..last(), k: 0..max_jumps] -> Row[r - 1, k] | Above[r - 1, k]
    Below[r: 0..last(), k: 0..max_jumps] -> Row[r + 1, k] | Below[r + 1, k]

algebra score: max number
    begin(r) = 0
    replace(s, a, j, r) = s + (match if ord(a) == family[r, j] else mismatch)
    insert(s, j, r) = s + (0 if is_gap(r, j) else gap)
    delete(s, a) = s + gap
    change(s, r) = s + jump

algebra matrix_score extends score if given(matrix)
    replace(s, a, j, r) = s + matrix[a, chr(family[r, j])]

# x as it lies along each row that it visits.
algebra path: text
    begin(r) = str(r) + ":"
    replace(t, a, j, r) = t + a
    insert(t, j, r) = t + "-"
    delete(t, a) = t + "(" + a + ")"
    change(t, r) = t + " >" + str(r) + ":"

# The second row is the mosaic of the family's rows.
algebra rows: (text, text)
    begin(r) = ("", "")
    replace(t, a, j, r) = (t[0] + a, t[1] + chr(family[r, j]))
    insert(t, j, r) = t if is_gap(r, j) else (t[0] + "-", t[1] + chr(family[r, j]))
    delete(t, a) = (t[0] + a, t[1] + "-")
    change(t, r) = t
