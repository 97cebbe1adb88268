# Three sequences, where a column costs its distance from the nearest single letter or gap.
input x, y, z: DNA

grammar:
    Star -> empty()
          | three(Star, x, y, z)
          | two(Star, x, y) | two(Star, x, z) | two(Star, y, z)
          | one(Star, x) | one(Star, y) | one(Star, z)

algebra cost: min int
    empty() = 0
    three(c, a, b, d) = c + (0 if a == b and b == d else 2 if a == b or b == d or a == d else 4)
    two(c, a, b) = c + (3 if a == b else 5)
    one(c, a) = c + 3
