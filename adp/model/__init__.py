"""Inputs, parameters, options and objectives: what both engines take."""
