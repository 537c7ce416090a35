"""Dates, clock times and zones."""
