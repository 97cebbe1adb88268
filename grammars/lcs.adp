# A longest common subsequence. A solution is an alignment without mismatches, so several may spell
# the same subsequence. Time O(mn). Unambiguous.
#
#   lcs("tervetuloa", "teretulemast").best.subsequence == "teretula"
input x, y: text

grammar:
    Common -> empty() | replace(Common, a=x, b=y) if a == b | delete(Common, x) | insert(Common, y)

algebra length: max int
    empty() = 0
    replace(n, a, b) = n + 1
    delete(n, a) = n
    insert(n, b) = n

algebra subsequence: text
    empty() = ""
    replace(t, a, b) = t + a
    delete(t, a) = t
    insert(t, b) = t

use columns
