"""Methods that build a tree and an alignment together."""
