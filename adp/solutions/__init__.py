"""Counting, ranking, sampling, products and ensembles, over the tables of either engine."""
