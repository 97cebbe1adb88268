# A hidden Markov model with any number of states. One grammar and two algebras give the Viterbi
# and the forward algorithm. Time O(n states^2).
input symbols: int
param initial: float[]
param transition: float[,]
param emission: float[,]

def last() = len(initial) - 1

# In[q] is a path that has just emitted a symbol in state q. A step of probability 0 is no step.
grammar:
    Path -> In[q] for q in 0..last()
    In[q: 0..last()] -> enter(c=symbols, q) if initial[q] * emission[q, c] > 0
                      | move(In[p], c=symbols, p, q) for p in 0..last()
                            if transition[p, q] * emission[q, c] > 0

algebra viterbi: max float
    enter(c, q) = log(initial[q] * emission[q, c])
    move(s, c, p, q) = s + log(transition[p, q] * emission[q, c])

algebra forward: sum float
    enter(c, q) = initial[q] * emission[q, c]
    move(s, c, p, q) = s * transition[p, q] * emission[q, c]

algebra states: text
    enter(c, q) = str(q)
    move(t, c, p, q) = t + str(q)
