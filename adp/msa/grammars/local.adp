# The best local alignment under position-specific scores, with affine gaps. Time is O(nm).
input x, y: int
param scores: int[,]
param opening: int  # what a gap scores besides its letters
param extend: int

grammar:
    Local     -> finish(Alignment, x{0,}, y{0,})
    Alignment -> begin(x{0,}, y{0,}) | replace(Alignment, x, y) | Deleted | Inserted
    Deleted   -> open(Alignment, x) | lengthen(Deleted, x)
    Inserted  -> open(Alignment, y) | lengthen(Inserted, y)

algebra score: max int
    begin(a, b) = 0
    finish(s, a, b) = s
    replace(s, a, b) = s + scores[start(a), start(b)]
    open(s, a) = s + opening + extend
    lengthen(s, a) = s + extend
