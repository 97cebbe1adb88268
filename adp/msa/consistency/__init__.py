"""Methods that collect evidence from all pairs of sequences before they align any."""
