# The likeliest path of a pair HMM with states for short and for long gaps, in log space.
input x, y: DNA
param identity: float = 0.87
param short_open: float = 0.013
param short_extend: float = 0.37
param long_open: float = 0.0021
param long_extend: float = 0.93

def emitted(a, b) = log(identity / 4) if a == b else log((1 - identity) / 12)

grammar:
    Path   -> Match | ShortX | ShortY | LongX | LongY
    Match  -> empty() | stay(Match, x, y)
            | end_short(ShortX, x, y) | end_short(ShortY, x, y)
            | end_long(LongX, x, y) | end_long(LongY, x, y)
    ShortX -> open_short(Match, x) | extend_short(ShortX, x)
    ShortY -> open_short(Match, y) | extend_short(ShortY, y)
    LongX  -> open_long(Match, x) | extend_long(LongX, x)
    LongY  -> open_long(Match, y) | extend_long(LongY, y)

algebra viterbi: max float
    empty() = 0
    stay(p, a, b) = p + log(1 - 2 * short_open - 2 * long_open) + emitted(a, b)
    end_short(p, a, b) = p + log(1 - short_extend) + emitted(a, b)
    end_long(p, a, b) = p + log(1 - long_extend) + emitted(a, b)
    open_short(p, a) = p + log(short_open / 4)
    extend_short(p, a) = p + log(short_extend / 4)
    open_long(p, a) = p + log(long_open / 4)
    extend_long(p, a) = p + log(long_extend / 4)
