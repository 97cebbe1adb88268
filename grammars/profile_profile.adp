# Global alignment of two profiles, with affine gap scores. Two columns score the average over
# their pairs of letters. Time O(mn) times the size of the alphabet. Unambiguous.
#
# x and y stand for the columns. profile[i, k] is what column i of x scores against letter k, and
# frequencies[j, k] is the share of letter k in column j of y. adp.pairwise.Profile makes both.
#
#   profile_profile("A", "B", profile=[[2, -1]], frequencies=[[0.25, 0.75]]).score == -0.25
use global_affine
param profile: float[,]
param frequencies: float[,]

require len(profile) == len(x), "the profile needs one row for each letter of x"
require len(frequencies) == len(y), "the frequencies need one row for each letter of y"
require len(profile, 1) == len(frequencies, 1), "the two profiles need the same alphabet"

# A letter that a column lacks adds nothing, even if its score is -inf.
algebra score extends score
    replace(s, a, b) = s + sum(
        (profile[start(a), k] * frequencies[start(b), k] if frequencies[start(b), k] != 0 else 0)
        for k in 0..len(profile, 1) - 1
    )
