# The cheapest seam from the top of a picture to its bottom (Avidan and Shamir). Time O(pixels).
param energy: float[,]

def bottom() = len(energy) - 1
def right() = len(energy, 1) - 1

grammar:
    Seam -> To[bottom(), j] for j in 0..right()
    To[i: 0..bottom(), j: 0..right()] -> top(i, j) if i == 0
                                       | down(To[i - 1, j + d], i, j) for d in -1..1

algebra cost: min float
    top(i, j) = energy[i, j]
    down(c, i, j) = c + energy[i, j]
