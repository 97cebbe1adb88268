# A sequence y against all of a profile, with affine gap scores. adp.pairwise.Profile makes one from
# aligned rows. Gribskov, McLachlan and Eisenberg 1987. Time O(mn). Unambiguous.
#
#   global_profile("AB", "BB", profile=[[2, 1], [-1, 3]]).score == 4
use global_affine, profiles
