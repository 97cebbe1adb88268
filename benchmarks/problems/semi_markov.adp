# The likeliest segments of a hidden semi-Markov model. Time O(n longest states^2).
input symbols: int
param transition: float[,]
param duration: float[,]
param emission: float[,]

def last() = len(transition) - 1
def longest() = len(duration, 1) - 1
def segment(r, q) = duration[q, len(r)] + sum(emission[q, c] for c in r)

grammar:
    Path -> In[q] for q in 0..last()
    In[q: 0..last()] -> enter(symbols{1,longest()}, q)
                      | move(In[p], symbols{1,longest()}, p, q) for p in 0..last()

algebra log_probability: max float
    enter(r, q) = segment(r, q)
    move(s, r, p, q) = s + transition[p, q] + segment(r, q)
