# Two alignments aligned column by column, with position-specific affine gaps. Time is O(nm). A gap
# pays an edge score at each of its two ends. It pays less where its own columns hold few letters,
# and where the other alignment has a low resistance to gaps, as in a protein's loops.
input x, y: int
param scores: int[,]
param gap_x: int[]      # each column of x against a gap
param gap_y: int[]
param edge_x: int[]     # a gap that starts or stops at this column of x
param edge_y: int[]
param resistance_x: int[]  # the factor on the edges of a gap at this point of x
param resistance_y: int[]
param charged_x: int[]  # the factor on the columns of a gap at this point of x
param charged_y: int[]

grammar:
    Alignment -> empty() | replace(Alignment, x, y)
               | close_deletion(Deleted) | close_insertion(Inserted)
    Deleted   -> open_deletion(Alignment, x) | extend_deletion(Deleted, x)
    Inserted  -> open_insertion(Alignment, y) | extend_insertion(Inserted, y)

def deleted(i, j) = gap_x[i] * charged_y[j]
def inserted(i, j) = gap_y[j] * charged_x[i]

algebra score: max int
    empty() = 0
    replace(s, a, b) = s + scores[start(a), start(b)]
    open_deletion(s, a) = s + deleted(start(a), end(s, y))
        + edge_x[start(a)] * resistance_y[end(s, y)]
    extend_deletion(s, a) = s + deleted(start(a), end(s, y))
    close_deletion(s) = s + edge_x[end(s, x) - 1] * resistance_y[end(s, y)]
    open_insertion(s, b) = s + inserted(end(s, x), start(b))
        + edge_y[start(b)] * resistance_x[end(s, x)]
    extend_insertion(s, b) = s + inserted(end(s, x), start(b))
    close_insertion(s) = s + edge_y[end(s, y) - 1] * resistance_x[end(s, x)]
