"""Alignments that the built-in grammars do not give: of graphs, of repeats and of mixed gaps."""
