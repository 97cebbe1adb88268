# Global alignment with linear gap scores. Needleman and Wunsch 1970. Time O(mn). Unambiguous.
#
#   global_linear("GATTACA", "GATCA").score == 6
input x, y: sequence
use linear_gaps

grammar:
    Alignment -> empty() | replace(Alignment, x, y) | delete(Alignment, x) | insert(Alignment, y)
