"""Solvers, results and solutions, and the two engines behind them."""
