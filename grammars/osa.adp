# Edit distance with flips of two adjacent letters, which are not edited again: the optimal string
# alignment, or restricted Damerau, distance. It is no metric. Time O(mn). Unambiguous.
#
#   osa("CA", "AC").score == 1
input x, y: text
use edit_costs
param transposition: number = 1

require transposition >= 0, "costs are zero or positive"

grammar:
    Edits -> empty()
           | replace(Edits, x, y)
           | delete(Edits, x)
           | insert(Edits, y)
           | flip(Edits, a=x, b=x, c=y, d=y) if a == d and b == c and a != b

algebra distance extends distance
    flip(s, a, b, c, d) = s + transposition

algebra matrix_distance extends matrix_distance
    flip(s, a, b, c, d) = s + transposition
