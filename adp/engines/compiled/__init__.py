"""The compiled engine, which answers with generated kernels."""
