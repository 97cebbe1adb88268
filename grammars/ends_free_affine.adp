# Ends-free alignment: a global one in which the first gap and the last score nothing.
# Affine gap scores. Time O(mn). Unambiguous.
#
#   ends_free_affine("ATTACAG", "CCGATTA").best.rows == ("ATTA", "ATTA")
input x, y: sequence
use affine_gaps

# A flank takes the whole of an end gap, so the column beside it is no gap of the same kind.
grammar:
    EndsFree   -> empty() | Paired
                | finish(Undeleted, x{1,}, y{0}) | finish(Uninserted, x{0}, y{1,})
                | finish(FlankX, x{0}, y{0,}) | finish(FlankY, x{0,}, y{0})
    FlankX     -> begin(x{1,}, y{0})
    FlankY     -> begin(x{0}, y{1,})
    Alignment  -> empty() | FlankX | FlankY | Undeleted | Deleted
    Undeleted  -> Paired | Inserted
    Uninserted -> Paired | Deleted
    Paired     -> replace(Alignment, x, y)
    Deleted    -> open_deletion(FlankY, x) | open_deletion(Undeleted, x)
                | extend_deletion(Deleted, x)
    Inserted   -> open_insertion(FlankX, y) | open_insertion(Uninserted, y)
                | extend_insertion(Inserted, y)
