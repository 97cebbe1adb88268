# Semiglobal alignment: all of x against a part of y.
# Linear gap scores. Time O(mn). Unambiguous.
#
#   semiglobal_linear("GATTACA", "CCGATCACC").score == 6
input x, y: sequence
use linear_gaps

# The flanks take all of y that lies outside, so no alignment begins or ends with an insertion.
grammar:
    Semiglobal -> Flank | finish(Uninserted, x{0}, y{0,})
    Flank      -> begin(x{0}, y{0,})
    Alignment  -> Flank | Columns
    Columns    -> Uninserted | insert(Columns, y)
    Uninserted -> replace(Alignment, x, y) | delete(Alignment, x)
