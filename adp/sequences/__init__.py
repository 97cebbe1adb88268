"""Alphabets, matrices, scoring schemes and alignments, as plain values."""
