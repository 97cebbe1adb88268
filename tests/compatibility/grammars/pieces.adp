# Cuts DNA into pieces. With piece_scores.adp, it holds every construct of the language.
input x: DNA
use piece_scores
param most: int = 3
param longest: int = 2 + 2
param plain: bool = True

require len(x) <= 40 and most >= 1, "the input is too long, or there is no piece"

grammar:
    Start -> all=Pieces[most] if len(all) > 0
    Pieces[k: 0..most] -> empty()
                        | letter(Pieces[k], a=x) if a not in "N" or not plain
                        | word(Pieces[k - t], r=x{2,longest}, t) for t in 1..2 if r[0] != r[-1]
                        | Wrapped[k]
    Wrapped[k: 0..most] -> wrap(u=x{1}, inner=Pieces[k - 1], v=x{1,}, n) for n in range(1) \
                           if 0 < len(inner) < 3 and (u, v[:1]) in {("G", "T"), ("A", "C")}

algebra shape: text
    empty() = ""
    letter(s, a) = s + a
    word(s, r, t) = s + "(" + r[:-1] + "." + r[len(r) - 1:] + ")" * t
    wrap(u, s, v, n) = u + "[" + s + "]" + v[0:len(v)]

algebra census: (int, text)
    empty() = 0, ""
    letter(s, a) = s
    word(s, r, t) = (s[0] + 1, s[1] + str(t))
    wrap(u, s, v, n) = s

algebra ways: sum float
    empty() = 1
    letter(s, a) = s / 2
    word(s, r, t) = s * 2.0 ** -t
    wrap(u, s, v, n) = s * 1e-1
