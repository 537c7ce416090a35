"""Fitting a tank's parameters to its logs."""
