"""Runs, summaries, plots and sweeps."""
