# Semiglobal alignment: all of x against a part of y.
# Affine gap scores. Time O(mn). Unambiguous.
#
#   semiglobal_affine("GATTACA", "CCGATCACC").score == 4
input x, y: sequence
use affine_gaps

# The flanks take all of y that lies outside, so no alignment begins or ends with an insertion.
grammar:
    Semiglobal -> Flank | finish(Paired, x{0}, y{0,}) | finish(Deleted, x{0}, y{0,})
    Flank      -> begin(x{0}, y{0,})
    Alignment  -> Flank | Paired | Deleted | Inserted
    Paired     -> replace(Alignment, x, y)
    Deleted    -> open_deletion(Flank, x) | open_deletion(Paired, x) | open_deletion(Inserted, x)
                | extend_deletion(Deleted, x)
    Inserted   -> open_insertion(Paired, y) | open_insertion(Deleted, y)
                | extend_insertion(Inserted, y)
