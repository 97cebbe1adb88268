# A diff of two lists of words: the fewest changed words, in the fewest runs. Time O(mn).
input old, new: token

# Within a change, removals come first, so each diff has one derivation.
grammar:
    Diff    -> Kept | Removed | Added
    Kept    -> empty() | keep(Diff, a=old, b=new) if a == b
    Removed -> start_removing(Kept, old) | remove(Removed, old)
    Added   -> start_adding(Kept, new) | start_adding(Removed, new) | add(Added, new)

algebra cost: min number
    empty() = 0
    keep(c, a, b) = c
    start_removing(c, a) = c + 1.001
    remove(c, a) = c + 1
    start_adding(c, b) = c + 1.001
    add(c, b) = c + 1

# Each function that goes on with a run writes over the mark that closed it.
algebra marked: text
    empty() = ""
    keep(t, a, b) = t + " " + a
    start_removing(t, a) = t + " [-" + a + "-]"
    remove(t, a) = reopened(str(t)) + a + "-]"
    start_adding(t, b) = t + " {+" + b + "+}"
    add(t, b) = reopened(str(t)) + b + "+}"

def reopened(t) = t[0:len(t) - 2] + " "
