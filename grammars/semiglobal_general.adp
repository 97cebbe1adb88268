# Semiglobal alignment: all of x against a part of y.
# Any score for each length of gap. Time O(mn(m + n)). Unambiguous.
#
#   semiglobal_general("GATTACA", "CCGATCACC", gap_scores=[-4, -5]).score == 5
input x, y: sequence
use general_gaps

# The flanks take all of y that lies outside, so no alignment begins or ends with an insertion.
grammar:
    Semiglobal -> Flank | finish(Uninserted, x{0}, y{0,})
    Flank      -> begin(x{0}, y{0,})
    Alignment  -> Undeleted | Deleted
    Undeleted  -> Flank | Paired | Inserted
    Uninserted -> Paired | Deleted
    Paired     -> replace(Alignment, x, y)
    Deleted    -> delete(Undeleted, x{1,})
    Inserted   -> insert(Uninserted, y{1,})
