# Alignment scores in which each letter of a gap scores `gap`.
use alignment
param gap: number = -2

require gap <= 0, "scores are added, so gap scores are zero or negative"

algebra score extends score
    delete(s, a) = s + gap
    insert(s, b) = s + gap

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]
