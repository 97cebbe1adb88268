# Global alignment in which a gap costs the lesser of two affine functions of its length.
input x, y: DNA

grammar:
    Any -> Paired | ShortD | LongD | ShortI | LongI
    Paired -> empty() | pair(Any, x, y)
    ShortD -> delete(Any, x, 8) | delete(ShortD, x, 2)
    LongD  -> delete(Any, x, 25) | delete(LongD, x, 1)
    ShortI -> insert(Any, y, 8) | insert(ShortI, y, 2)
    LongI  -> insert(Any, y, 25) | insert(LongI, y, 1)

algebra score: max int
    empty() = 0
    pair(s, a, b) = s + (0 if a == b else -4)
    delete(s, a, cost) = s - cost
    insert(s, b, cost) = s - cost

algebra rows: (text, text)
    empty() = ("", "")
    pair(s, a, b) = (s[0] + a, s[1] + b)
    delete(s, a, cost) = (s[0] + a, s[1] + "-")
    insert(s, b, cost) = (s[0] + "-", s[1] + b)
