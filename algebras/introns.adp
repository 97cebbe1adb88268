# How a transcript x looks along a genome y. An intron is a run of y that faces no letter of x.
use linear_gaps
param gap: number = -5

algebra rows extends rows
    open_intron(r, b) = (r[0] + "." * len(b), r[1] + b)
    extend_intron(r, b) = (r[0] + ".", r[1] + b)
    close_intron(r, b) = (r[0] + "." * len(b), r[1] + b)

algebra operations extends operations
    open_intron(o, b) = o + "I" * len(b)
    extend_intron(o, b) = o + "I"
    close_intron(o, b) = o + "I" * len(b)

algebra starts extends starts
    open_intron(p, b) = p
    extend_intron(p, b) = p
    close_intron(p, b) = p

# The 0-based, half-open span of each exon in y, such as "2..7,19..25".
algebra exons: text
    begin(u, v) = str(end(v))
    replace(t, a, b) = t
    delete(t, a) = t
    insert(t, b) = t
    open_intron(t, b) = t + ".." + str(start(b))
    extend_intron(t, b) = t
    close_intron(t, b) = t + "," + str(end(b))
    finish(t, u, v) = t + ".." + str(start(v))
