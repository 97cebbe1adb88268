# Two rows of a sum-of-pairs alignment, with affine gaps. Time is O(nm).
# The tracks number the letters, or the columns of two alignments; the parameters hold the scores.
input x, y: int
param scores: int[,]
param gap_x: int[]      # each letter of x against a gap
param gap_y: int[]
param charged_x: int[]  # 1 if a gap at this point of x counts, and 0 if it is free
param charged_y: int[]
param opening: int      # what a gap scores besides its letters

grammar:
    Alignment -> Paired | Deleted | Inserted
    Paired    -> empty() | replace(Alignment, x, y)
    Deleted   -> open_deletion(Paired, x) | open_deletion(Inserted, x) | extend_deletion(Deleted, x)
    Inserted  -> open_insertion(Paired, y) | open_insertion(Deleted, y)
               | extend_insertion(Inserted, y)

algebra score: max int
    empty() = 0
    replace(s, a, b) = s + scores[start(a), start(b)]
    open_deletion(s, a) = s + (opening + gap_x[start(a)]) * charged_y[end(s, y)]
    open_insertion(s, b) = s + (opening + gap_y[start(b)]) * charged_x[end(s, x)]
    extend_deletion(s, a) = s + gap_x[start(a)] * charged_y[end(s, y)]
    extend_insertion(s, b) = s + gap_y[start(b)] * charged_x[end(s, x)]
