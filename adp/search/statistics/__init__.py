"""The statistics of local alignment scores and of exact matches."""
