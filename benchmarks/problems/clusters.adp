# k-means on a line: cut sorted numbers into k groups by least squares. Time O(k n^2).
input y: float
param groups: int

def squared_error(r) = sum(v * v for v in r) - sum(r) ** 2 / len(r)

grammar:
    Clusters -> Into[groups]
    Into[k: 0..groups] -> empty() if k == 0
                        | group(Into[k - 1], y{1,})

algebra cost: min float
    empty() = 0
    group(c, r) = c + squared_error(r)
