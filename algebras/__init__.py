"""Algebras that the built-in grammars share. A grammar takes one in with `use name`."""
