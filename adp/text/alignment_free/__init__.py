"""Comparing texts without aligning them, by their q-grams or their maximal matches."""
