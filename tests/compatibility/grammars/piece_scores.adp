param bonus: number = 1.5
param by_length: int[] = [0, 0, 1, 3, 2]
param by_cost: float[,] = [[0, 0], [0.25, -0.5]]
param pairs: matrix = "NUC.4.4"

def strong(r) = sum(1 for a in r if a in {"C", "G"})

algebra gain: max number
    empty() = 0
    letter(s, a) = s - +1 where s <= final
    word(s, r, t) = s + by_length[len(r)] + by_cost[1, t % 2] + (bonus if strong(r) else -bonus)
    wrap(u, s, v, n) = s + max(len(v) // 2, n, 1) - abs(start(v) - end(u))

algebra paired extends gain if given(pairs)
    wrap(u, s, v, n) = s + pairs[u[0], v[0]]
