# Overlap alignment: a suffix of x against a prefix of y.
# Affine gap scores. Time O(mn). Unambiguous.
#
#   overlap_affine("CCGATTA", "ATTACAG").best.rows == ("ATTA", "ATTA")
input x, y: sequence
use affine_gaps

# The flanks take all that overhangs: no alignment begins with a deletion or ends with an insertion.
grammar:
    Overlap   -> finish(Flank, x{0}, y{0,})
               | finish(Paired, x{0}, y{0,})
               | finish(Deleted, x{0}, y{0,})
    Flank     -> begin(x{0,}, y{0})
    Alignment -> Flank | Paired | Deleted | Inserted
    Paired    -> replace(Alignment, x, y)
    Deleted   -> open_deletion(Paired, x) | open_deletion(Inserted, x) | extend_deletion(Deleted, x)
    Inserted  -> open_insertion(Flank, y) | open_insertion(Paired, y) | open_insertion(Deleted, y)
               | extend_insertion(Inserted, y)
