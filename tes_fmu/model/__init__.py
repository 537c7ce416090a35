"""The physics. It is copied into the FMU, so it imports nothing but the standard library."""
