# Global alignment with any score for each length of gap.
# Waterman, Smith and Beyer 1976. Time O(mn(m + n)). Unambiguous.
#
#   global_general("GATTACA", "GATCA", gap_scores=[-4, -5]).score == 5
input x, y: sequence
use general_gaps

# A gap is taken whole, so it never follows a gap of its own kind.
grammar:
    Alignment  -> Undeleted | Deleted
    Undeleted  -> Paired | Inserted
    Uninserted -> Paired | Deleted
    Paired     -> empty() | replace(Alignment, x, y)
    Deleted    -> delete(Undeleted, x{1,})
    Inserted   -> insert(Uninserted, y{1,})
