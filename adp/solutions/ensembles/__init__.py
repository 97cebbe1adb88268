"""Boltzmann ensembles: partition functions, posteriors and gradients."""
