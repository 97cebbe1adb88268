# Ends-free alignment: a global one in which the first gap and the last score nothing.
# Linear gap scores. Time O(mn). Unambiguous.
#
#   ends_free_linear("ATTACAG", "CCGATTA").best.rows == ("ATTA", "ATTA")
input x, y: sequence
use linear_gaps

# A flank takes the whole of an end gap, so the column beside it is no gap of the same kind.
grammar:
    EndsFree   -> empty() | Paired
                | finish(Undeleted, x{1,}, y{0}) | finish(Uninserted, x{0}, y{1,})
                | finish(FlankX, x{0}, y{0,}) | finish(FlankY, x{0,}, y{0})
    FlankX     -> begin(x{1,}, y{0})
    FlankY     -> begin(x{0}, y{1,})
    Alignment  -> empty() | FlankX | FlankY | Columns
    Columns    -> Paired | Deleted | Inserted
    Undeleted  -> Paired | Inserted
    Uninserted -> Paired | Deleted
    Paired     -> replace(Alignment, x, y)
    Deleted    -> delete(FlankY, x) | delete(Columns, x)
    Inserted   -> insert(FlankX, y) | insert(Columns, y)
