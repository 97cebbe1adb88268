# A global alignment in which letters are left out for nothing at the ends that are chosen.
# Affine gap scores. Time O(mn). Unambiguous.
#
#   chosen_ends_affine("CCGATTA", "GATTA", free_x_start=True).best.rows == ("GATTA", "GATTA")
input x, y: sequence
use affine_gaps
param free_x_start: bool = False
param free_x_end: bool = False
param free_y_start: bool = False
param free_y_end: bool = False

# A flank takes the whole of a free end gap, so the column beside it is no gap of the same kind.
# The last two rules of Ends are for an empty input, where one gap is both the first and the last.
grammar:
    Ends       -> Empty | FlankX | FlankY | Paired
                | Deleted if not free_x_end
                | Inserted if not free_y_end
                | finish(Undeleted, x{1,}, y{0}) if free_x_end
                | finish(Uninserted, x{0}, y{1,}) if free_y_end
                | finish(Empty, x{1,}, y{0}) if free_x_end and not free_x_start
                | finish(Empty, x{0}, y{1,}) if free_y_end and not free_y_start
    Empty      -> empty()
    FlankX     -> begin(x{1,}, y{0}) if free_x_start
    FlankY     -> begin(x{0}, y{1,}) if free_y_start
    Alignment  -> Empty | FlankX | Undeleted | Deleted
    Undeleted  -> FlankY | Paired | Inserted
    Uninserted -> FlankX | Paired | Deleted
    Paired     -> replace(Alignment, x, y)
    Deleted    -> open_deletion(Empty, x) if not free_x_start
                | open_deletion(Undeleted, x) | extend_deletion(Deleted, x)
    Inserted   -> open_insertion(Empty, y) if not free_y_start
                | open_insertion(Uninserted, y) | extend_insertion(Inserted, y)
