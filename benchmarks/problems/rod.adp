# The most that a rod fetches when it is cut into pieces. Time O(n^2).
param price: int[]

def whole() = len(price) - 1

grammar:
    Rod -> Cut[whole()]
    Cut[n: 0..whole()] -> nothing() if n == 0
                        | piece(Cut[n - k], k) for k in 1..n

algebra revenue: max int
    nothing() = 0
    piece(r, k) = r + price[k]
