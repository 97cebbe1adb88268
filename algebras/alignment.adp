# The score of an alignment, but for its gaps. linear_gaps, affine_gaps and general_gaps add those.
param match: number = 2
param mismatch: number = -3
param matrix: matrix

require max(match, mismatch) < inf,
    "a score of inf would be an infinite reward; -inf forbids a step"

algebra score: max number
    empty() = 0
    replace(s, a, b) = s + (match if a == b else mismatch)
    begin(u, v) = 0
    finish(s, u, v) = s

    # An optimal local alignment scores above zero, and has no prefix or suffix that scores zero.
    nothing(u, v) = 0 where False
    proceed(s) = s where 0 < s < final
    stop(s, u, v) = s where s > 0

use columns
