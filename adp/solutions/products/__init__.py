"""Algebras and their products, evaluated over a graph of derivations."""
