# The binary search tree with the fewest expected comparisons (Knuth). Time O(n^3).
input chances: float

grammar:
    Tree -> leaf() | node(Tree, chances, Tree)

algebra comparisons: min float
    leaf() = 0
    node(left, p, right) = left + right + sum(chances[start(left):end(right)])
