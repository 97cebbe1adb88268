# Scores from a profile, whose columns x stands for: a query, or a family's consensus.
# profile[i, k] is what column i scores against the k-th letter of A to Z.
param profile: number[,]

require len(profile) == len(x), "the profile needs one row for each letter of x"

algebra score extends score
    replace(s, a, b) = s + profile[start(a), ord(b) - ord("A")]
