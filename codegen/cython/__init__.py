"""Puts together the text of a kernel."""
