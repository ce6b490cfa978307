"""Optimisers, constraints, backtests, their statistics, and sweeps."""
