# The optimal alignment of three sequences, where a column is worth the sum over its three pairs.
# Two gaps are worth nothing. Murata, Richardson and Sussman 1985. Time O(lmn). Unambiguous.
#
#   sum_of_pairs("CT", "AGT", "G").score == 6
input x, y, z: sequence
param substitution: number = 1
param indel: number = 1
param matrix: matrix
param gap: number = -4

require min(substitution, indel) >= 0, "costs are zero or positive"
require gap <= 0, "scores are added, so gap scores are zero or negative"

# Each function is named after the sequences that have a letter in its column.
grammar:
    Columns -> empty()
             | xyz(Columns, x, y, z)
             | xy(Columns, x, y) | xz(Columns, x, z) | yz(Columns, y, z)
             | only_x(Columns, x) | only_y(Columns, y) | only_z(Columns, z)

def change(a, b) = 0 if a == b else substitution

algebra cost: min number
    empty() = 0
    xyz(s, a, b, c) = s + change(a, b) + change(a, c) + change(b, c)
    xy(s, a, b) = s + change(a, b) + 2 * indel
    xz(s, a, c) = s + change(a, c) + 2 * indel
    yz(s, b, c) = s + change(b, c) + 2 * indel
    only_x(s, a) = s + 2 * indel
    only_y(s, b) = s + 2 * indel
    only_z(s, c) = s + 2 * indel

algebra matrix_score: max number if given(matrix, gap)
    empty() = 0
    xyz(s, a, b, c) = s + matrix[a, b] + matrix[a, c] + matrix[b, c]
    xy(s, a, b) = s + matrix[a, b] + 2 * gap
    xz(s, a, c) = s + matrix[a, c] + 2 * gap
    yz(s, b, c) = s + matrix[b, c] + 2 * gap
    only_x(s, a) = s + 2 * gap
    only_y(s, b) = s + 2 * gap
    only_z(s, c) = s + 2 * gap

def column(r, a, b, c) = (r[0] + a, r[1] + b, r[2] + c)

algebra rows: (text, text, text)
    empty() = ("", "", "")
    xyz(r, a, b, c) = column(r, a, b, c)
    xy(r, a, b) = column(r, a, b, "-")
    xz(r, a, c) = column(r, a, "-", c)
    yz(r, b, c) = column(r, "-", b, c)
    only_x(r, a) = column(r, a, "-", "-")
    only_y(r, b) = column(r, "-", b, "-")
    only_z(r, c) = column(r, "-", "-", c)
