"""Parses the text of a grammar file into syntax nodes that know their place in it."""
