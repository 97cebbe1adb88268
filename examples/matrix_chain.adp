# The cheapest order in which to multiply a chain of matrices. Time O(n^3).
# The k-th matrix has sizes[k - 1] rows and sizes[k] columns.
input sizes: int

grammar:
    Chain   -> chain(sizes, Product)
    Product -> matrix(sizes) | times(Product, Product)

algebra multiplications: min int
    chain(first, p) = p
    matrix(m) = 0
    times(a, b) = a + b + sizes[start(a) - 1] * sizes[end(a) - 1] * sizes[end(b) - 1]

algebra brackets: text
    chain(first, p) = p
    matrix(m) = "M" + str(start(m))
    times(a, b) = "(" + a + " " + b + ")"
