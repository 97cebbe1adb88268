# Dynamic time warping: each sample of two signals faces at least one of the other, in order.
# Time O(mn).
input x, y: float

# A signal that is held faces the next sample of the other with its own last one.
grammar:
    Warp -> first(x, y) | advance(Warp, x, y) | hold_y(Warp, x) | hold_x(Warp, y)

algebra distance: min float
    first(a, b) = abs(a - b)
    advance(d, a, b) = d + abs(a - b)
    hold_y(d, a) = d + abs(a - y[end(d, y) - 1])
    hold_x(d, b) = d + abs(x[end(d, x) - 1] - b)

algebra path: text
    first(a, b) = "0:0"
    advance(t, a, b) = t + " " + str(start(a)) + ":" + str(start(b))
    hold_y(t, a) = t + " " + str(start(a)) + ":" + str(end(t, y) - 1)
    hold_x(t, b) = t + " " + str(end(t, x) - 1) + ":" + str(start(b))
