# Edit distance: the cheapest substitutions, insertions and deletions that turn x into y.
# Levenshtein 1966; Wagner and Fischer 1974. Time O(mn). Unambiguous.
#
#   edit_distance("kitten", "sitting").score == 3
input x, y: text
use edit_costs

grammar:
    Edits -> empty() | replace(Edits, x, y) | delete(Edits, x) | insert(Edits, y)
