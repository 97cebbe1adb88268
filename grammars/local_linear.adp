# Local alignment with linear gap scores: the best part of x against the best part of y.
# Smith and Waterman 1981. Time O(mn). Unambiguous.
#
#   local_linear("TTGATTACA", "CCGATTGG").best.rows == ("GATT", "GATT")
input x, y: sequence
use linear_gaps

# A local alignment begins and ends with a pair. Each of its proper prefixes passes through proceed.
grammar:
    Local   -> nothing(x{0,}, y{0,}) | stop(Paired, x{0,}, y{0,})
    Paired  -> replace(Before, x, y)
    Before  -> begin(x{0,}, y{0,}) | proceed(Columns)
    Columns -> proceed(Paired) | delete(Columns, x) | insert(Columns, y)
