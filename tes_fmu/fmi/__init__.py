"""What travels in an FMU: the slave, its state and the C entry points."""
