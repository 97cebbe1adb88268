"""Distances between sequences, and the guide trees that are clustered from them."""
