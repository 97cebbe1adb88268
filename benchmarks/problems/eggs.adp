# The fewest drops that find the highest safe floor, in the worst case. Time O(eggs floors^2).
param eggs: int
param floors: int

grammar:
    Plan -> Drops[eggs, floors]
    Drops[e: 0..eggs, n: 0..floors] -> known() if n == 0
        | drop(Drops[e - 1, k - 1], Drops[e, n - k]) for k in 1..n

algebra worst_case: min int
    known() = 0
    drop(breaks, holds) = 1 + max(breaks, holds)
