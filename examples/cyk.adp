# A probabilistic grammar of a little English, parsed as by Cocke, Younger and Kasami. Time O(n^3).
input words: token

grammar:
    Sentence   -> sentence(NounPhrase, VerbPhrase)
    NounPhrase -> pronoun(w=words) if w in {"I", "she"}
                | noun(d=words, w=words) if d in {"a", "the"} and is_noun(w)
                | which(NounPhrase, Place)
    VerbPhrase -> verb(w=words, NounPhrase) if w in {"saw", "fed"}
                | how(VerbPhrase, Place)
    Place      -> place(w=words, NounPhrase) if w in {"in", "with"}

def is_noun(w) = w in {"bird", "man", "park", "telescope"}

algebra log_probability: max float
    sentence(n, v) = n + v
    pronoun(w) = log(0.3 / 2)
    noun(d, w) = log(0.5 / 8)
    which(n, p) = n + p + log(0.2)
    verb(w, n) = n + log(0.7 / 2)
    how(v, p) = v + p + log(0.3)
    place(w, n) = n + log(1 / 2)

algebra brackets: text
    sentence(n, v) = n + " " + v
    pronoun(w) = w
    noun(d, w) = d + " " + w
    which(n, p) = "[" + n + " " + p + "]"
    verb(w, n) = w + " " + n
    how(v, p) = "(" + v + ") " + p
    place(w, n) = w + " " + n
