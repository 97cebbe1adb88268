"""The wavefront algorithm, which finds a cost and the cells near its optimal paths."""
