# The shortest walk to a node along at most so many edges (Bellman and Ford). Time O(hops edges).
param source: int[]
param target: int[]
param length: float[]
param nodes: int
param hops: int

grammar:
    Walk -> To[hops, nodes - 1]
    To[h: 0..hops, v: 0..nodes - 1] -> start() if h == 0 and v == 0
        | wait(To[h - 1, v])
        | follow(To[h - 1, source[e]], e) for e in range(len(source)) if target[e] == v

algebra distance: min float
    start() = 0
    wait(d) = d
    follow(d, e) = d + length[e]
