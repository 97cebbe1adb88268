# Overlap alignment: a suffix of x against a prefix of y.
# Any score for each length of gap. Time O(mn(m + n)). Unambiguous.
#
#   overlap_general("CCGATTA", "ATTACAG", gap_scores=[-4, -5]).score == 8
input x, y: sequence
use general_gaps

# The flanks take all that overhangs: no alignment begins with a deletion or ends with an insertion.
grammar:
    Overlap    -> finish(Uninserted, x{0}, y{0,})
    Alignment  -> Uninserted | Inserted
    Undeleted  -> Paired | Inserted
    Uninserted -> begin(x{0,}, y{0}) | Paired | Deleted
    Paired     -> replace(Alignment, x, y)
    Deleted    -> delete(Undeleted, x{1,})
    Inserted   -> insert(Uninserted, y{1,})
