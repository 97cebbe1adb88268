"""Approximate matching: finding a pattern in a text, with errors."""
