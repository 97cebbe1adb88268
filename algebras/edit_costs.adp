# The cost of the edits that turn x into y.
param substitution: number = 1
param insertion: number = 1
param deletion: number = 1
param matrix: matrix

require min(substitution, insertion, deletion) >= 0, "costs are zero or positive"

algebra distance: min number
    empty() = 0
    replace(d, a, b) = d + (0 if a == b else substitution)
    delete(d, a) = d + deletion
    insert(d, b) = d + insertion

algebra matrix_distance extends distance if given(matrix)
    replace(d, a, b) = d + matrix[a, b]

use columns
