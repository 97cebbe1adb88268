# An edit cost written from the front, with cheap transitions, swaps and two-piece gap costs.
input x, y: DNA

def purine(a) = a in {"A", "G"}

grammar:
    Edit   -> done()
            | replace(x, y, Edit)
            | swap(a=x, b=x, c=y, d=y, Edit) if a == d and b == c
            | open_short(ShortX) | open_short(ShortY) | open_long(LongX) | open_long(LongY)
    ShortX -> short(x, ShortX) | short(x, Edit)
    ShortY -> short(y, ShortY) | short(y, Edit)
    LongX  -> long(x, LongX) | long(x, Edit)
    LongY  -> long(y, LongY) | long(y, Edit)

algebra cost: min int
    done() = 0
    replace(a, b, c) = c + (0 if a == b else 2 if purine(a) == purine(b) else 4)
    swap(a, b, c, d, e) = e + 3
    open_short(c) = c + 4
    open_long(c) = c + 24
    short(a, c) = c + 2
    long(a, c) = c + 1
