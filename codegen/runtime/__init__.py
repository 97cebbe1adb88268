"""Hand-written modules that drive the generated kernels."""
