"""Suffix arrays and suffix trees, and the queries that they answer."""
