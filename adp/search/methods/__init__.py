"""The search methods, which differ in how they find the pairs that are worth aligning."""
