# The most valuable jobs that do not overlap. Time O(n).
# Jobs are sorted by their ends, and `earlier[j]` of them end before job j begins.
param value: int[]
param earlier: int[]

grammar:
    Schedule -> First[len(value)]
    First[n: 0..len(value)] -> none() if n == 0
                             | leave(First[n - 1])
                             | take(First[earlier[n - 1]], n) if n > 0

algebra total: max int
    none() = 0
    leave(v) = v
    take(v, n) = v + value[n - 1]
