# Alignment scores in which a gap of length k scores gap_scores[k - 1]. Past the end of that list,
# each further letter adds gap_extend. For a formula, define your own gap(k).
use alignment
param gap_scores: number[] = [-5]
param gap_extend: number = -2

require len(gap_scores) > 0, "gap_scores needs the score of a gap of length 1"
require max(gap_scores[k] for k in 0..len(gap_scores) - 1) <= 0 and gap_extend <= 0,
    "scores are added, so gap_scores and gap_extend are zero or negative"

def gap(k) = gap_scores[min(k, len(gap_scores)) - 1] + max(0, k - len(gap_scores)) * gap_extend

algebra score extends score
    delete(s, a) = s + gap(len(a))
    insert(s, b) = s + gap(len(b))

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]
