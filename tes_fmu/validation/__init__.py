"""The accuracy and speed report."""
