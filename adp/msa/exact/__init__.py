"""Methods that prove their alignments optimal, and those that divide a family to use them."""
