"""Tools for those who write grammars."""
