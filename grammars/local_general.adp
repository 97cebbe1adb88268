# Local alignment with any score for each length of gap.
# Smith and Waterman 1981. Time O(mn(m + n)). Unambiguous.
#
#   local_general("TTGATTACA", "CCGATTGG", gap_scores=[-4, -5]).score == 8
input x, y: sequence
use general_gaps

# A local alignment begins and ends with a pair. Each of its proper prefixes passes through proceed.
grammar:
    Local      -> nothing(x{0,}, y{0,}) | stop(Paired, x{0,}, y{0,})
    Paired     -> replace(Before, x, y)
    Before     -> begin(x{0,}, y{0,}) | Undeleted | proceed(Deleted)
    Undeleted  -> proceed(Paired) | proceed(Inserted)
    Uninserted -> proceed(Paired) | proceed(Deleted)
    Deleted    -> delete(Undeleted, x{1,})
    Inserted   -> insert(Uninserted, y{1,})
