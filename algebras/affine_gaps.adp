# Alignment scores in which a gap of length k scores gap_open + (k - 1) * gap_extend.
use alignment
param gap_open: number = -5
param gap_extend: number = -2

require gap_open <= 0 and gap_extend <= 0, "scores are added, so gap scores are zero or negative"

algebra score extends score
    open_deletion(s, a) = s + gap_open
    open_insertion(s, b) = s + gap_open
    extend_deletion(s, a) = s + gap_extend
    extend_insertion(s, b) = s + gap_extend

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]
