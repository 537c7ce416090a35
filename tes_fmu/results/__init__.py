"""Rows out: files, their units, and tables for a terminal."""
