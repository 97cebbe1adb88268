# Global alignment with affine gap scores, where insertions and deletions that touch are one gap.
# Time O(mn). Unambiguous.
#
#   global_mixed_gaps("AACCCAA", "AAGGAA", mismatch=-9).score == -5
input x, y: sequence
use affine_gaps

grammar:
    Alignment -> Paired | Gapped
    Paired    -> empty() | replace(Alignment, x, y)
    Gapped    -> open_deletion(Paired, x) | open_insertion(Paired, y)
               | extend_deletion(Gapped, x) | extend_insertion(Gapped, y)
