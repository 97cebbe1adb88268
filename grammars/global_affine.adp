# Global alignment with affine gap scores. Gotoh 1982. Time O(mn). Unambiguous.
#
#   global_affine("GATTACA", "GATCA").score == 3
input x, y: sequence
use affine_gaps

# Paired, Deleted and Inserted are named after their last column.
grammar:
    Alignment -> Paired | Deleted | Inserted
    Paired    -> empty() | replace(Alignment, x, y)
    Deleted   -> open_deletion(Paired, x) | open_deletion(Inserted, x) | extend_deletion(Deleted, x)
    Inserted  -> open_insertion(Paired, y) | open_insertion(Deleted, y)
               | extend_insertion(Inserted, y)
