"""The steppers, and what only they use."""
