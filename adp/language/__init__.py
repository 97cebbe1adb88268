"""From the text of a grammar file to syntax nodes that know their place in it."""
