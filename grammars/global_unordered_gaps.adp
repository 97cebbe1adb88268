# Global alignment with affine gap scores that ignores the order of adjacent indels: only which
# letters pair up matters, so there are (m + n choose n) candidates. Time O(mn). Unambiguous.
#
#   global_unordered_gaps("AB", "CD").total == 6
input x, y: sequence
use affine_gaps

# Between two pairs, all deletions come before all insertions.
grammar:
    Alignment -> Paired | Deleted | Inserted
    Paired    -> empty() | replace(Alignment, x, y)
    Deleted   -> open_deletion(Paired, x) | extend_deletion(Deleted, x)
    Inserted  -> open_insertion(Paired, y) | open_insertion(Deleted, y)
               | extend_insertion(Inserted, y)
