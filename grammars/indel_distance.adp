# Indel distance: the fewest insertions and deletions that turn x into y.
# It is m + n less twice the length of a longest common subsequence. Time O(mn). Unambiguous.
#
#   indel_distance("tervetuloa", "teretulemast").score == 6
input x, y: text

grammar:
    Edits -> empty() | replace(Edits, a=x, b=y) if a == b | delete(Edits, x) | insert(Edits, y)

algebra distance: min int
    empty() = 0
    replace(d, a, b) = d
    delete(d, a) = d + 1
    insert(d, b) = d + 1

use columns
