# Ends-free alignment: a global one in which the first gap and the last score nothing.
# Any score for each length of gap. Time O(mn(m + n)). Unambiguous.
#
#   ends_free_general("ATTACAG", "CCGATTA", gap_scores=[-4, -5]).score == 8
input x, y: sequence
use general_gaps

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
    Deleted    -> delete(FlankY, x{1,}) | delete(Undeleted, x{1,})
    Inserted   -> insert(FlankX, y{1,}) | insert(Uninserted, y{1,})
