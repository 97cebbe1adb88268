# Local alignment with affine gap scores: the best part of x against the best part of y.
# Smith and Waterman 1981; Gotoh 1982. Time O(mn). Unambiguous.
#
#   local_affine("TTGATTACA", "CCGATTGG").best.rows == ("GATT", "GATT")
input x, y: sequence
use affine_gaps

# A local alignment begins and ends with a pair. Each of its proper prefixes passes through proceed.
grammar:
    Local    -> nothing(x{0,}, y{0,}) | stop(Paired, x{0,}, y{0,})
    Paired   -> replace(Before, x, y)
    Before   -> begin(x{0,}, y{0,}) | Prefix | proceed(Deleted) | proceed(Inserted)
    Prefix   -> proceed(Paired)
    Deleted  -> open_deletion(Prefix, x) | open_deletion(Inserted, x) | extend_deletion(Deleted, x)
    Inserted -> open_insertion(Prefix, y) | open_insertion(Deleted, y)
              | extend_insertion(Inserted, y)
