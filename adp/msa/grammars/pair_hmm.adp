# A pair hidden Markov model in log odds, with short gaps, long gaps and unrelated flanks.
# At temperature 1 the marginals of `replace` are the posteriors of all pairs. Time is O(nm).
input x, y: int
param scores: float[,]
param gap_bonus_x: float[]  # what it adds to open a gap at this point of x
param gap_bonus_y: float[]
param open_short: float
param extend_short: float
param open_long: float
param extend_long: float

grammar:
    Alignment      -> finish(Paired, x{0,}, y{0,})
    Paired         -> replace(Before, x, y)
    Before         -> begin(x{0,}, y{0,}) | Paired
                    | ShortDeletion | LongDeletion | ShortInsertion | LongInsertion
    ShortDeletion  -> open_short_deletion(Paired, x) | lengthen_short(ShortDeletion, x)
    LongDeletion   -> open_long_deletion(Paired, x) | lengthen_long(LongDeletion, x)
    ShortInsertion -> open_short_insertion(Paired, y) | lengthen_short(ShortInsertion, y)
    LongInsertion  -> open_long_insertion(Paired, y) | lengthen_long(LongInsertion, y)

algebra log_odds: max float
    begin(a, b) = 0.0
    finish(s, a, b) = s
    replace(s, a, b) = s + scores[start(a), start(b)]
    open_short_deletion(s, a) = s + open_short + gap_bonus_y[end(s, y)]
    open_long_deletion(s, a) = s + open_long + gap_bonus_y[end(s, y)]
    open_short_insertion(s, b) = s + open_short + gap_bonus_x[end(s, x)]
    open_long_insertion(s, b) = s + open_long + gap_bonus_x[end(s, x)]
    lengthen_short(s, a) = s + extend_short
    lengthen_long(s, a) = s + extend_long
