# The best part of a sequence y against the best part of a profile, with affine gap scores. Each
# column may take its scores from another matrix. Time O(mn). Unambiguous.
#
#   local_profile("AB", "BAA", profile=[[2, -1], [-1, 3]]).score == 3
use local_affine, profiles
