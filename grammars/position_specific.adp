# Global alignment in which every score may depend on the position, and gaps in x and in y may
# differ. Time O(mn). Unambiguous.
#
# x[i] against a gap scores deletion_open[i] or deletion_extend[i], and y[j] the insertion's. A list
# of one score serves all positions. pair_scores[i, j], if given, replaces match and mismatch.
#
#   position_specific("AAT", "AT", deletion_open=[-5, -1, -5]).best.rows == ("AAT", "A-T")
input x, y: sequence
use alignment
param pair_scores: number[,]
param deletion_open: number[] = [-5]
param deletion_extend: number[] = [-2]
param insertion_open: number[] = [-5]
param insertion_extend: number[] = [-2]

def fits(gaps, n) = len(gaps) in {1, n} and sum(gaps[k] > 0 for k in 0..len(gaps) - 1) == 0
def at(gaps, a) = gaps[min(start(a), len(gaps) - 1)]

require fits(deletion_open, len(x)) and fits(deletion_extend, len(x)),
    "deletion scores are zero or negative: one for all of x, or one for each letter"
require fits(insertion_open, len(y)) and fits(insertion_extend, len(y)),
    "insertion scores are zero or negative: one for all of y, or one for each letter"
require len(pair_scores) == len(x) and len(pair_scores, 1) == len(y),
    "pair_scores needs a row for each letter of x, and a column for each letter of y"

grammar:
    Alignment -> Paired | Deleted | Inserted
    Paired    -> empty() | replace(Alignment, x, y)
    Deleted   -> open_deletion(Paired, x) | open_deletion(Inserted, x) | extend_deletion(Deleted, x)
    Inserted  -> open_insertion(Paired, y) | open_insertion(Deleted, y)
               | extend_insertion(Inserted, y)

algebra score extends score
    open_deletion(s, a) = s + at(deletion_open, a)
    open_insertion(s, b) = s + at(insertion_open, b)
    extend_deletion(s, a) = s + at(deletion_extend, a)
    extend_insertion(s, b) = s + at(insertion_extend, b)

algebra matrix_score extends score if given(matrix)
    replace(s, a, b) = s + matrix[a, b]

algebra position_score extends score if given(pair_scores)
    replace(s, a, b) = s + pair_scores[start(a), start(b)]
