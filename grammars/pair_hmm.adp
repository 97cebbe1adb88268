# A pair hidden Markov model with a state for pairs, one for deletions and one for insertions.
# Durbin, Eddy, Krogh and Mitchison 1998. Time O(mn). Unambiguous.
#
# The score is the log probability of the likeliest path. The ensemble at temperature 1 sums over
# all paths without underflow, and its marginals are the posteriors.
#
#   pair_hmm("GATTACA", "GATACA").count == 2
input x, y: sequence
param p_open: float = 0.02
param p_extend: float = 0.4
param p_end: float = 0.001
param identity: float = 0.9
param letters: int = 4

require min(p_open, p_extend, p_end) > 0 and max(2 * p_open, p_extend) + p_end < 1,
    "each transition needs a probability above 0, so 2 * p_open + p_end and p_extend + p_end < 1"
require 0 < identity < 1 and letters > 1, "identity lies between 0 and 1, for 2 letters or more"

# The emissions. For other ones, use this file and define these two anew.
def pair(a, b) = (identity if a == b else (1 - identity) / (letters - 1)) / letters
def single(a) = 1 / letters

grammar:
    Path     -> finish(Paired, x{0}, y{0}) | finish(Gapped, x{0}, y{0})
    Paired   -> empty() | replace(Before, x, y)
    Before   -> proceed(Paired) | close(Gapped)
    Gapped   -> Deleted | Inserted
    Deleted  -> open_deletion(Paired, x) | extend_deletion(Deleted, x)
    Inserted -> open_insertion(Paired, y) | extend_insertion(Inserted, y)

algebra viterbi: max float
    empty() = 0
    proceed(s) = s + log(1 - 2 * p_open - p_end)
    close(s) = s + log(1 - p_extend - p_end)
    replace(s, a, b) = s + log(pair(a, b))
    open_deletion(s, a) = s + log(p_open * single(a))
    open_insertion(s, b) = s + log(p_open * single(b))
    extend_deletion(s, a) = s + log(p_extend * single(a))
    extend_insertion(s, b) = s + log(p_extend * single(b))
    finish(s, u, v) = s + log(p_end)

# The probability of x and y together. It underflows to 0 past a few hundred letters.
algebra forward: sum float
    empty() = 1
    proceed(p) = p * (1 - 2 * p_open - p_end)
    close(p) = p * (1 - p_extend - p_end)
    replace(p, a, b) = p * pair(a, b)
    open_deletion(p, a) = p * p_open * single(a)
    open_insertion(p, b) = p * p_open * single(b)
    extend_deletion(p, a) = p * p_extend * single(a)
    extend_insertion(p, b) = p * p_extend * single(b)
    finish(p, u, v) = p * p_end

use columns

algebra rows extends rows
    close(r) = r

algebra operations extends operations
    close(o) = o

algebra starts extends starts
    close(p) = p
