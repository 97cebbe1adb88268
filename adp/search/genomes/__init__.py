"""Whole-genome alignment: anchors, chains, closed gaps and locally collinear blocks."""
