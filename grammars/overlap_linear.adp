# Overlap alignment: a suffix of x against a prefix of y.
# Linear gap scores. Time O(mn). Unambiguous.
#
#   overlap_linear("CCGATTA", "ATTACAG").best.rows == ("ATTA", "ATTA")
input x, y: sequence
use linear_gaps

# The flanks take all that overhangs: no alignment begins with a deletion or ends with an insertion.
grammar:
    Overlap    -> finish(Flank, x{0}, y{0,}) | finish(Uninserted, x{0}, y{0,})
    Flank      -> begin(x{0,}, y{0})
    Alignment  -> Flank | Columns
    Columns    -> Uninserted | insert(Alignment, y)
    Uninserted -> replace(Alignment, x, y) | delete(Columns, x)
