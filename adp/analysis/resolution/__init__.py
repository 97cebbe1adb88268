"""Resolves the names of a parsed file, and gives each expression its type."""
