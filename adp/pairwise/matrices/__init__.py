"""Tools that make, convert and check substitution matrices."""
