# What an alignment of x and y looks like, whatever its score.
#
# Grammars that leave letters out at the ends apply begin and finish to those flanks, and a local
# one also applies nothing, proceed and stop.

# The aligned letters, with "-" for a gap.
algebra rows: (text, text)
    empty() = ("", "")
    replace(r, a, b) = (r[0] + a, r[1] + b)
    flip(r, a, b, c, d) = (r[0] + a + b, r[1] + c + d)
    delete(r, a) = (r[0] + a, r[1] + "-" * len(a))
    insert(r, b) = (r[0] + "-" * len(b), r[1] + b)
    open_deletion(r, a) = (r[0] + a, r[1] + "-")
    open_insertion(r, b) = (r[0] + "-", r[1] + b)
    extend_deletion(r, a) = (r[0] + a, r[1] + "-")
    extend_insertion(r, b) = (r[0] + "-", r[1] + b)
    begin(u, v) = ("", "")
    finish(r, u, v) = r
    nothing(u, v) = ("", "")
    proceed(r) = r
    stop(r, u, v) = r

# One of SAM's =, X, I and D for each column, with x as the reference, or F for a flip.
algebra operations: text
    empty() = ""
    replace(o, a, b) = o + ("=" if a == b else "X")
    flip(o, a, b, c, d) = o + "FF"
    delete(o, a) = o + "D" * len(a)
    insert(o, b) = o + "I" * len(b)
    open_deletion(o, a) = o + "D"
    open_insertion(o, b) = o + "I"
    extend_deletion(o, a) = o + "D"
    extend_insertion(o, b) = o + "I"
    begin(u, v) = ""
    finish(o, u, v) = o
    nothing(u, v) = ""
    proceed(o) = o
    stop(o, u, v) = o

# Where the first column stands in x and in y.
algebra starts: (int, int)
    empty() = (0, 0)
    replace(p, a, b) = p
    flip(p, a, b, c, d) = p
    delete(p, a) = p
    insert(p, b) = p
    open_deletion(p, a) = p
    open_insertion(p, b) = p
    extend_deletion(p, a) = p
    extend_insertion(p, b) = p
    begin(u, v) = (len(u), len(v))
    finish(p, u, v) = p
    nothing(u, v) = (0, 0)
    proceed(p) = p
    stop(p, u, v) = p
