# The fewest palindromes that a text can be cut into. Time O(n^2) on most texts.
input s: text

def is_palindrome(r) = all(r[k] == r[len(r) - 1 - k] for k in range(len(r)))

grammar:
    Pieces -> empty() | piece(Pieces, r=s{1,}) if is_palindrome(r)

algebra fewest: min int
    empty() = 0
    piece(n, r) = n + 1
